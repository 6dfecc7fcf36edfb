import { rateOf } from './fit.ts';
import { Gaussian } from './gaussian.ts';
import { PERIOD_DIFFERENCE_BINS, type Histogram } from './histogram.ts';
import { impliedReflectance } from './pulse.ts';
import type { Scene } from './scene.ts';
import type { Track } from './track.ts';

/** Even a white wall in the dark is lost in noise from here on. */
const FARTHEST_MM = 8500;
/** The lead in cost that settles the matter. */
const DECISIVE = 10;
/** The most that one frame counts for. Without a limit, a track would be drawn to any brighter stranger. */
const MAX_EVIDENCE = 25;

const reading = new Gaussian();

/** Far objects are rarer than near ones, and few are brighter than a white wall. */
const priorCost = (rate: number, mm: number): number =>
  mm / 1500 + 4 * Math.log(Math.max(1, impliedReflectance(rate, mm)));

const cheapest = (costs: number[]): number => costs.indexOf(Math.min(...costs));

/**
 * One timing gives a distance only up to a whole number of its periods. In a frame of the other timing those places
 * fall on different bins. This tries each, moves the track to the best so far, and settles it once that is clear.
 */
export function placeAmongAliases(scene: Scene, track: Track, periodMm: number, histogram: Histogram): void {
  const { trial, pulses } = scene;
  const costs = track.aliasCosts;
  if (!costs) return;
  if (costs.length > 0) {
    track.shift(-cheapest(costs) * periodMm);
  } else {
    const distinct = histogram.periodBins / PERIOD_DIFFERENCE_BINS;
    do costs.push(priorCost(track.rate, track.mm + costs.length * periodMm));
    while (costs.length < distinct && track.mm + costs.length * periodMm < FARTHEST_MM);
  }

  const index = pulses.indexOf(track.expected);
  for (let alias = 0; alias < costs.length; alias++) {
    trial.run(histogram, pulses);
    const signal = trial.read(rateOf(index), reading).significance();
    costs[alias] += Math.min(trial.strain(), MAX_EVIDENCE) - Math.min(signal, MAX_EVIDENCE);
    track.shift(periodMm);
  }

  const best = cheapest(costs);
  track.shift((best - costs.length) * periodMm);
  if (costs.every((cost, alias) => alias === best || cost > costs[best] + DECISIVE)) track.aliasCosts = undefined;
}
