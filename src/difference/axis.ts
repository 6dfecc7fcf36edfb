import type { Shape } from '../ranging/fit.ts';
import type { Histogram } from '../ranging/histogram.ts';
import { modulo } from '../ranging/numbers.ts';
import { Part } from '../ranging/part.ts';
import { Outline, withTail } from '../ranging/pulse.ts';
import type { DistanceMode } from '../vl53l3cx/settings.ts';

/** The distances at which light is looked for: a third of a bin apart, from the window to past the sensor's reach. */
export const Places = { FirstMm: -128, StepMm: 64, Count: 96 } as const;
/** The spread of a pulse's edges, in bins. It is that of a flat surface, since neighbouring places add up to a deep one. */
const SPREAD = 0.1;
const LEAST_SHARE = 0.002;
const NUDGE_MM = 16;
/** A pulse and its tail cover at most five bins of each timing. */
const PULSE_CELLS = 10;

/** Light that comes back from one distance, in kcps a SPAD. In a difference it is negative where light was lost. */
export interface Echo {
  mm: number;
  rate: number;
}

export const mmOfPlace = (place: number): number => Places.FirstMm + place * Places.StepMm;

/**
 * The bins of both timings as one row of cells, and where light from each distance falls among them.
 */
export class Axis {
  readonly cells: number;
  /** Each timing's first cell, then the end. */
  readonly starts: number[];
  /** How often a frame exposes each cell. */
  readonly repeats: number[];
  readonly binMm: number;
  /** How many places are within reach. */
  readonly places: number;
  zeroBins: number[] = [];
  private readonly outline = new Outline();
  /** The cells that a pulse from each place falls in, and its share in each, as rows that are padded with shares of 0. */
  private readonly pulseCells = new Uint8Array(Places.Count * PULSE_CELLS);
  private readonly pulseShares = new Float32Array(Places.Count * PULSE_CELLS);
  private width = 0;
  private tail = 0;

  constructor(
    histograms: readonly Histogram[],
    readonly mode: DistanceMode,
  ) {
    const [a, b] = histograms;
    this.cells = a.periodBins + b.periodBins;
    this.starts = [0, a.periodBins, this.cells];
    this.repeats = histograms.flatMap(({ exposures, periodBins }) => [...exposures.subarray(0, periodBins)]);
    this.binMm = a.binMm;
    // Both timings repeat together after this many bins, which in short mode is within reach.
    const commonBins = (a.periodBins * b.periodBins) / (b.periodBins - a.periodBins);
    this.places = Math.min(Places.Count, Math.floor((commonBins * a.binMm) / Places.StepMm));
  }

  /** Takes the phase of zero distance in each timing, which the chip finds anew at every start, and ranging's pulse. */
  align(zeroBins: number[], { widthBins, tail }: Shape = new Part()): void {
    [this.zeroBins, this.width, this.tail] = [zeroBins, widthBins.mean - Math.sqrt(widthBins.variance), tail.mean];
    this.pulseShares.fill(0);
    for (let place = 0; place < this.places; place++) {
      const light = this.draw([{ mm: mmOfPlace(place), rate: 1 }]);
      const brightest = [...light.keys()]
        .filter((cell) => light[cell] > LEAST_SHARE)
        .sort((a, b) => light[b] - light[a]);
      brightest.slice(0, PULSE_CELLS).forEach((cell, at) => {
        this.pulseCells[place * PULSE_CELLS + at] = cell;
        this.pulseShares[place * PULSE_CELLS + at] = light[cell];
      });
    }
  }

  /** A matched filter: for each place, the sum of some values of the cells times its pulse, or times the square of that. */
  match(values: Float64Array, sums: Float64Array, squared = false): Float64Array {
    const { pulseCells, pulseShares } = this;
    for (let place = 0, at = 0; place < this.places; place++) {
      let sum = 0;
      for (const end = at + PULSE_CELLS; at < end; at++) {
        sum += pulseShares[at] * (squared ? pulseShares[at] : 1) * values[pulseCells[at]];
      }
      sums[place] = sum;
    }
    return sums;
  }

  /** Fills in the rate in each cell that light from one place gives. */
  drawPlace(place: number, rate: number, rates: Float64Array): Float64Array {
    rates.fill(0);
    for (let at = place * PULSE_CELLS; at < (place + 1) * PULSE_CELLS; at++) {
      rates[this.pulseCells[at]] += rate * this.pulseShares[at];
    }
    return rates;
  }

  /** How the rate in each cell changes for each mm by which these echoes move away. */
  drawShift(echoes: readonly Echo[]): Float64Array {
    return this.draw(
      echoes.flatMap(({ mm, rate }) => [-NUDGE_MM, NUDGE_MM].map((by) => ({ mm: mm + by, rate: rate / (2 * by) }))),
    );
  }

  /** The rate in each cell that these echoes give. */
  draw(echoes: readonly Echo[]): Float64Array {
    const { outline, starts, tail } = this;
    const rates = new Float64Array(this.cells);
    for (const { mm, rate } of echoes) {
      this.zeroBins.forEach((zero, timing) => {
        outline.draw(zero + mm / this.binMm, this.width, SPREAD);
        for (let at = 0; at < outline.length; at++) {
          const bin = modulo(outline.firstBin + at, starts[timing + 1] - starts[timing]);
          rates[starts[timing] + bin] += rate * withTail(outline.share, at, tail);
        }
      });
    }
    return rates;
  }
}
