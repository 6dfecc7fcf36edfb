import { square } from '../ranging/numbers.ts';
import type { Gaussian } from '../ranging/gaussian.ts';
import { GROUP_BINS } from './axis.ts';

/** Noise is learned over this many frames. The first guess is worth a few, and no frame more than so many variances. */
const Learn = { Frames: 500, GuessFrames: 20, MostVariances: 16 } as const;
/** The scatter of a frame's gain, until it is learned and at least. Real parts show up to 7 %. */
const Flutter = { First: 0.05, Least: 0.005 } as const;

/** How much a part's frames vary while nothing moves, beyond the counting of photons. */
export class Noise {
  /** Each cell's variance, over that of its counts. */
  readonly excess: Float64Array;
  /** The variance of a frame's gain. */
  flutter = square(Flutter.First);
  private frames: number = Learn.GuessFrames;

  constructor(cells: number) {
    this.excess = new Float64Array(cells).fill(1);
  }

  /** Takes the contrast of one frame with those before it. */
  learn(residual: Float64Array, weights: Float64Array, gainError: Gaussian): void {
    const share = 1 / (this.frames = Math.min(this.frames + 1, Learn.Frames));
    const surprise = (variances: number, expected: number): number =>
      share * (Math.min(variances, Learn.MostVariances) - expected);
    for (let group = 0; group < weights.length; group += GROUP_BINS) {
      let total = 0;
      for (let cell = group; cell < group + GROUP_BINS; cell++) total += square(weights[cell]);
      for (let cell = group; total > 0 && cell < group + GROUP_BINS; cell++) {
        // The group's own ambient light has taken up a part of each cell's noise.
        const left = 1 - square(weights[cell]) / total;
        this.excess[cell] = Math.max(this.excess[cell] * (1 + surprise(square(residual[cell]), left)), 1);
      }
    }
    const { mean, variance } = gainError;
    this.flutter = Math.max(this.flutter + variance * surprise(square(mean) / variance, 1), square(Flutter.Least));
  }
}
