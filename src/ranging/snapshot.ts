import { isMapping } from '../text/mapping.ts';
import { MAX_PULSES } from './fit.ts';
import type { Gaussian } from './gaussian.ts';
import { Pulse } from './pulse.ts';
import { FIRST_TRACK, type Scene } from './scene.ts';
import { AMPLE, Track } from './track.ts';

/** A mean and its variance. */
type Belief = [number, number];

/** What ranging takes more than a few frames to learn. */
export interface RangingSnapshot {
  /** The pulse's width and tail, and the skew between the timings. */
  part: Belief[];
  /** The window's rate, and its distance in each timing. */
  glare: Belief[];
  /** Each object's rate, distance and blur. */
  objects: Belief[][];
}

const LARGEST = { mean: 1e6, variance: 1e12 } as const;

const ofPart = ({ part }: Scene): Gaussian[] => [part.widthBins, part.tail, part.skewMm];
const ofGlare = ({ glare }: Scene): Gaussian[] => [glare.rate, ...glare.distancesMm];
const ofPulse = ({ rate, distanceMm, blur }: Pulse): Gaussian[] => [rate, distanceMm, blur];

const short = (value: number): number => Number(value.toPrecision(6));
const save = (values: Gaussian[]): Belief[] => values.map(({ mean, variance }) => [short(mean), short(variance)]);
const load = (values: Gaussian[], beliefs: Belief[]): void => values.forEach((value, at) => value.set(...beliefs[at]));

const isBelief = (value: unknown): boolean =>
  Array.isArray(value) &&
  value.length === 2 &&
  value.every(Number.isFinite) &&
  Math.abs(value[0] as number) <= LARGEST.mean &&
  value[1] > 0 &&
  value[1] <= LARGEST.variance;
const isTriple = (value: unknown): boolean => Array.isArray(value) && value.length === 3 && value.every(isBelief);

export const isRangingSnapshot = (value: unknown): value is RangingSnapshot =>
  isMapping(value) &&
  Array.isArray(value.objects) &&
  value.objects.length <= MAX_PULSES - FIRST_TRACK &&
  [value.part, value.glare, ...(value.objects as unknown[])].every(isTriple);

export function saveScene(scene: Scene): RangingSnapshot {
  const objects = scene.tracks.filter(({ confirmed }) => confirmed).map(({ estimate }) => save(ofPulse(estimate)));
  return { part: save(ofPart(scene)), glare: save(ofGlare(scene)), objects: objects.filter(isTriple) };
}

export function loadScene(scene: Scene, { part, glare, objects }: RangingSnapshot): void {
  load(ofPart(scene), part);
  load(ofGlare(scene), glare);
  for (const beliefs of objects) {
    const pulse = new Pulse();
    load(ofPulse(pulse), beliefs);
    const track = new Track(pulse, 0, AMPLE, scene.pace);
    [track.confirmed, track.aliasCosts, track.age] = [true, undefined, scene.pace.historyFrames];
    scene.add(track);
  }
}
