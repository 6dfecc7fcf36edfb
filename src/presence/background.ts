import { FAR_MM, hasEmerged } from './faint.ts';
import { Learning } from './learning.ts';
import type { Light } from './light.ts';
import { match } from './matching.ts';
import { Newcomers, NUDGE_MM } from './newcomers.ts';
import { MERGE_MM, Spot, type BackgroundObject } from './spot.ts';
import { Stillness } from './stillness.ts';
import type { Trail } from './tracker.ts';
import { Trial } from './trial.ts';

export type { BackgroundObject };

const MAX_SPOTS = 12;
/** An object that has stood for long is waited for longer: it may be a door. */
const FORGET = { minMs: 2000, weakMs: 10_000, maxMs: 60_000, shareOfAge: 1 / 60, minFrames: 12 };
/** Longer than any day's light. */
const FORGET_FAINT_MS = 48 * 3_600_000;
/** The contrast from which an object that is not seen is not there. */
const VISIBLE = { flat: 2.5, deep: 4 };
const MISSED_FRAMES = 4;
/** After a start, ranging takes a while to make out a deep surface or a close pair. */
const SETTLE_FRAMES = 16;
const CALM_MS = 1000;
const FAINT_REST_MS = 2000;

const isAmount = (value: unknown): boolean => typeof value === 'number' && Number.isFinite(value) && value >= 0;

export function isBackgroundList(value: unknown): value is BackgroundObject[] {
  const isObject = (item: Partial<BackgroundObject> | null | undefined): boolean =>
    [item?.distanceMm, item?.spreadMm, item?.depthMm, item?.signalMcps, item?.layer].every(isAmount);
  return Array.isArray(value) && value.length <= MAX_SPOTS && value.every(isObject);
}

/** A new object this close to an old one that is not in view is its new shape or place. */
const replacedMm = (old: Spot): number =>
  old.trail ? 0 : Math.max(old.toleranceMm(0), Math.min(old.depthMm, MERGE_MM / 4), NUDGE_MM);

/** The fixed objects. It judges each trail, and keeps up with what comes and goes. */
export class Background {
  spots: Spot[];
  private learner: Learning | undefined;
  private newcomers = new Newcomers();
  private trials: Trial[] = [];
  /** When something last came, moved or went. */
  private stirredAt = -Infinity;
  private unsettledFrames = SETTLE_FRAMES;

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
  interrupt(trails: readonly Trail[], now: number): void {
    for (const spot of this.spots) {
      if (trails.some((trail) => trail.foreground && spot.isPartOf(trail))) continue;
      spot.loosen();
      spot.shaded = true;
    }
    this.trials = [];
    this.unsettledFrames = SETTLE_FRAMES;
    const knownMm = [...this.spots, ...trails].map(({ distanceMm }) => distanceMm + MERGE_MM / 4);
    this.newcomers.open(Math.max(FAR_MM, ...knownMm), now, now);
  }

  /** An object that only the user's limits make invalid has not gone. */
  glimpse(distanceMm: number, sigmaMm: number, now: number): void {
    for (const spot of this.spots) {
      if (Math.abs(spot.distanceMm - distanceMm) <= spot.toleranceMm(sigmaMm)) spot.seenAt = now;
    }
  }

  update(trails: readonly Trail[], afterMs: number, frameMs: number, now: number): void {
    for (const trail of trails) {
      if (trail.seen) trail.leastContrast = Math.min(trail.leastContrast, this.light.contrastOf(trail.signalMcps));
    }
    if (this.unsettledFrames > 0) this.unsettledFrames--;
    if (this.learner) return this.learn(this.learner, trails, frameMs, now);

    this.judge(trails, now);
    for (let index = this.spots.length - 1; index >= 0; index--) {
      const spot = this.spots[index];
      spot.shaded ||= !this.light.isPlain(spot.signalMcps);
      if (spot.trail || spot.seenAt === now) this.watch(spot, trails, frameMs, now);
      else if (this.hasGone(spot, trails, frameMs, now)) this.spots.splice(index, 1);
    }
    if (this.trials.length > 0) this.trials = this.trials.filter((trial) => this.goesOn(trial, frameMs, now));

    const settled = this.newcomers.update(trails, this.spots, afterMs, frameMs, now);
    if (!settled) return;
    this.add(settled.spot);
    this.trials.push(new Trial(settled.spot, settled.stillness));
  }

