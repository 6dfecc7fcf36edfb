import { isGlare } from './glare.ts';
import { PERIOD_DIFFERENCE_BINS, type Histogram } from './histogram.ts';
import { square } from './numbers.ts';
import { impliedReflectance } from './pulse.ts';
import type { Scene } from './scene.ts';
import type { Track } from './track.ts';
import { isValid, MAX_OBJECTS, type RangedObject, type RangeStatus, type Tuning } from './types.ts';

/** Distances from here to zero read as zero, as in ST's driver. */
const LEAST_MM = -30;
/** The spread of edges that a flat surface can show. */
const FLAT_SPREAD_MM = 45;
/** In sigmas, squared: below this, an object that is fading gives no distance to rely on. */
const ENOUGH_SIGNAL = 9;
const BRIGHTEST_SURFACE = 2;
/** Beyond about two periods, what a fit leaves of nearer objects can pass for a far one. */
const REACH = { mm: 5100, periods: 2.2 };

// These statuses hold from one value on and until another, so that they do not flicker.
const MERGED_DEPTH_MM = { from: 130, until: 80 };
const SHARE_OF_REACH = { from: 1, until: 0.97 };
const DIMMEST_SURFACE = { from: 0.008, until: 0.012 };

const bestFirst = (a: RangedObject, b: RangedObject): number =>
  Number(isValid(b)) - Number(isValid(a)) || b.signalMcps - a.signalMcps;
const nearestFirst = (a: RangedObject, b: RangedObject): number => a.distanceMm - b.distanceMm;

/** Gives a scene's tracks as the results of UM2778 4.5. */
export class Reporter {
  /** The distances after which timing A repeats, and after which both timings repeat together. */
  private readonly periodMm: number;
  private readonly commonPeriodMm: number;

  constructor(
    private readonly scene: Scene,
    [a, b]: Histogram[],
    private readonly tuning: Tuning,
  ) {
    this.periodMm = a.periodMm;
    this.commonPeriodMm = (a.periodMm * b.periodBins) / PERIOD_DIFFERENCE_BINS;
  }

  /** The tracks that are surely not noise or glare, nearest first. */
  objects(spads: number): RangedObject[] {
    const objects: RangedObject[] = [];
    for (const track of this.scene.tracks) {
      if (!track.confirmed && (!track.credible || isGlare(track.rate, track.mm))) continue;
      objects.push(this.objectOf(track, spads));
    }
    if (objects.length > MAX_OBJECTS) objects.sort(bestFirst).length = MAX_OBJECTS;
    return objects.length > 1 ? objects.sort(nearestFirst) : objects;
  }

  /** For a frame that is faulty as a whole: the objects last known carry its status, or else one placeholder does. */
  fault(status: RangeStatus, spads: number): RangedObject[] {
    const objects = this.objects(spads).map((object) => ({ ...object, status }));
    if (objects.length > 0) return objects;
    return [{ distanceMm: 0, minMm: 0, maxMm: 0, sigmaMm: 0, signalMcps: 0, status, extendedRange: false }];
  }

  private objectOf(track: Track, spads: number): RangedObject {
    const { part } = this.scene;
    const mm = track.mm - part.biasMm;
    const sigmaMm = Math.sqrt(track.estimate.distanceMm.variance + part.commonVariance);
    const depthMm = Math.sqrt(Math.max(0, square(track.estimate.spreadMm) - square(FLAT_SPREAD_MM)));
    const signalMcps = (track.rate * spads) / 1000;
    track.merged = depthMm > (track.merged ? MERGED_DEPTH_MM.until : MERGED_DEPTH_MM.from);
    track.suspect = this.mayBeWrapped(track);

    const leastMm = mm < LEAST_MM ? -Infinity : 0;
    const distanceMm = Math.max(mm, leastMm);
    return {
      distanceMm,
      minMm: Math.max(distanceMm - depthMm - 2 * sigmaMm, leastMm),
      maxMm: distanceMm + depthMm + 2 * sigmaMm,
      sigmaMm,
      signalMcps,
      status: this.statusOf(track, distanceMm, sigmaMm, signalMcps),
      extendedRange: distanceMm > this.periodMm,
    };
  }

  /**
   * A return from beyond reach can also be two nearer objects, each hidden in one timing. And in short mode, where the
   * common period is only 4.7 m, a return that is too dim for its distance is a wall one such period further away.
   */
  private mayBeWrapped({ mm, rate, suspect }: Track): boolean {
    const behindOthers = this.scene.tracks.some((other) => other.confirmed && other.mm < mm);
    const reachMm = behindOthers ? Math.min(REACH.mm, REACH.periods * this.periodMm) : REACH.mm;
    if (mm > reachMm * (suspect ? SHARE_OF_REACH.until : SHARE_OF_REACH.from)) return true;
    return (
      this.commonPeriodMm < REACH.mm &&
      impliedReflectance(rate, mm + this.commonPeriodMm) < BRIGHTEST_SURFACE &&
      impliedReflectance(rate, mm) < (suspect ? DIMMEST_SURFACE.until : DIMMEST_SURFACE.from)
    );
  }

  private statusOf(track: Track, distanceMm: number, sigmaMm: number, signalMcps: number): RangeStatus {
    if (track.aliasCosts?.length === 0) return 'no_wrap_check';
    if (track.aliasCosts || track.suspect) return 'wrap_target_fail';
    if (distanceMm < 0) return 'invalid';
    if (!track.confirmed || track.bounced || track.estimate.rate.significance() < ENOUGH_SIGNAL)
      return 'lack_of_signal';
    if (signalMcps < this.tuning.signalLimitMcps) return 'signal_fail';
    if (sigmaMm > this.tuning.sigmaLimitMm) return 'sigma_fail';
    return track.merged ? 'merged_pulse' : 'valid';
  }
}
