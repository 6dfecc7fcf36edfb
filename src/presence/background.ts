import { Learning } from './learning.ts';
import { sizeOf, type Light } from './light.ts';
import { isAt, match } from './matching.ts';
import { hasSwallowed, isFarthest, Newcomers } from './newcomers.ts';
import { MERGE_MM, Spot, type BackgroundObject } from './spot.ts';
import type { Trail } from './tracker.ts';

export type { BackgroundObject };

const MAX_SPOTS = 12;
/** An object that has stood for long is waited for longer: it may be a door. */
const FORGET = { minMs: 2000, maxMs: 60_000, shareOfAge: 1 / 60, minFrames: 12 };
/** Longer than any day's light. */
const FORGET_FAINT_MS = 48 * 3_600_000;
const MISSED_FRAMES = 4;
const CALM_MS = 1000;
const TRIAL_MS = 60_000;
/** A wall that is taken for a person leaves presence on, so something as large must sway more. */
const TRIAL_SWAY_MM = { small: 2.5, large: 6 };
const SIZE = { tiny: 0.02, large: 0.25 };
/** Beyond this, something faint that does not move is more likely a wall than a person. */
const FAR_MM = 2200;
const FAINT_REST_MS = 2000;

const isAmount = (value: unknown): boolean => typeof value === 'number' && Number.isFinite(value) && value >= 0;

export function isBackgroundList(value: unknown): value is BackgroundObject[] {
  const isObject = (item: Partial<BackgroundObject> | null | undefined): boolean =>
    Number.isFinite(item?.distanceMm) && [item?.spreadMm, item?.signalMcps, item?.layer].every(isAmount);
  return Array.isArray(value) && value.length <= MAX_SPOTS && value.every(isObject);
}

/** The fixed objects. It judges each trail, and keeps up with what comes and goes. */
export class Background {
  spots: Spot[];
  private learner: Learning | undefined;
  private newcomers = new Newcomers();
  /** When something last came, moved or went. */
  private stirredAt = -Infinity;
  private firstNoiseMcps: number | undefined;

  constructor(
    private readonly light: Light,
    stored?: readonly BackgroundObject[],
  ) {
    this.spots = (stored ?? []).map((object) => new Spot(object, 0));
    for (const spot of this.spots) spot.loosen();
    if (!stored) this.relearn();
  }

  get learning(): boolean {
    return this.learner !== undefined;
  }

  relearn(): void {
    this.learner = new Learning();
    this.newcomers = new Newcomers();
  }

  /** Ranging starts again, perhaps with other offsets or a longer reach. */
  interrupt(now: number): void {
    for (const spot of this.spots) if (spot.trail || spot.seenAt < now - CALM_MS) spot.loosen();
    this.stirredAt = now;
    this.newcomers.open(Math.max(FAR_MM, ...this.spots.map(({ distanceMm }) => distanceMm)), now, now);
  }

  update(trails: readonly Trail[], afterMs: number, frameMs: number, now: number): void {
    if (this.learner) return this.learn(this.learner, trails, frameMs, now);
    this.firstNoiseMcps ??= this.light.noiseMcps;

    match(trails, this.spots, this.light.gain, now);
    let nearestMm = Infinity;
    for (const trail of trails) {
      if (trail.seen) trail.judge(trail.strange && !this.takeIfFaint(trail, now));
      if (!trail.strange || !trail.isLive(now)) continue;
      nearestMm = Math.min(nearestMm, trail.distanceMm);
      this.stirredAt = now;
    }

    for (let index = this.spots.length - 1; index >= 0; index--) {
      const spot = this.spots[index];
      if (spot.trail) spot.seenAt = now;
      if (spot.seenAt === now) spot.missingMs = 0;
      const kept = spot.trail
        ? this.watch(spot, spot.trail, trails, nearestMm, frameMs, now)
        : spot.seenAt === now || this.miss(spot, trails, nearestMm, frameMs, now);
      if (!kept) this.spots.splice(index, 1);
    }

    const settled = this.newcomers.update(trails, this.spots, afterMs, frameMs, now);
    if (settled) this.add(settled);
  }

