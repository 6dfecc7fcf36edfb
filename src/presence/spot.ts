import { clamp, round } from '../ranging/numbers.ts';
import type { Trail } from './tracker.ts';

/** Closer than this, two pulses pull at each other or merge into one. */
export const MERGE_MM = 600;

const TOLERANCE_MM = { min: 35, max: 300 };
const TOLERANCE_SIGMAS = 5;
/** How far a change of distance mode or a calibration may move an object. */
const SHIFT_MM = 80;
const MERGED_RATIO = 1.15;
const ANCHOR_FRAMES = 16;
const FOLLOW_MS = { distance: 30_000, signal: 5000 };
/** Deeper than this, it is a slanted surface or several objects in one pulse. */
const DEEP_MM = 50;

/** A fixed object, as it is stored. */
export interface BackgroundObject {
  distanceMm: number;
  /** The root mean square scatter of its distance. */
  spreadMm: number;
  /** How far its surface reaches to either side. */
  depthMm: number;
  /** Scaled to all SPADs. */
  signalMcps: number;
  /** 0 for what was learned first, and higher for each later arrival, which may hide an earlier one. */
  layer: number;
}

/** A place where something rests. */
export class Spot implements BackgroundObject {
  distanceMm: number;
  spreadMm: number;
  depthMm: number;
  signalMcps: number;
  layer: number;
  /** What is there in this frame. */
  trail: Trail | undefined;
  /** How long it has been seen. */
  heldMs = 0;
  /** How long it has been unseen with nothing to hide it. */
  missingMs = 0;
  /** The last stretch of that, in which the light would have shown it. */
  goneMs = 0;
  /** Its signal may be more than is known, as it was partly hidden or barely seen. */
  shaded = false;
  /** Sightings since it was last loosened, which weigh equally at first. */
  private frames = ANCHOR_FRAMES;

  constructor(
    { distanceMm, spreadMm, depthMm, signalMcps, layer }: BackgroundObject,
    public seenAt: number,
  ) {
    this.distanceMm = distanceMm;
    this.spreadMm = spreadMm;
    this.depthMm = depthMm;
    this.signalMcps = signalMcps;
    this.layer = layer;
  }

  static at({ object, depthMm, signalMcps, seenAt }: Trail): Spot {
    const spot = new Spot(
      { distanceMm: object.distanceMm, spreadMm: object.sigmaMm, depthMm, signalMcps, layer: 0 },
      seenAt,
    );
    spot.loosen();
    return spot;
  }

  get deep(): boolean {
    return this.depthMm > DEEP_MM;
  }

  /** How far from here a sighting of the same object may be. */
  toleranceMm(sigmaMm: number): number {
    const floorMm = this.frames < ANCHOR_FRAMES ? SHIFT_MM : TOLERANCE_MM.min;
    return clamp(TOLERANCE_SIGMAS * Math.max(this.spreadMm, sigmaMm), floorMm, TOLERANCE_MM.max);
  }

  offsetMm({ object }: Trail): number {
    return Math.abs(object.distanceMm - this.distanceMm);
  }

  holds(trail: Trail): boolean {
    return this.offsetMm(trail) <= this.toleranceMm(trail.object.sigmaMm);
  }

  /** Whether the trail can be this object and something else in one pulse. */
  isPartOf(trail: Trail): boolean {
    return this.offsetMm(trail) < SHIFT_MM + 2 * trail.depthMm && trail.signalMcps > MERGED_RATIO * this.signalMcps;
  }

  /** Lets the next sightings move it. */
  loosen(): void {
    this.frames = 0;
  }

  /** Follows slow drift. */
  follow({ object, depthMm }: Trail, frameMs: number): void {
    const weight = Math.max(1 / ++this.frames, frameMs / FOLLOW_MS.distance);
    const errorMm = object.distanceMm - this.distanceMm;
    this.distanceMm += weight * errorMm;
    this.depthMm += weight * (depthMm - this.depthMm);
    if (this.frames <= ANCHOR_FRAMES) return;
    // Bounded, or someone who merges with it would widen the tolerance until they fit.
    const squareMm2 = Math.min(errorMm ** 2, (2.5 * Math.max(this.spreadMm, object.sigmaMm)) ** 2);
    this.spreadMm = Math.sqrt(this.spreadMm ** 2 + weight * (squareMm2 - this.spreadMm ** 2));
  }

  followSignal({ signalMcps }: Trail, frameMs: number): void {
    this.signalMcps += (this.shaded ? 1 : frameMs / FOLLOW_MS.signal) * (signalMcps - this.signalMcps);
    this.shaded = false;
  }

  toObject(): BackgroundObject {
    return {
      distanceMm: Math.round(this.distanceMm),
      spreadMm: round(this.spreadMm, 10),
      depthMm: Math.round(this.depthMm),
      signalMcps: Number(this.signalMcps.toPrecision(3)),
      layer: this.layer,
    };
  }
}

export function isBehindAll(distanceMm: number, spots: readonly Spot[]): boolean {
  for (const spot of spots) if (spot.distanceMm >= distanceMm) return false;
  return true;
}