  private learn(learner: Learning, trails: readonly Trail[], frameMs: number, now: number): void {
    for (const trail of trails) trail.judge(false);
    learner.add(trails, frameMs);
    if (!learner.done) return;
    const { objects, passerMm } = learner.result(this.light);
    this.spots = objects.slice(0, MAX_SPOTS).map((object) => new Spot(object, now));
    for (const spot of this.spots) spot.shaded = true;
    this.trials = this.spots.map((spot) => new Trial(spot, new Stillness()));
    if (passerMm < Infinity) this.newcomers.open(passerMm + MERGE_MM / 4, -Infinity, now);
    this.learner = undefined;
  }

  private judge(trails: readonly Trail[], now: number): void {
    match(trails, this.spots, this.light, now);
    for (const trail of trails) {
      if (!trail.seen) continue;
      const emerged = trail.strange && hasEmerged(trail, this.spots);
      if (emerged && now - trail.bornAt > FAINT_REST_MS) this.add(Spot.at(trail));
      trail.judge(trail.strange && !emerged && !this.isUnsettled(trail));
      if (trail.strange) this.stirredAt = now;
    }
  }

  private isUnsettled(trail: Trail): boolean {
    if (this.unsettledFrames === 0 || trail.foreground) return false;
    return this.spots.some((spot) => (spot.deep || !spot.trail) && spot.offsetMm(trail) < MERGE_MM);
  }

  private add(spot: Spot): void {
    const others = this.spots.filter((other) => Math.abs(other.distanceMm - spot.distanceMm) > replacedMm(other));
    if (others.length === MAX_SPOTS) others.sort((a, b) => b.seenAt - a.seenAt).pop();
    spot.layer = Math.max(0, ...others.map(({ layer }) => layer)) + 1;
    spot.shaded = true;
    this.spots = [...others, spot];
  }

  private watch(spot: Spot, trails: readonly Trail[], frameMs: number, now: number): void {
    spot.seenAt = now;
    spot.missingMs = spot.goneMs = 0;
    spot.heldMs += frameMs;
    const { trail } = spot;
    if (!trail || !spot.holds(trail)) return;
    const calm = now - this.stirredAt > CALM_MS;
    if (calm) spot.followSignal(trail, frameMs);
    if (calm || !trails.some((other) => other.strange && spot.offsetMm(other) < MERGE_MM)) spot.follow(trail, frameMs);
  }

  private goesOn(trial: Trial, frameMs: number, now: number): boolean {
    const { spot, stillness } = trial;
    if (!this.spots.includes(spot)) return false;
    const verdict = trial.update(this.spots, this.light, now - this.stirredAt > CALM_MS, frameMs);
    if (verdict === 'person') {
      this.spots = this.spots.filter((other) => other !== spot);
      this.shadeBehind(spot);
      this.newcomers.readmit(spot, stillness, now);
    }
    return verdict === undefined;
  }

  private shadeBehind({ distanceMm }: Spot): void {
    for (const other of this.spots) other.shaded ||= other.distanceMm > distanceMm;
  }

  /** Accounts for a spot that is not in view. It has gone only if nothing hides it and the light would show it. */
  private hasGone(spot: Spot, trails: readonly Trail[], frameMs: number, now: number): boolean {
    const visible = this.light.contrastOf(spot.signalMcps) > (spot.deep ? VISIBLE.deep : VISIBLE.flat);
    if (visible) this.shadeBehind(spot);
    if (this.isHidden(spot, trails, now)) return false;
    spot.missingMs += frameMs;
    const missedMs = spot.missingMs - MISSED_FRAMES * frameMs;
    if (missedMs > 0 && missedMs <= CALM_MS) this.newcomers.open(spot.distanceMm, spot.seenAt, now);
    if (!visible) {
      spot.goneMs = 0;
      return spot.missingMs > FORGET_FAINT_MS;
    }
    this.stirredAt = now;
    // A stronger pulse close behind can swallow it.
    if (trails.some((trail) => trail.strange && trail.isLive(now) && spot.offsetMm(trail) < MERGE_MM)) return false;
    spot.goneMs += frameMs;
    const patienceMs = Math.min(spot.heldMs * FORGET.shareOfAge, FORGET.maxMs);
    const leastMs = this.light.isPlain(spot.signalMcps) ? FORGET.minMs : FORGET.weakMs;
    return spot.goneMs > Math.max(patienceMs, leastMs, FORGET.minFrames * frameMs);
  }

  private isHidden(spot: Spot, trails: readonly Trail[], now: number): boolean {
    const hides = (trail: Trail): boolean => trail.distanceMm < spot.distanceMm || spot.isPartOf(trail);
    return (
      trails.some((trail) => trail.strange && trail.isLive(now) && hides(trail)) ||
      this.spots.some(({ trail, layer }) => trail && layer > spot.layer && hides(trail))
    );
  }
}
