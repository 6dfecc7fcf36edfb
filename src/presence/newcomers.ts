import { sizeOf } from './light.ts';
import { isBehindAll, Spot } from './spot.ts';
import { Stillness } from './stillness.ts';
import type { Trail } from './tracker.ts';

const MAX_NEWCOMERS = 8;
const WALKING_MM_S = 200;
/** Ranging takes a moment to settle after something has passed. */
const SETTLE_MS = 1000;
const GONE_MS = 3000;
const HIDDEN_MS = 3_600_000;
/** How long something must rest if it is likely to belong to the room: the surer, the shorter. */
const REST_MS = { wall: 2500, uncovered: 15_000, nudged: 120_000 };
const NUDGE_MM = 100;
const WALL_SIZE = 0.2;

export interface Newcomer {
  spot: Spot;
  stillness: Stillness;
  /** Since it last swayed. */
  restedMs: number;
  swayed: boolean;
  /** It may have been there all along, behind something that has left. */
  uncovered: boolean;
}

/** A part of the view that was hidden until a moment ago. */
interface Opening {
  behindMm: number;
  from: number;
  until: number;
}

function hasSettled(newcomer: Newcomer, trail: Trail, fixed: readonly Spot[], afterMs: number): boolean {
  const { spot, stillness, restedMs, swayed, uncovered } = newcomer;
  if (uncovered && !swayed && restedMs >= REST_MS.wall && isBehindAll(spot.distanceMm, fixed)) {
    const wallLike = !trail.travelled || sizeOf(spot.signalMcps, spot.distanceMm) > WALL_SIZE;
    if (wallLike && !fixed.some((other) => !other.trail && other.isPartOf(trail))) return true;
  }
  if (!stillness.still) return false;
  if ((afterMs > 0 && restedMs >= afterMs) || (uncovered && restedMs >= REST_MS.uncovered)) return true;
  return restedMs >= REST_MS.nudged && fixed.some((other) => !other.trail && other.offsetMm(trail) < NUDGE_MM);
}

/** Watches the places where foreground objects rest, and says when one has earned a place in the background. */
export class Newcomers {
  private readonly all: Newcomer[] = [];
  private opening: Opening | undefined;
  private disturbedUntil = 0;

  /** What shows behind this distance, until whoever is about has left, may have been there all along. */
  open(behindMm: number, from: number, now: number): void {
    const opening = (this.opening ??= { behindMm, from, until: now });
    opening.behindMm = Math.min(behindMm, opening.behindMm);
    opening.from = Math.min(from, opening.from);
    opening.until = now + SETTLE_MS;
  }

  /** Takes something out of the background that sways. It goes back soon if that was a mistake. */
  readmit(spot: Spot, stillness: Stillness, now: number): void {
    this.all.push({ spot, stillness, restedMs: 0, swayed: true, uncovered: true });
    this.open(spot.distanceMm, now, now);
  }

  /** Returns one that has become background. */
  update(
    trails: readonly Trail[],
    fixed: readonly Spot[],
    afterMs: number,
    frameMs: number,
    now: number,
  ): Newcomer | undefined {
    const { all } = this;
    if (this.opening && now > this.opening.until + 3 * frameMs) this.opening = undefined;
    for (const { spot } of all) spot.trail = undefined;
    for (const trail of trails) if (trail.seen && trail.foreground) this.place(trail, now);

    for (let index = all.length - 1; index >= 0; index--) {
      const newcomer = all[index];
      const { trail } = newcomer.spot;
      if (trail) {
        this.watch(newcomer, trail, frameMs, now);
        newcomer.uncovered ||= this.isUncovered(trail, fixed);
        if (hasSettled(newcomer, trail, fixed, afterMs)) return all.splice(index, 1)[0];
      } else if (this.hasLeft(newcomer.spot, trails, frameMs, now)) all.splice(index, 1);
    }
    return undefined;
  }

  private place(trail: Trail, now: number): void {
    const walking = Math.abs(trail.speedMmS) > WALKING_MM_S + 10 * trail.object.sigmaMm;
    if (walking) this.disturbedUntil = now + SETTLE_MS;
    let newcomer = this.all.find(({ spot }) => !spot.trail && spot.holds(trail));
    if (!newcomer && !walking && this.all.length < MAX_NEWCOMERS) {
      newcomer = { spot: Spot.at(trail), stillness: new Stillness(), restedMs: 0, swayed: false, uncovered: false };
      this.all.push(newcomer);
    }
    if (newcomer) newcomer.spot.trail = trail;
    // Whoever made the opening may go on hiding things for as long as they stay.
    if (this.opening && (!newcomer?.uncovered || newcomer.swayed)) this.opening.until = now + SETTLE_MS;
  }

  private watch(newcomer: Newcomer, trail: Trail, frameMs: number, now: number): void {
    const { spot, stillness } = newcomer;
    spot.seenAt = now;
    spot.missingMs = 0;
    spot.heldMs += frameMs;
    newcomer.swayed ||= stillness.swaying;
    newcomer.restedMs = stillness.swaying ? 0 : newcomer.restedMs + frameMs;
    if (now < this.disturbedUntil) return stillness.dropBlock();
    stillness.add(trail.object.distanceMm, trail.object.sigmaMm, frameMs);
    spot.follow(trail, frameMs);
    spot.signalMcps = trail.signalMcps;
  }

  private hasLeft(spot: Spot, trails: readonly Trail[], frameMs: number, now: number): boolean {
    const hidden = trails.some((trail) => trail.foreground && trail.seen && trail.distanceMm < spot.distanceMm);
    if (!hidden) spot.missingMs += frameMs;
    return spot.missingMs > GONE_MS || now - spot.seenAt > Math.min(GONE_MS + spot.heldMs, HIDDEN_MS);
  }

  private isUncovered({ distanceMm, travelled, bornAt }: Trail, fixed: readonly Spot[]): boolean {
    const { opening } = this;
    if (!opening || distanceMm <= opening.behindMm) return false;
    return isBehindAll(distanceMm, fixed) || (!travelled && bornAt >= opening.from - SETTLE_MS);
  }
}
