import type { Echo } from '../difference/axis.ts';
import { FAINT } from '../difference/contrast.ts';
import { lightAround } from '../difference/echoes.ts';
import type { MotionDetector } from '../difference/motion.ts';
import type { View } from '../difference/view.ts';
import type { Background } from './background.ts';
import { isUncovered } from './bodies.ts';
import { foregroundOf, NOBODY, type Foreground } from './foreground.ts';
import type { Ignored } from './ignored.ts';
import { RangedObjects } from './ranged.ts';

/** Someone faint shows within this time of their last motion. */
export const LATELY_MS = 8000;
/**
 * Placing someone is most of the work. It is done in every frame while they are new, then this often until a while after
 * they move, and this often at rest or while ranging tracks them.
 */
const Look = { NewMs: 150, MovingMs: 60, AgileMs: 1500, RestingMs: 250 } as const;
/** Someone who had been faint for a while may have faded and not left, so they are kept a little longer. */
const Fading = { AfterMs: 400, KeptMs: 1400 } as const;
/**
 * A difference with this contrast in so many moments running is no lamp that was switched, so the light can be taken for even.
 * A real part's groups also wander by half a percent of the room's light. Over this rate that shows, and so does anyone.
 */
const Lasting = { Contrast: 1.5, Moments: 2, MostRate: 25 } as const;
/** What a fan uncovers as it turns away is hidden again within this time. That is too short to learn a restless person as sway. */
const SWING_MS = 12_000;
/** An object is the room's own if the room has a quarter of its light within this distance. */
const ROOM_MM = 250;

/** What is known of the bodies that were last at rest. */
export interface Resting {
  /** One may be alive. */
  readonly mayBeAlive: boolean;
  /** Whether the scene is still as they came to rest. */
  isUnchanged(): boolean;
}

/** Follows the foreground from look to look, and holds on to a visitor who has become too faint to see. */
export class Visit {
  foreground: Foreground = NOBODY;
  /** The foreground is that of an earlier look. */
  isKept = false;
  readonly ranged = new RangedObjects();
  /** Something has just moved, or may be about to show. */
  isAgile = false;
  /** When someone was last seen, and last seen plainly. */
  seenAt = -Infinity;
  plainAt = 0;
  /** For how long, since the room was empty, more was in view than its own surfaces on the move. */
  foreignMs = 0;
  /** When a visitor was last in view, as opposed to the room's own surfaces on the move. */
  private visitedAt = -Infinity;
  /** How many moments in a row have differed from the background. */
  private differing = 0;
  private emptyAt = 0;
  private lookedAt = -Infinity;

  constructor(
    private readonly motion: MotionDetector,
    private readonly ignored: Ignored,
    private readonly resting: Resting,
  ) {}

  /** What is in view came from outside. */
  get underWay(): boolean {
    return this.foreground.someone && this.visitedAt >= this.emptyAt;
  }

  /** A visitor shows at this moment, or ranging has someone where the room has no surface. */
  get isSeen(): boolean {
    const { bodies, changes } = this.foreground;
    if (this.seenAt - this.emptyAt < SWING_MS && bodies.length > 0 && isUncovered(bodies[0], changes)) return false;
    return (this.underWay && !this.isKept) || this.ranged.newcomers.length > 0;
  }

  wasLately(now: number): boolean {
    return now - this.visitedAt < LATELY_MS;
  }

  /** Takes a visitor to be in view, until the frames have shown otherwise. */
  assume(foreground: Foreground, now: number): void {
    this.foreground = { ...foreground, someone: true };
    this.visitedAt = now;
    this.lookedAt = -Infinity;
    this.foreignMs = LATELY_MS;
  }

  end(): void {
    this.foreground = NOBODY;
    this.visitedAt = -Infinity;
  }

  /** What a background shows of someone who is, or is not, known to be there. */
  against(background: Background, someone: boolean): Foreground {
    return foregroundOf(this.motion, background, { someone, lately: true, evenLight: false }, this.ignored);
  }

  /** Takes each moment. */
  note(moment: View, { view, tolerance, light }: Background): void {
    const differs =
      light < Lasting.MostRate &&
      this.motion.contrast.compare(moment, view, { ...tolerance, evenLight: true }) > Lasting.Contrast;
    this.differing = differs ? this.differing + 1 : 0;
  }

  /** Takes each frame, and the valid objects that ranging found in it. */
  update(background: Background, objects: readonly Echo[], moving: boolean, now: number): void {
    const { motion, resting, ranged, foreground: before, underWay } = this;
    const lately = this.wasLately(now);
    if (!before.someone) this.emptyAt = this.plainAt = now;
    this.isAgile = now - motion.since < Look.AgileMs || (!before.someone && (lately || ranged.newcomers.length > 0));
    if (now - this.lookedAt < this.pauseMs(objects, now)) return;
    const ms = Math.min(now - this.lookedAt, Look.RestingMs);
    this.lookedAt = now;
    const isRanged = ranged.look(objects, (object) => this.isNew(object, background), now);
    // Each motion begins the averages anew, so a faint sitter is out of sight for a moment when someone else leaves.
    const expected = lately && (isRanged || (moving && resting.mayBeAlive));
    const evenLight = isRanged || this.differing >= Lasting.Moments;
    const expectation = { someone: before.someone || expected, lately, evenLight };
    const seen = foregroundOf(motion, background, expectation, this.ignored);
    const faded = this.seenAt - this.plainAt > Fading.AfterMs && now - this.seenAt < Fading.KeptMs;
    const isFollowed = isRanged && before.contrast < FAINT;
    this.isKept =
      !seen.someone && underWay && (isFollowed || (moving ? faded : resting.mayBeAlive && resting.isUnchanged()));
    if (!this.isKept) this.foreground = seen;
    if (!before.someone && !lately) this.foreignMs = 0;
    if (seen.foreign && moving) this.foreignMs += ms;
    if (seen.someone) this.seenAt = now;
    if (seen.contrast > FAINT) this.plainAt = now;
    if (seen.foreign || ((underWay || expected) && this.foreground.someone)) this.visitedAt = now;
  }

  /** How long the next look can wait. */
  private pauseMs(objects: readonly Echo[], now: number): number {
    if (!this.isAgile) return Look.RestingMs;
    if (now - this.emptyAt < Look.NewMs) return 0;
    return this.ranged.track(objects) ? Look.RestingMs : Look.MovingMs;
  }

  /** Ranging can take a far wall's alias for an object. So where nobody is plain, its light must have come since the room was empty. */
  private isNew({ mm, rate }: Echo, { echoes, view, tolerance }: Background): boolean {
    const { contrast, recent } = this.motion;
    if (lightAround(echoes, mm, ROOM_MM) > rate / 4 || this.ignored(mm)) return false;
    if (this.foreground.contrast > FAINT) return true;
    contrast.prepare(recent, view, tolerance, true);
    const { along, strength } = contrast.project(contrast.axis.draw([{ mm, rate }]));
    return along > strength / 2;
  }
}
