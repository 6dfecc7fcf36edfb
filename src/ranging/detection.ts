// Finds the objects that no track accounts for.
import { gainOfSplit, split } from './grouping.ts';
import type { Histogram } from './histogram.ts';
import { square } from './numbers.ts';
import { ANY_BLUR, Pulse } from './pulse.ts';
import { Lead, Residuals, SHARP_BOXES, WORTH_FITTING } from './residual.ts';
import type { Scene } from './scene.ts';
import { CERTAIN, Track } from './track.ts';
import { MAX_OBJECTS } from './types.ts';

/** The evidence that starts a track. Noise reaches it often, and such a track is soon disproved, unseen. */
const WORTH_FOLLOWING = 14;
/** The nearest distance that a new pulse is given. A bad offset puts a surface on the window below zero. */
const NEAREST_MM = -200;
const SLANTED_BLUR = Math.log(200);

const newest = new Residuals();
const lead = new Lead();
const candidate = new Pulse();
const best = new Pulse();

function pulseOfLead(histogram: Histogram): Pulse {
  candidate.rate.copy(lead.rate);
  candidate.distanceMm.set(histogram.distanceOf(lead.phase, NEAREST_MM), square((lead.bins * histogram.binMm) / 5));
  candidate.blur.set(lead.broad ? SLANTED_BLUR : ANY_BLUR.mean, ANY_BLUR.variance);
  return candidate;
}

/** Looks for a lead in what a model leaves of the newest frame. Returns its evidence. */
function searchNewest({ fit, ambient }: Scene, histogram: Histogram, model: Float64Array, boxes?: number): number {
  newest.set(histogram, fit, model);
  return newest.search(histogram.periodBins, ambient.ripple(false), lead, boxes).evidence;
}

/** Fits one more pulse at the lead. If that gains more than `least`, it becomes `best`. Returns the higher gain. */
function tryLead({ fit, trial, pulses }: Scene, histogram: Histogram, least: number): number {
  if (lead.evidence < WORTH_FITTING) return least;
  pulseOfLead(histogram).rate.variance = square(3 * lead.rate.mean);
  const gain = fit.cost - trial.run(histogram, [candidate, ...pulses]);
  const { rate, distanceMm, blur } = trial.result(0, candidate);
  if (!(gain > least && rate.mean > 0)) return least;
  // The track will learn from this very frame, so it must start out knowing little.
  best.rate.set(rate.mean, square(rate.mean));
  best.distanceMm.set(histogram.distanceOf(histogram.phaseOf(distanceMm.mean), NEAREST_MM), square(100));
  best.blur.set(gain > 2 * CERTAIN || lead.broad ? blur.mean : ANY_BLUR.mean, ANY_BLUR.variance);
  return gain;
}

/** A lamp or a remote control can change the light during a frame. Adopts that account, if it gains more than `least`. */
function lightChanged({ fit, trial, ambient, pulses }: Scene, histogram: Histogram, least: number): boolean {
  const before = ambient.variance;
  if (!ambient.suspectChange(fit, histogram)) return false;
  const explains = trial.run(histogram, pulses) < 3 * histogram.cells;
  if (explains && fit.pricedCost() - trial.pricedCost() > least) return true;
  ambient.variance = before;
  return false;
}

/** Adds the one pulse that explains the most, unless a change of light explains more. Returns whether either did. */
function addPulse(scene: Scene, histogram: Histogram): boolean {
  const { fit, tracks } = scene;
  const fitsWell = fit.cost < histogram.cells + WORTH_FOLLOWING;
  if (searchNewest(scene, histogram, fit.model) < WORTH_FITTING && fitsWell) return false;
  let gain = tryLead(scene, histogram, WORTH_FOLLOWING);

  // The fit may have bent a known pulse to cover a newcomer, who then shows only against what was foretold.
  searchNewest(scene, histogram, fit.foretold, SHARP_BOXES);
  gain = tryLead(scene, histogram, gain);

  const sharpPulseFits = gain > WORTH_FOLLOWING && !best.broad && fit.cost - gain < histogram.cells;
  if (!sharpPulseFits && lightChanged(scene, histogram, gain)) return true;

  // Two newcomers close together are first found as one.
  for (const track of tracks) {
    if (track.age > 0 || gainOfSplit(scene, histogram, track) <= Math.max(gain, CERTAIN)) continue;
    split(scene, track);
    return true;
  }
  if (gain === WORTH_FOLLOWING) return false;
  scene.add(new Track(best, histogram.parity, gain, scene.pace));
  return true;
}

/** Starts tracks for pulses that the newest frame shows by itself, and keeps the fit up to date. */
export function findBright(scene: Scene, histogram: Histogram, residuals: Residuals): void {
  for (let added = 0; added < MAX_OBJECTS && !scene.full && addPulse(scene, histogram); added++) {
    scene.fit.run(histogram, scene.pulses);
    residuals.clear();
  }
}

/** Starts a track for a pulse that shows only in the sum of this timing's last frames. */
export function findFaint(scene: Scene, histogram: Histogram, residuals: Residuals): void {
  if (
    scene.full ||
    residuals.search(histogram.periodBins, scene.ambient.ripple(false), lead).evidence < WORTH_FOLLOWING
  )
    return;
  scene.add(new Track(pulseOfLead(histogram), histogram.parity, lead.evidence, scene.pace));
  residuals.clear();
}
