import type { Histogram } from '../ranging/histogram.ts';
import { square } from '../ranging/numbers.ts';
import type { Axis, Echo } from './axis.ts';

const NOISELESS = 1e9;

/** What the sensor saw over some time: the mean of its frames, for each timing. */
export class View {
  /** In kcps a SPAD, ambient light included, so that neither the budget nor the SPAD count changes them. */
  readonly rates: Float64Array;
  /** The counts that a rate of 1 has left in a cell, which says how noisy the rates are. 0 before a timing's first frame. */
  readonly exposure = [0, 0];
  /** How many frames that is worth. */
  readonly frames = [0, 0];
  spads = 0;
  /** The variance of the ambient light from one group of cells to the next, in one of its frames. */
  unevenness = 0;

  constructor(readonly axis: Axis) {
    this.rates = new Float64Array(axis.cells);
  }

  /** What these echoes would look like, with no noise and no ambient light. */
  static of(axis: Axis, echoes: readonly Echo[]): View {
    const view = new View(axis);
    view.rates.set(axis.draw(echoes));
    view.exposure.fill(NOISELESS);
    view.frames.fill(NOISELESS);
    return view;
  }

  /** Whether it has both timings, which it takes to tell a distance from its alias. */
  get whole(): boolean {
    return this.exposure[0] > 0 && this.exposure[1] > 0;
  }

  /** The darkest cell of a timing, which holds little else. */
  ambient(timing: number): number {
    let least = Infinity;
    for (let cell = this.axis.starts[timing]; cell < this.axis.starts[timing + 1]; cell++) {
      least = Math.min(least, this.rates[cell]);
    }
    return least;
  }

  clear(): this {
    this.exposure[0] = this.exposure[1] = 0;
    return this;
  }

  clone(): View {
    return new View(this.axis).add(this);
  }

  /** Becomes one frame. */
  load({ parity, counts, periodBins, countsPerRate, spads, flicker, flash }: Histogram): this {
    const first = this.axis.starts[parity];
    for (let bin = 0; bin < periodBins; bin++) this.rates[first + bin] = counts[bin] / countsPerRate;
    this.clear();
    this.exposure[parity] = countsPerRate;
    this.frames[parity] = 1;
    this.spads = spads;
    this.unevenness = flicker + flash;
    return this;
  }

  /** Averages another view in. With a least share, the past fades. */
  add(other: View, leastShare = 0): this {
    const { rates, exposure, frames } = this;
    const { starts } = this.axis;
    for (let timing = 0; timing < 2; timing++) {
      const had = exposure[timing];
      const more = other.exposure[timing];
      if (more === 0) continue;
      const share = Math.max(more / (had + more), leastShare);
      for (let cell = starts[timing]; cell < starts[timing + 1]; cell++) {
        rates[cell] += share * (other.rates[cell] - rates[cell]);
      }
      exposure[timing] = worth(had, more, share);
      frames[timing] = worth(frames[timing], other.frames[timing], share);
      this.spads += share * (other.spads - this.spads);
      this.unevenness += share * (other.unevenness - this.unevenness);
    }
    return this;
  }
}

const worth = (old: number, fresh: number, share: number): number =>
  share >= 1 ? fresh : 1 / (square(1 - share) / old + square(share) / fresh);
