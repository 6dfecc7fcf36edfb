import { sizeOf } from './light.ts';
import { isAt, offsetMm } from './matching.ts';
import { MERGE_MM, Spot } from './spot.ts';
import type { Trail } from './tracker.ts';

const MAX_SPOTS = 8;
const WALKING_MM_S = 200;
/** Ranging takes a moment to settle after something has passed. */
const SETTLE_MS = 1000;
const GONE_MS = 3000;
const HIDDEN_MS = 3_600_000;
/** How long something uncovered must rest: briefly if it can only be the wall, longer if it could be a person. */
const WALL_REST_MS = 2500;
const OBJECT_REST_MS = 15_000;
const WALL_SIZE = 0.2;
const MERGED_RATIO = 1.15;

/** A part of the view that was hidden until a moment ago. */
interface Opening {
  behindMm: number;
  from: number;
  until: number;
}

/** Watches the places where foreground objects rest, and says when one has earned a place in the background. */
export class Newcomers {
  private spots: Spot[] = [];
  private opening: Opening | undefined;
  private disturbedUntil = 0;

  /** What shows behind this distance, until whoever is about has left, may have been there all along. */
  open(behindMm: number, from: number, now: number): void {
    const earlier = this.opening ?? { behindMm, from };
    this.opening = {
      behindMm: Math.min(behindMm, earlier.behindMm),
      from: Math.min(from, earlier.from),
      until: now + SETTLE_MS,
    };
  }

  /** Takes back something that was wrongly in the background. */
  readmit(spot: Spot): void {
    spot.heldMs = 0;
    this.spots.push(spot);
  }

  /** Returns a spot that has become background. */
  update(trails: readonly Trail[], fixed: Spot[], afterMs: number, frameMs: number, now: number): Spot | undefined {
    if (this.opening && now > this.opening.until + 3 * frameMs) this.opening = undefined;
    for (const spot of this.spots) spot.trail = undefined;
    for (const trail of trails) if (trail.seen && trail.foreground) this.place(trail, now);

    for (let index = this.spots.length - 1; index >= 0; index--) {
      const spot = this.spots[index];
      if (spot.trail) {
        this.watch(spot, spot.trail, frameMs, now);
        spot.uncovered ||= this.isUncovered(spot, spot.trail, fixed);
        if (hasSettled(spot, spot.trail, fixed, afterMs)) return this.spots.splice(index, 1)[0];
      } else {
        const hidden = trails.some((trail) => trail.foreground && trail.seen && trail.distanceMm < spot.distanceMm);
        if (!hidden) spot.missingMs += frameMs;
        const patienceMs = Math.min(spot.heldMs + SETTLE_MS, HIDDEN_MS);
        if (spot.missingMs > GONE_MS || now - spot.seenAt > Math.max(patienceMs, GONE_MS)) this.spots.splice(index, 1);
      }
    }
    return undefined;
  }

  private place(trail: Trail, now: number): void {
    const walking = Math.abs(trail.speedMmS) > WALKING_MM_S + 10 * trail.object.sigmaMm;
    if (walking) this.disturbedUntil = now + SETTLE_MS;
    let spot = this.spots.find((each) => !each.trail && isAt(trail, each));
    if (!spot && !walking && this.spots.length < MAX_SPOTS) {
      const { distanceMm, sigmaMm } = trail.object;
      spot = new Spot({ distanceMm, spreadMm: sigmaMm, signalMcps: trail.signalMcps, layer: 0 }, now);
      spot.loosen();
      this.spots.push(spot);
    }
    if (spot) spot.trail = trail;
    // Whoever made the opening may go on hiding things for as long as they stay.
    const { opening } = this;
    if (opening && (!spot?.uncovered || spot.stillness.swaying)) opening.until = now + SETTLE_MS;
  }

  private watch(spot: Spot, trail: Trail, frameMs: number, now: number): void {
    spot.seenAt = now;
    spot.missingMs = 0;
    spot.heldMs = spot.stillness.swaying ? 0 : spot.heldMs + frameMs;
    if (now < this.disturbedUntil) return spot.stillness.dropBlock();
    spot.stillness.add(trail.object.distanceMm, trail.object.sigmaMm, frameMs);
    spot.follow(trail, false, frameMs);
  }

  private isUncovered(spot: Spot, trail: Trail, fixed: readonly Spot[]): boolean {
    // A fixed object that has only grown brighter.
    if (fixed.some((other) => isAt(trail, other))) return true;
    const { opening } = this;
    if (!opening || spot.distanceMm <= opening.behindMm) return false;
    return isFarthest(spot, fixed) || (!trail.travelled && trail.bornAt >= opening.from - SETTLE_MS);
  }
}

export const isFarthest = ({ distanceMm }: { distanceMm: number }, fixed: readonly Spot[]): boolean =>
  fixed.every((other) => other.distanceMm < distanceMm);

/** Whether the trail can be a fixed object and something else in one pulse. */
export const hasSwallowed = (trail: Trail, spot: Spot): boolean =>
  offsetMm(trail, spot) < MERGE_MM && trail.signalMcps > MERGED_RATIO * spot.signalMcps;

function hasSettled(spot: Spot, trail: Trail, fixed: readonly Spot[], afterMs: number): boolean {
  const { heldMs, stillness } = spot;
  if (afterMs > 0 && heldMs >= afterMs && stillness.still) return true;
  if (!spot.uncovered || heldMs < WALL_REST_MS) return false;
  if (heldMs >= OBJECT_REST_MS && stillness.still) return true;
  if (!isFarthest(spot, fixed) || fixed.some((other) => !other.trail && hasSwallowed(trail, other))) return false;
  return !trail.travelled || sizeOf(spot.signalMcps, spot.distanceMm) > WALL_SIZE;
}
