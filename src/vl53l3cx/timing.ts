import { MODES } from './modes.ts';
import type { DistanceMode } from './settings.ts';

const FRAME_OVERHEAD_US = 1700;
const EXPOSURES_PER_FRAME = 6;

export const periodBins = (periodRegister: number): number => (periodRegister + 1) * 2;

/** How many macro periods fit in a time. Every division rounds down, as on the chip. */
export function macroPeriods(us: number, fastOsc: number, periodRegister: number): number {
  const pll = Math.floor(2 ** 30 / fastOsc);
  const macro = Math.floor((Math.floor((2304 * pll) / 64) * periodBins(periodRegister)) / 64);
  return Math.floor((us * 4096 + Math.floor(macro / 2)) / macro);
}

/** A timeout as its registers hold it: a number of halvings, then what is left of `periods − 1`. */
export function encodeTimeout(periods: number): [halvings: number, rest: number] {
  let [halvings, rest] = [0, Math.max(0, periods - 1)];
  for (; rest > 0xff; rest >>= 1) halvings++;
  return [halvings, rest];
}

export const decodeTimeout = ([halvings, rest]: readonly [number, number]): number => (rest << halvings) + 1;

export function rangeTimeout(timingBudgetMs: number, fastOsc: number, periodRegister: number): [number, number] {
  const us = Math.floor((Math.round(timingBudgetMs * 1000) - FRAME_OVERHEAD_US) / EXPOSURES_PER_FRAME);
  return encodeTimeout(macroPeriods(us, fastOsc, periodRegister));
}

/** One of the two timings that the chip alternates between. */
export interface Timing {
  periodBins: number;
  sequence: readonly number[];
  /** The width of a bin. */
  binNs: number;
  /** How long one bin of a frame was exposed. */
  exposureUs: number;
}

/** Timings A and B, which even and odd stream counts use. */
export function timingsOf(mode: DistanceMode, timingBudgetMs: number, fastOsc: number): [Timing, Timing] {
  const binNs = 1000 / ((16 * fastOsc) / 1024);
  const timing = (index: 0 | 1): Timing => {
    const period = MODES[mode].periods[index];
    const periods = decodeTimeout(rangeTimeout(timingBudgetMs, fastOsc, period));
    return {
      periodBins: periodBins(period),
      sequence: MODES[mode].sequences[index],
      binNs,
      exposureUs: (2048 * binNs * (periods + 1)) / 1000,
    };
  };
  return [timing(0), timing(1)];
}