  private learn(learner: Learning, trails: readonly Trail[], frameMs: number, now: number): void {
    for (const trail of trails) trail.judge(false);
    learner.add(trails, frameMs);
    if (!learner.done) return;
    const { objects, passerMm } = learner.result();
    this.spots = objects.slice(0, MAX_SPOTS).map((object) => new Spot(object, now));
    for (const spot of this.spots) spot.onTrial = true;
    if (passerMm < Infinity) this.newcomers.open(passerMm + MERGE_MM / 4, -Infinity, now);
    this.learner = this.firstNoiseMcps = undefined;
  }

  private add(spot: Spot): void {
    const { trail } = spot;
    const others = this.spots.filter((other) => !trail || !isAt(trail, other));
    if (others.length === MAX_SPOTS) others.sort((a, b) => b.seenAt - a.seenAt).pop();
    spot.layer = Math.max(0, ...others.map(({ layer }) => layer)) + 1;
    spot.onTrial = true;
    spot.heldMs = 0;
    this.spots = [...others, spot];
  }

  /** An object at the edge of what the light allows, such as a far wall at dusk, is presence only if it moves. */
  private takeIfFaint(trail: Trail, now: number): boolean {
    const { distanceMm, signalMcps, object } = trail;
    const { light } = this;
    if (trail.travelled || trail.foreground || !(trail.faint ||= light.isMarginal(signalMcps))) return false;
    const darker = light.noiseMcps < 0.9 * (this.firstNoiseMcps ?? 0);
    const wall = isFarthest(trail, this.spots) && (distanceMm > FAR_MM || darker);
    if (!wall && sizeOf(signalMcps, distanceMm) > SIZE.tiny) return false;
    if (now - trail.bornAt > FAINT_REST_MS) {
      this.add(new Spot({ distanceMm, spreadMm: object.sigmaMm, signalMcps, layer: 0 }, now));
    }
    return true;
  }

  /** Follows a spot that is in view. Returns false if it has proved to be a person. */
  private watch(
    spot: Spot,
    trail: Trail,
    trails: readonly Trail[],
    nearestMm: number,
    frameMs: number,
    now: number,
  ): boolean {
    const calm = now - this.stirredAt > CALM_MS;
    const pulls = (other: Trail): boolean =>
      other.foreground && Math.abs(other.distanceMm - spot.distanceMm) < MERGE_MM;
    if (calm || !trails.some(pulls)) spot.follow(trail, nearestMm < spot.distanceMm, frameMs);
    spot.heldMs += frameMs;
    spot.onTrial &&= spot.heldMs < TRIAL_MS;
    if (!spot.onTrial) return true;

    if (calm) spot.stillness.add(trail.object.distanceMm, trail.object.sigmaMm, frameMs);
    else spot.stillness.reset();
    const large = sizeOf(spot.signalMcps, spot.distanceMm) > SIZE.large;
    if (spot.stillness.swayMm < (large ? TRIAL_SWAY_MM.large : TRIAL_SWAY_MM.small)) return true;
    this.stirredAt = now;
    this.newcomers.readmit(spot);
    this.newcomers.open(spot.distanceMm, now, now);
    return false;
  }

  /** Accounts for a spot that is not in view. Returns false if it has gone. */
  private miss(spot: Spot, trails: readonly Trail[], nearestMm: number, frameMs: number, now: number): boolean {
    if (nearestMm < spot.distanceMm) return true;
    for (const { trail, layer, distanceMm } of this.spots) {
      if (trail && layer > spot.layer && (distanceMm < spot.distanceMm || hasSwallowed(trail, spot))) return true;
    }
    if (!this.light.isPlain(spot.signalMcps)) {
      spot.missingMs = Math.max(spot.missingMs, FORGET.minMs / 2 + 1);
      return now - spot.seenAt < FORGET_FAINT_MS;
    }

    this.stirredAt = now;
    if (now - spot.seenAt > MISSED_FRAMES * frameMs) this.newcomers.open(spot.distanceMm, spot.seenAt, now);
    if (trails.some((trail) => trail.strange && trail.isLive(now) && hasSwallowed(trail, spot))) return true;
    spot.missingMs += frameMs;
    const patienceMs = Math.min(spot.heldMs * FORGET.shareOfAge, FORGET.maxMs);
    return spot.missingMs < Math.max(patienceMs, FORGET.minMs, FORGET.minFrames * frameMs);
  }
}
