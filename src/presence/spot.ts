import { Stillness } from './stillness.ts';
import type { Trail } from './tracker.ts';

/** Closer than this, two pulses pull at each other or merge into one. */
export const MERGE_MM = 600;

const TOLERANCE_MM = { min: 35, max: 300 };
const TOLERANCE_SIGMAS = 5;
/** How far a change of distance mode or a calibration may move an object. */
const SHIFT_MM = 80;
const ANCHOR_FRAMES = 16;
const FOLLOW_MS = 30_000;

/** A fixed object, as it is stored. */
export interface BackgroundObject {
  distanceMm: number;
  /** The root mean square scatter of its distance. */
  spreadMm: number;
  /** Scaled to all SPADs. */
  signalMcps: number;
  /** 0 for what was learned first, and higher for each later arrival, which may hide an earlier one. */
  layer: number;
}

/** A place where something rests: part of the background, or a newcomer that may join it. */
export class Spot implements BackgroundObject {
  distanceMm: number;
  spreadMm: number;
  signalMcps: number;
  layer: number;
  readonly stillness = new Stillness();
  /** What is there in this frame. */
  trail: Trail | undefined;
  seenAt: number;
  /** How long it has been seen; for a newcomer, since it last moved. */
  heldMs = 0;
  /** How long it has been unseen with nothing to hide it. */
  missingMs = 0;
  /** For a newcomer: it may have been there all along, behind something that has left. */
  uncovered = false;
  /** For the background: it is new, and may yet turn out to be a person. */
  onTrial = false;
  /** Sightings since it was last anchored, which weigh equally at first. */
  private frames = ANCHOR_FRAMES;

  constructor(
    { distanceMm, spreadMm, signalMcps, layer }: BackgroundObject,
    readonly bornAt: number,
  ) {
    this.distanceMm = distanceMm;
    this.spreadMm = spreadMm;
    this.signalMcps = signalMcps;
    this.layer = layer;
    this.seenAt = bornAt;
  }

  /** How far from here a sighting of the same object may be. */
  toleranceMm(sigmaMm: number): number {
    const floorMm = this.frames < ANCHOR_FRAMES ? SHIFT_MM : TOLERANCE_MM.min;
    return Math.min(Math.max(floorMm, TOLERANCE_SIGMAS * Math.max(this.spreadMm, sigmaMm)), TOLERANCE_MM.max);
  }

  /** Lets the next sightings move it. */
  loosen(): void {
    this.frames = 0;
  }

  /** Follows slow drift. */
  follow({ object, signalMcps }: Trail, shaded: boolean, frameMs: number): void {
    const weight = Math.max(1 / ++this.frames, frameMs / FOLLOW_MS);
    const errorMm = object.distanceMm - this.distanceMm;
    this.distanceMm += weight * errorMm;
    if (!shaded || signalMcps > this.signalMcps) this.signalMcps += weight * (signalMcps - this.signalMcps);
    if (this.frames <= ANCHOR_FRAMES) return;
    this.spreadMm = Math.sqrt(this.spreadMm ** 2 + weight * (errorMm ** 2 - this.spreadMm ** 2));
  }

  toObject(): BackgroundObject {
    return {
      distanceMm: Math.round(this.distanceMm),
      spreadMm: Math.round(this.spreadMm * 10) / 10,
      signalMcps: Number(this.signalMcps.toPrecision(3)),
      layer: this.layer,
    };
  }
}
