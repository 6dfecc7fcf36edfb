import type { Frame } from '../vl53l3cx/frame.ts';
import { histogramsOf } from './histogram.ts';
import type { Corrections, RangingSetup } from './types.ts';

/** The axis starts this far before zero, so that a pulse at zero is drawn whole. */
export const LEAD_MM = 300;

export interface Profile {
  /** The middle of each bin, ascending. A return from beyond the last one wraps around to the start. */
  mm: number[];
  /** The rate of photons in each bin, ambient light included. */
  mcps: number[];
}

/** One frame's folded histogram on a distance axis. Timings A and B have axes of different lengths. */
export function profileOf(frame: Frame, setup: RangingSetup, corrections: Corrections = {}): Profile {
  const histogram = histogramsOf(setup, corrections)[frame.streamCount & 1];
  histogram.load(frame);
  const points = Array.from({ length: histogram.periodBins }, (_, bin) => ({
    mm: histogram.distanceOf(bin + 0.5, -LEAD_MM),
    mcps: histogram.counts[bin] / histogram.exposureUs,
  })).sort((a, b) => a.mm - b.mm);
  return { mm: points.map(({ mm }) => mm), mcps: points.map(({ mcps }) => mcps) };
}
