import type { MotionDetector } from '../difference/motion.ts';
import type { Background } from './background.ts';
import { foregroundOf, NOBODY, type Foreground, type Ignored } from './foreground.ts';

/** Someone faint shows within this time of their last motion. */
export const LATELY_MS = 8000;
/**
 * Placing someone is most of the work. It is done in every frame while they are new, then this often until a while after
 * they move, and then this often.
 */
const Look = { NewMs: 300, MovingMs: 60, AgileMs: 1500, RestingMs: 250 } as const;
/** Someone who had been under this contrast for a while may have faded and not left, so they are kept a little longer. */
const Fading = { Contrast: 25, AfterMs: 700, KeptMs: 1400 } as const;

/** Follows the foreground from look to look, and holds on to a visitor who has become too faint to see. */
export class Visit {
  foreground: Foreground = NOBODY;
  /** When someone was last seen, and last seen plainly. */
  seenAt = -Infinity;
  plainAt = 0;
  /** For how long, since the room was empty, more was in view than its own surfaces on the move. */
  foreignMs = 0;
  /** When a visitor was last in view, as opposed to the room's own surfaces on the move. */
  private visitedAt = -Infinity;
  private emptyAt = 0;
  private lookedAt = -Infinity;

  constructor(
    private readonly motion: MotionDetector,
    private readonly ignored: Ignored,
  ) {}

  /** What is in view came from outside. */
  get underWay(): boolean {
    return this.foreground.someone && this.visitedAt >= this.emptyAt;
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
    return foregroundOf(this.motion, background, { ...NOBODY, someone }, true, this.ignored);
  }

  /**
   * Takes each frame. At rest, `stays` says whether the visitor must still be there. In motion it is undefined.
   * `ranged` says whether ranging still follows them, which it does in fainter light than the contrast can.
   */
  update(background: Background, now: number, stays: (() => boolean) | undefined, ranged: boolean): void {
    const { motion, foreground: before, underWay } = this;
    if (!before.someone) this.emptyAt = this.plainAt = now;
    const agileMs = now - this.emptyAt < Look.NewMs ? 0 : Look.MovingMs;
    if (now - this.lookedAt < (now - motion.since < Look.AgileMs ? agileMs : Look.RestingMs)) return;
    const ms = Math.min(now - this.lookedAt, Look.RestingMs);
    this.lookedAt = now;
    const seen = foregroundOf(motion, background, before, this.wasLately(now), this.ignored);
    const faded = this.seenAt - this.plainAt > Fading.AfterMs && now - this.seenAt < Fading.KeptMs;
    const kept = !seen.someone && underWay && ((ranged && before.contrast < Fading.Contrast) || (stays?.() ?? faded));
    if (!kept) this.foreground = seen;
    if (!before.someone && !this.wasLately(now)) this.foreignMs = 0;
    if (seen.foreign && !stays) this.foreignMs += ms;
    if (seen.someone) this.seenAt = now;
    if (seen.contrast > Fading.Contrast) this.plainAt = now;
    if (seen.foreign || (underWay && this.foreground.someone)) this.visitedAt = now;
  }
}
