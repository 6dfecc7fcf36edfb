import { square } from './gaussian.ts';
import { isGlare } from './glare.ts';
import { impliedReflectance } from './pulse.ts';
import { CERTAIN, type Track } from './track.ts';
import { isValid, MAX_OBJECTS, type RangedObject, type RangeStatus, type Tuning } from './types.ts';

/** What averaging cannot remove: the part's pulse is never exactly the model's. */
const SHAPE_SIGMA_MM = 2;
/** Distances from here to zero read as zero, as in ST's driver. */
const LEAST_MM = -30;
/** The spread of edges that a flat surface can show. */
const FLAT_SPREAD_MM = 45;
// A status holds from one value on and until another, so that it does not flicker.
const MERGED_MM = { from: 130, until: 80 };
const REACH_MM = { from: 5100, until: 4950 };
const DIMMEST_SURFACE = { from: 0.008, until: 0.012 };
/** In sigmas, squared: below this, an object that is fading gives no distance to rely on. */
const ENOUGH_SIGNAL = 9;

/** The distances after which timing A repeats, and after which both timings repeat together. */
export interface Periods {
  shorterMm: number;
  commonMm: number;
}

/**
 * A return from beyond reach can also be two nearer objects, each hidden in one timing. And in short mode, where the
 * common period is within reach, a return that is too dim for its distance is a wall one such period further away.
 */
function mayBeWrapped({ mm, rate, suspect }: Track, { commonMm }: Periods): boolean {
  const limit = suspect ? 'until' : 'from';
  return (
    mm > REACH_MM[limit] ||
    (commonMm < REACH_MM.from && mm > 0 && impliedReflectance(rate, mm) < DIMMEST_SURFACE[limit])
  );
}

function statusOf(track: Track, sigmaMm: number, signalMcps: number, tuning: Tuning): RangeStatus {
  if (track.aliasCosts?.length === 0) return 'no_wrap_check';
  if (track.aliasCosts || track.suspect) return 'wrap_target_fail';
  if (track.mm < LEAST_MM) return 'invalid';
  if (!track.confirmed || track.estimate.rate.significance() < ENOUGH_SIGNAL) return 'lack_of_signal';
  if (signalMcps < tuning.signalLimitMcps) return 'signal_fail';
  if (sigmaMm > tuning.sigmaLimitMm) return 'sigma_fail';
  return track.merged ? 'merged_pulse' : 'valid';
}

function objectOf(track: Track, spads: number, periods: Periods, tuning: Tuning): RangedObject {
  const sigmaMm = Math.sqrt(track.estimate.distanceMm.variance + square(SHAPE_SIGMA_MM));
  const depthMm = Math.sqrt(Math.max(0, square(track.estimate.spreadMm) - square(FLAT_SPREAD_MM)));
  track.merged = depthMm > (track.merged ? MERGED_MM.until : MERGED_MM.from);
  track.suspect = mayBeWrapped(track, periods);
  const signalMcps = (track.rate * spads) / 1000;
  const leastMm = track.mm < LEAST_MM ? -Infinity : 0;
  const distanceMm = Math.max(track.mm, leastMm);
  return {
    distanceMm,
    minMm: Math.max(distanceMm - depthMm - 2 * sigmaMm, leastMm),
    maxMm: distanceMm + depthMm + 2 * sigmaMm,
    sigmaMm,
    signalMcps,
    status: statusOf(track, sigmaMm, signalMcps, tuning),
    extendedRange: distanceMm > periods.shorterMm,
  };
}

const bestFirst = (a: RangedObject, b: RangedObject): number =>
  Number(isValid(b)) - Number(isValid(a)) || b.signalMcps - a.signalMcps;
const nearestFirst = (a: RangedObject, b: RangedObject): number => a.distanceMm - b.distanceMm;

/** The tracks that are surely not noise or glare, as the manual's results. */
export function objectsOf(tracks: readonly Track[], spads: number, periods: Periods, tuning: Tuning): RangedObject[] {
  const objects: RangedObject[] = [];
  for (const track of tracks) {
    if (!track.confirmed && (track.evidence < CERTAIN || isGlare(track.rate, track.mm))) continue;
    objects.push(objectOf(track, spads, periods, tuning));
  }
  if (objects.length > MAX_OBJECTS) objects.sort(bestFirst).length = MAX_OBJECTS;
  return objects.length > 1 ? objects.sort(nearestFirst) : objects;
}

/** A fault of the whole frame: the objects last known carry its status, or else one placeholder does. */
export function withFault(objects: RangedObject[], status: RangeStatus): RangedObject[] {
  if (objects.length > 0) return objects.map((object) => ({ ...object, status }));
  return [{ distanceMm: 0, minMm: 0, maxMm: 0, sigmaMm: 0, signalMcps: 0, status, extendedRange: false }];
}
