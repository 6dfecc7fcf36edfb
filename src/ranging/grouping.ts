// One deep surface and two flat ones close together look much alike. So each account of such light is tried against
// the other, and the evidence is summed over frames, which keeps the choice from flickering.
import { distanceOf, MAX_PULSES } from './fit.ts';
import { Gaussian } from './gaussian.ts';
import type { Histogram } from './histogram.ts';
import { square } from './numbers.ts';
import { MAX_BLUR, Pulse, SHARP } from './pulse.ts';
import type { Scene } from './scene.ts';
import { CERTAIN, Track } from './track.ts';

/** Nearer together than this, two pulses cannot be told from one. */
const RESOLUTION_MM = 230;
/** Further apart than this and their spreads, two pulses are never one surface. */
const NEIGHBOURS_MM = 600;
/** A pulse with less spread than this is one flat surface, if it fits. */
const SUSPECT_SPREAD_MM = 70;
/** A split gives two objects only if the weaker has this share of the light. */
const LEAST_SHARE = 0.1;

/** What a second pulse gains in each frame by fitting noise, with a margin. */
const MERGE_ALLOWANCE = 2;
const SPLIT_ALLOWANCE = 4;
/** The evidence for two objects at which they merge, at which a new one counts, and at which it is capped. */
const APART = { merge: -6, enough: 20, most: 40 };
const SPLIT = 36;
/** After how many frames a settled matter is tried again. The numbers are odd, so that both timings have their turn. */
const RETRIAL = { merge: 15, split: 5 };

const SOFT = new Gaussian(Math.log(80), 0.05);

const whole = new Pulse();
const near = new Pulse();
const far = new Pulse();
const spares = Array.from({ length: MAX_PULSES }, () => new Pulse());

const areNeighbours = (one: Track, other: Track): boolean =>
  !one.aliasCosts &&
  !other.aliasCosts &&
  Math.abs(one.mm - other.mm) < NEIGHBOURS_MM + 1.5 * (one.estimate.spreadMm + other.estimate.spreadMm);

/** The nearest of the older tracks that could be part of the same surface. */
function elderNeighbour({ tracks }: Scene, track: Track): Track | undefined {
  let best: Track | undefined;
  for (let index = 0; tracks[index] !== track; index++) {
    const other = tracks[index];
    if (other.lost || (other.bounced && !track.bounced) || !areNeighbours(track, other)) continue;
    if (!best || Math.abs(other.mm - track.mm) < Math.abs(best.mm - track.mm)) best = other;
  }
  return best;
}

export const standsApart = (scene: Scene, track: Track): boolean =>
  track.apartEvidence > APART.enough || !elderNeighbour(scene, track);

const about = (spreadMm: number): Gaussian => new Gaussian(Math.min(Math.log(spreadMm), MAX_BLUR), 0.4);

/** Lets a fit move a pulse freely. */
function loosen(pulse: Pulse, rate: number, mm: number, blur: Gaussian): Pulse {
  pulse.rate.set(rate, square(rate));
  pulse.distanceMm.set(mm, square(150));
  pulse.blur.copy(blur);
  return pulse;
}

/** One pulse with the light, the centre and the spread of two. */
function join(one: Track, other: Track): Pulse {
  const rate = one.rate + other.rate;
  const share = other.rate / rate;
  const gapMm = other.mm - one.mm;
  const own = (1 - share) * square(one.estimate.spreadMm) + share * square(other.estimate.spreadMm);
  return loosen(whole, rate, one.mm + share * gapMm, about(Math.sqrt(own + share * (1 - share) * square(gapMm))));
}

