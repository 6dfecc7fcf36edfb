import { inverseForm } from './cholesky.ts';
import { GROUP_BINS, MAX_CELLS, MAX_GROUPS, type Histogram } from './histogram.ts';

/** Offsets whose variance is less than this share of the noise are not worth their time. */
const NEGLIGIBLE = 0.5;
/** Flicker can keep step with the frames, and so not average out. The offsets get this many times its variance. */
const LASTING = 4;

/** The normal equations of a fit: each unknown's slope in each cell, and the curvature or its factor. */
export interface Equations {
  readonly size: number;
  readonly slopes: Float64Array;
  readonly weights: Float64Array;
  readonly curvature: Float64Array;
}

/** What one frame says about the variance of the offsets. */
export class Scatter {
  /** Both in counts, squared: the estimate, which noise can make negative, and the variance that noise alone gives. */
  variance = NaN;
  noise = NaN;
  /** How many groups' worth of freedom the fit has left, to tell it from. */
  freedom = NaN;
}

const sums = new Float64Array(MAX_CELLS);
const scratch = new Float64Array(MAX_CELLS);

/**
 * A frame's groups of four bins are exposed one after another, so in unsteady light each has its own ambient level.
 * These offsets are unknowns of a fit, but each touches only its own group, so they are solved apart from the rest.
 */
export class GroupOffsets {
  /** Whether they are free to move. */
  active = false;
  /** For each cell, in counts. */
  readonly offsets = new Float64Array(MAX_CELLS);
  /** For one exposure, in counts squared. */
  variance = 0;
  private groups = 0;
  private readonly priorWeights = new Float64Array(MAX_GROUPS);

  /** `variance` is in counts squared, and `ambient` is the rough count of a quiet bin. */
  begin({ periodBins, exposures }: Histogram, variance: number, ambient: number): void {
    if (this.active) this.offsets.fill(0);
    this.groups = periodBins / GROUP_BINS;
    this.active = variance > (NEGLIGIBLE * ambient) / GROUP_BINS;
    this.variance = this.active ? variance : 0;
    for (let group = 0; this.active && group < this.groups; group++) {
      this.priorWeights[group] = exposures[GROUP_BINS * group] / (LASTING * variance);
    }
  }

  /** Finds the best offsets for a model, and returns their cost. */
  settle({ counts }: Histogram, model: Float64Array, weights: Float64Array): number {
    let cost = 0;
    for (let group = 0; this.active && group < this.groups; group++) {
      const first = GROUP_BINS * group;
      let pull = 0;
      for (let bin = first; bin < first + GROUP_BINS; bin++) pull += weights[bin] * (counts[bin] - model[bin]);
      const offset = pull / (weightOf(weights, group) + this.priorWeights[group]);
      for (let bin = first; bin < first + GROUP_BINS; bin++) this.offsets[bin] = offset;
      cost += this.priorWeights[group] * offset * offset;
    }
    return cost;
  }

  /** Takes from the curvature what the offsets could explain as well (its Schur complement). */
  eliminate(equations: Equations): void {
    const { size, curvature, weights } = equations;
    for (let group = 0; group < this.groups; group++) {
      sumSlopes(equations, group);
      const variance = 1 / (weightOf(weights, group) + this.priorWeights[group]);
      for (let row = 0; row < size; row++) {
        const share = variance * sums[row];
        for (let column = 0; column <= row; column++) curvature[row * size + column] -= share * sums[column];
      }
    }
  }

  /** What a fit pays for their freedom, in the units of its cost (Occam's factor). */
  price(weights: Float64Array): number {
    let price = 0;
    for (let group = 0; this.active && group < this.groups; group++) {
      price += Math.log(1 + weightOf(weights, group) / this.priorWeights[group]);
    }
    return price;
  }

  /** Compares what a finished fit leaves in each group with what it should leave (a step of Fisher scoring). */
  scatter({ counts, exposures }: Histogram, model: Float64Array, equations: Equations, result: Scatter): Scatter {
    const { size, curvature, weights } = equations;
    let excess = 0;
    let information = 1e-30;
    let freedom = 0;
    let best = 0;
    for (let group = 0; group < this.groups; group++) {
      const first = GROUP_BINS * group;
      const weight = weightOf(weights, group) / exposures[first];
      const kept = 1 / (1 + LASTING * this.variance * weight);
      let pull = 0;
      for (let bin = first; bin < first + GROUP_BINS; bin++) pull += weights[bin] * (counts[bin] - model[bin]);
      pull *= kept;
      sumSlopes(equations, group);
      const expected = kept * (weight - (kept * inverseForm(curvature, size, sums, scratch)) / exposures[first]);
      excess += (pull * pull) / exposures[first] - expected;
      information += expected * kept * weight;
      freedom += expected / (kept * weight);
      best = Math.max(best, weight);
    }
    result.variance = LASTING * this.variance + excess / information;
    result.noise = 1 / best;
    result.freedom = freedom;
    return result;
  }
}

function weightOf(weights: Float64Array, group: number): number {
  const first = GROUP_BINS * group;
  return weights[first] + weights[first + 1] + weights[first + 2] + weights[first + 3];
}

function sumSlopes({ size, slopes, weights }: Equations, group: number): void {
  const first = GROUP_BINS * group;
  for (let unknown = 0; unknown < size; unknown++) {
    let sum = 0;
    for (let bin = first; bin < first + GROUP_BINS; bin++) sum += weights[bin] * slopes[unknown * MAX_CELLS + bin];
    sums[unknown] = sum;
  }
}
