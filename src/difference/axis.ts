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

/** Light that comes back from one distance, in kcps a SPAD. In a difference it is negative where light was lost. */
export interface Echo {
  mm: number;
  rate: number;
}

/** The cells that a pulse from one place falls in, and its share in each. */
export interface Place {
  mm: number;
  cells: number[];
  shares: number[];
}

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
  places: Place[] = [];
  zeroBins: number[] = [];
  private readonly outline = new Outline();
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
  }

  /** Takes the phase of zero distance in each timing, which the chip finds anew at every start, and ranging's pulse. */
  align(zeroBins: number[], { widthBins, tail }: Shape = new Part()): void {
    [this.zeroBins, this.width, this.tail] = [zeroBins, widthBins.mean - Math.sqrt(widthBins.variance), tail.mean];
    // Both timings repeat together after this many bins, which in short mode is within reach.
    const [a, b] = [this.starts[1], this.cells - this.starts[1]];
    const length = Math.min(Places.Count, Math.floor((((a * b) / (b - a)) * this.binMm) / Places.StepMm));
    this.places = Array.from({ length }, (_, index) => {
      const mm = Places.FirstMm + index * Places.StepMm;
      const light = this.draw([{ mm, rate: 1 }]);
      const cells = [...light.keys()].filter((cell) => light[cell] > LEAST_SHARE);
      return { mm, cells, shares: cells.map((cell) => light[cell]) };
    });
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