/** Returns whether the two have become one. */
function tryMerge(scene: Scene, histogram: Histogram, elder: Track, track: Track): boolean {
  const { fit, trial, tracks } = scene;
  const resolved = Math.abs(elder.mm - track.mm) >= RESOLUTION_MM;
  if (resolved && track.apartEvidence >= APART.most && track.age % RETRIAL.merge > 0) return false;

  // A surface can have broken into three, so the pair's other neighbours may give way too.
  const rest = tracks.filter((other) => other !== elder && other !== track);
  const yielding = rest.filter((other) => !other.lost && (areNeighbours(other, elder) || areNeighbours(other, track)));
  const pulses = [
    join(elder, track),
    ...yielding.map(({ rate, mm, estimate }, index) => loosen(spares[index], rate, mm, about(estimate.spreadMm))),
    ...rest.filter((other) => !yielding.includes(other)).map((other) => other.expected),
    scene.glare.expected,
  ];
  const loss = trial.run(histogram, pulses) - fit.cost;
  track.apartEvidence = Math.min(track.apartEvidence + loss - MERGE_ALLOWANCE, APART.most);
  if (resolved && track.apartEvidence > APART.merge) return false;

  // A mere lead is not worth the elder's history, if that is long.
  if (track.evidence >= CERTAIN || elder.age < scene.pace.historyFrames) {
    [elder, ...yielding].forEach((other, index) => other.become(trial.result(index, whole)));
    elder.confirmed ||= track.confirmed;
  }
  scene.remove(track);
  return true;
}

/** Fits two sharp pulses in place of a track's one, and returns what that gains. `split` adopts them. */
export function gainOfSplit(scene: Scene, histogram: Histogram, track: Track): number {
  const { fit, trial, pulses } = scene;
  const { rate, distanceMm } = track.expected;
  const halfMm = Math.max(track.expected.spreadMm, RESOLUTION_MM / 2);
  const divided = [near, far, ...pulses.filter((pulse) => pulse !== track.expected)];
  // A sharp pulse feels nothing beyond its edges and can stick in a wrong place, so soft ones go ahead.
  loosen(near, rate.mean / 2, distanceMm.mean - halfMm, SOFT);
  loosen(far, rate.mean / 2, distanceMm.mean + halfMm, SOFT);
  trial.run(histogram, divided);
  loosen(near, rate.mean / 2, trial.values[distanceOf(0)], SHARP);
  loosen(far, rate.mean / 2, trial.values[distanceOf(1)], SHARP);
  trial.run(histogram, divided);
  trial.result(0, near);
  trial.result(1, far);
  const resolved = far.distanceMm.mean - near.distanceMm.mean > 1.2 * RESOLUTION_MM;
  const balanced = Math.min(near.rate.mean, far.rate.mean) > LEAST_SHARE * rate.mean;
  // Two pulses that leave most of the misfit are only reaching for a third.
  const explains = trial.cost < Math.max(fit.cost / 2, 2 * histogram.cells);
  return resolved && balanced && explains ? fit.cost - trial.cost : -Infinity;
}

export function split(scene: Scene, track: Track): void {
  const twin = new Track(far, track.foundIn, track.evidence, scene.pace);
  twin.aliasCosts = track.aliasCosts?.slice();
  twin.confirmed = track.confirmed;
  twin.apartEvidence = APART.most;
  scene.add(twin);
  track.become(near);
  track.expected.copy(near);
}

/** Returns whether the track has become two. */
function trySplit(scene: Scene, histogram: Histogram, track: Track): boolean {
  const suspect = track.estimate.spreadMm > SUSPECT_SPREAD_MM || scene.fit.cost > 3 * histogram.cells;
  const due = track.splitEvidence > 0 || track.age < RETRIAL.split || track.age % RETRIAL.split === 0;
  if (!suspect || !due || scene.full) return false;
  track.splitEvidence = Math.max(0, track.splitEvidence + gainOfSplit(scene, histogram, track) - SPLIT_ALLOWANCE);
  if (track.splitEvidence < SPLIT) return false;
  split(scene, track);
  return true;
}

/** Makes at most one merge or split, since either leaves the fit out of date. */
export function regroup(scene: Scene, histogram: Histogram): void {
  for (const track of scene.tracks) {
    if (track.lost) continue;
    const elder = elderNeighbour(scene, track);
    if (elder && tryMerge(scene, histogram, elder, track)) return;
    if (!elder) track.apartEvidence = track.confirmed ? APART.most : 0;
    if (trySplit(scene, histogram, track)) return;
  }
}
