import type { Fit } from './fit.ts';
import type { Histogram } from './histogram.ts';
import { impliedReflectance, type Pulse } from './pulse.ts';
import type { Track } from './track.ts';

/** The nearest distance that a pulse is given. An uncalibrated offset puts a surface on the window below zero. */
export const NEAREST_MM = -200;
/** Two periods that differ by four bins repeat together after this many bins of the one, times the other's over 4. */
const PERIOD_DIFFERENCE = 4;
/** Nothing but a mirror shows from further away. */
const FARTHEST_MM = 8500;
/** The lead in cost that settles the matter. */
const DECISIVE = 10;

/** Far objects are rarer than near ones, and few are brighter than a white wall. */
function priorCost(rate: number, mm: number): number {
  return mm / 1500 + 4 * Math.log(Math.max(1, impliedReflectance(rate, mm)));
}

/**
 * One timing gives a distance only up to a whole number of its periods. In a frame of the other timing those places
 * fall on different bins: this tries each, moves the track to the best so far, and settles it once that is clear.
 */
export function placeAmongAliases(
  track: Track,
  foundIn: Histogram,
  histogram: Histogram,
  pulses: readonly Pulse[],
  trial: Fit,
): void {
  const costs = track.aliasCosts;
  if (!costs) return;
  const { periodMm } = foundIn;
  if (costs.length === 0) {
    const distinct = histogram.periodBins / PERIOD_DIFFERENCE;
    for (let mm = track.mm; mm < FARTHEST_MM && costs.length < distinct; mm += periodMm) {
      costs.push(priorCost(track.rate.mean, mm));
    }
  } else {
    track.shift(-cheapest(costs) * periodMm);
  }
  for (let alias = 0; alias < costs.length; alias++) {
    costs[alias] += trial.run(histogram, pulses);
    track.shift(periodMm);
  }
  const best = cheapest(costs);
  track.shift((best - costs.length) * periodMm);
  if (costs.every((cost, alias) => alias === best || cost > costs[best] + DECISIVE)) track.aliasCosts = undefined;
}

const cheapest = (costs: number[]): number => costs.indexOf(Math.min(...costs));
