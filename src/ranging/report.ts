import { square } from './gaussian.ts';
import { isGlare } from './glare.ts';
import { CERTAIN, type Track } from './track.ts';
import { isValid, MAX_OBJECTS, type RangedObject, type RangeStatus, type Tuning } from './types.ts';

/** What averaging cannot remove: the part's pulse is never exactly the model's. */
const SHAPE_SIGMA_MM = 2;
/** Distances from here to zero read as zero, as in ST's driver. */
const LEAST_MM = -30;
/** The spread of edges that a flat surface can show. */
const FLAT_SPREAD_MM = 45;
/** A surface counts as several merged from the one depth on, and until it is below the other. */
const MERGED_MM = { from: 130, until: 80 };
/** In sigmas, squared: below this, an object that is fading gives no distance to rely on. */
const ENOUGH_SIGNAL = 9;

function statusOf(track: Track, sigmaMm: number, signalMcps: number, tuning: Tuning): RangeStatus {
  if (track.aliasCosts?.length === 0) return 'no_wrap_check';
  if (!track.confirmed) return 'wrap_target_fail';
  if (track.mm < LEAST_MM) return 'invalid';
  if (track.rate.significance() < ENOUGH_SIGNAL) return 'lack_of_signal';
  if (signalMcps < tuning.signalLimitMcps) return 'signal_fail';
  if (sigmaMm > tuning.sigmaLimitMm) return 'sigma_fail';
  return track.deep ? 'merged_pulse' : 'valid';
}

function objectOf(track: Track, spads: number, periodMm: number, tuning: Tuning): RangedObject {
  const sigmaMm = Math.sqrt(track.motion.distanceMm.variance + square(SHAPE_SIGMA_MM));
  const depthMm = Math.sqrt(Math.max(0, Math.exp(2 * track.blur.mean) - square(FLAT_SPREAD_MM)));
  track.deep = depthMm > (track.deep ? MERGED_MM.until : MERGED_MM.from);
  const signalMcps = (track.rate.mean * spads) / 1000;
  const leastMm = track.mm < LEAST_MM ? -Infinity : 0;
  const distanceMm = Math.max(track.mm, leastMm);
  return {
    distanceMm,
    minMm: Math.max(distanceMm - depthMm - 2 * sigmaMm, leastMm),
    maxMm: distanceMm + depthMm + 2 * sigmaMm,
    sigmaMm,
    signalMcps,
    status: statusOf(track, sigmaMm, signalMcps, tuning),
    extendedRange: distanceMm > periodMm,
  };
}

const bestFirst = (a: RangedObject, b: RangedObject): number =>
  Number(isValid(b)) - Number(isValid(a)) || b.signalMcps - a.signalMcps;
const nearestFirst = (a: RangedObject, b: RangedObject): number => a.distanceMm - b.distanceMm;

/** The tracks that are surely not noise or glare, as the manual's results. `periodMm` is the shorter period. */
export function objectsOf(tracks: readonly Track[], spads: number, periodMm: number, tuning: Tuning): RangedObject[] {
  const objects: RangedObject[] = [];
  for (const track of tracks) {
    if (!track.confirmed && (track.evidence < CERTAIN || isGlare(track.rate.mean, track.mm))) continue;
    objects.push(objectOf(track, spads, periodMm, tuning));
  }
  if (objects.length > MAX_OBJECTS) objects.sort(bestFirst).length = MAX_OBJECTS;
  return objects.length > 1 ? objects.sort(nearestFirst) : objects;
}

/** A fault of the whole frame: the objects last known carry its status, or else one placeholder does. */
export function withFault(objects: RangedObject[], status: RangeStatus): RangedObject[] {
  if (objects.length > 0) return objects.map((object) => ({ ...object, status }));
  return [{ distanceMm: 0, minMm: 0, maxMm: 0, sigmaMm: 0, signalMcps: 0, status, extendedRange: false }];
}
