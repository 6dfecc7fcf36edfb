import { Gaussian } from '../ranging/gaussian.ts';
import { square } from '../ranging/numbers.ts';
import { GROUP_BINS, type Axis, type Place } from './axis.ts';
import { Noise } from './noise.ts';
import type { View } from './view.ts';

/** How far a view may be from another and still show the same thing, as standard deviations. */
export interface Tolerance {
  /** Of all its light together, as the laser's power changes it. */
  gain: number;
  /** Of each cell's light by itself. */
  share: number;
  /** Of each surface's distance. */
  mm: number;
}

export const EXACT: Tolerance = { gain: 0, share: 0, mm: 0 };
/** The contrast that noise reaches once in 50 million. */
export const CERTAIN = 5.5;
/** Enough to say that a difference which was certain is still there. Noise reaches it once in 4,000. */
export const LIKELY = 3.5;

/** The timing of each frame wobbles by this much. */
const JITTER_MM = 1.2;
/** A real part's gain strays for about this many frames of a timing in a row, so it averages out slowly. */
const FLUTTER_FRAMES = 3;
/** SPADs are not alike: more of them give more light, give or take this share for each factor of e. */
const SPAD_MISMATCH = 0.1;
/** A lamp on the mains makes a frame's groups differ by about this share of the ambient light. */
const FLICKER = 0.05;
/** A real pulse's edge differs from the model's by about this share of its height. */
const SHAPE = 0.03;
/** A standard deviation, in kcps a SPAD, that rules nothing out. */
const ANY_RATE = 1e4;

export function dot(one: Float64Array, other: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < one.length; at++) sum += one[at] * other[at];
  return sum;
}

/** Takes a multiple of one vector from another. */
export function subtract(from: Float64Array, times: number, vector: Float64Array): void {
  for (let at = 0; at < from.length; at++) from[at] -= times * vector[at];
}

/**
 * How one view differs from another, in standard deviations. Ambient light and gain are fitted and taken out. Each of
 * these excuses has an entry of its own after the cells, which holds how unlikely its fitted value is.
 */
export class Contrast {
  readonly noise: Noise;
  readonly residual: Float64Array;
  /** One over each cell's standard deviation, or 0 where a view lacks the timing. */
  readonly weights: Float64Array;
  /** How much brighter the last timing of the view was, and how much was to be expected. */
  readonly gainError = new Gaussian();
  degrees = 0;
  /** One over the standard deviation of each group's own ambient light. */
  private readonly firmness: Float64Array;
  /** Orthonormal: each timing's gain, then its ambient light. */
  private readonly excuses: Float64Array[];
  private readonly spares: Float64Array[] = [];
  private inUse: Float64Array[] = [];

  constructor(readonly axis: Axis) {
    const size = axis.cells + axis.cells / GROUP_BINS + 4;
    this.noise = new Noise(axis.cells);
    this.residual = new Float64Array(size);
    this.excuses = Array.from({ length: 4 }, () => new Float64Array(size));
    this.weights = new Float64Array(axis.cells);
    this.firmness = new Float64Array(axis.cells / GROUP_BINS);
  }

  /**
   * Gives the chi-square as a normal deviate, which is about 0 for the same scene. Lamps are switched and remote controls
   * flash within a frame, so each group of cells may be brighter or darker as a whole for nothing.
   */
  compare(view: View, reference: View, tolerance: Tolerance): number {
    this.prepare(view, reference, tolerance, false);
    if (this.degrees === 0) return 0;
    const spread = 2 / (9 * this.degrees);
    return (Math.cbrt(dot(this.residual, this.residual) / this.degrees) - 1 + spread) / Math.sqrt(spread);
  }

  /** To place a difference, the groups must hold together. To fit it, the model's own errors must be allowed for. */
  prepare(view: View, reference: View, tolerance: Tolerance, fitting: boolean): void {
    const { weights, residual, excuses } = this;
    residual.fill(0);
    weights.fill(0);
    this.inUse = [];
    this.degrees = 0;
    for (let timing = 0; timing < 2; timing++) {
      if (view.exposure[timing] === 0 || reference.exposure[timing] === 0) continue;
      const first = this.axis.starts[timing];
      const end = this.axis.starts[timing + 1];
      const perFrame = 1 / view.frames[timing] + 1 / reference.frames[timing];
      this.weigh(timing, view, reference, tolerance, perFrame, fitting ? SHAPE : 0);
      this.degrees += (end - first) * (1 - 1 / GROUP_BINS);
      const ambient = fitting ? Math.max(view.ambient(timing), reference.ambient(timing), 0) : 0;
      const flicker = fitting ? FLICKER * ambient * Math.sqrt(perFrame) + 1 / ANY_RATE : ANY_RATE;
      for (let cell = first; cell < end; cell += GROUP_BINS) this.firmness[cell / GROUP_BINS] = 1 / flicker;
      if (fitting) {
        excuses[2 + timing].fill(0).set(weights.subarray(first, end), first);
        this.allow(2 + timing, square(ANY_RATE));
      }
      const spads = reference.spads && SPAD_MISMATCH * Math.log(view.spads / reference.spads);
      const runs = Math.min(FLUTTER_FRAMES * perFrame, Math.max(perFrame, 1));
      const variance = square(tolerance.gain) + square(spads) + this.noise.flutter * runs;
      const norm = this.allow(timing, variance);
      const information = Math.max(square(norm) - 1 / variance, 1);
      this.gainError.set((dot(excuses[timing], residual) * norm) / information, variance + 1 / information);
    }
    this.excuse(residual);
  }

  /** A vector to work in, which lasts until its number is asked for again. Typed arrays are slow to make. */
  spare(index: number): Float64Array {
    return (this.spares[index] ??= new Float64Array(this.residual.length));
  }

  /** What these rates would do to the residual, in a spare vector. */
  effectOf(rates: Float64Array, spare = 0): Float64Array {
    const vector = this.spare(spare).fill(0);
    for (let cell = 0; cell < this.weights.length; cell++) vector[cell] = rates[cell] * this.weights[cell];
    return this.excuse(vector);
  }

  /** The square of the effect of a rate of 1 at a place, less what ambient light and gain would take up. */
  strengthAt({ cells, shares }: Place): number {
    const { weights } = this;
    let sum = 0;
    for (let at = 0; at < cells.length; at++) sum += square(shares[at] * weights[cells[at]]);
    for (const excuse of this.inUse) {
      let along = 0;
      for (let at = 0; at < cells.length; at++) along += shares[at] * weights[cells[at]] * excuse[cells[at]];
      sum -= square(along);
    }
    return sum;
  }

  private excuse(vector: Float64Array): Float64Array {
    const { weights, firmness } = this;
    for (let group = 0; group < firmness.length; group++) {
      const first = group * GROUP_BINS;
      const own = weights.length + group;
      if (weights[first] === 0) continue;
      let along = firmness[group] * vector[own];
      let total = square(firmness[group]);
      for (let cell = first; cell < first + GROUP_BINS; cell++) {
        along += weights[cell] * vector[cell];
        total += square(weights[cell]);
      }
      along /= total;
      for (let cell = first; cell < first + GROUP_BINS; cell++) vector[cell] -= weights[cell] * along;
      vector[own] -= firmness[group] * along;
    }
    for (const excuse of this.inUse) subtract(vector, dot(excuse, vector), excuse);
    return vector;
  }

  /** Puts an excuse to use, once its cells are filled in. Gives its length. */
  private allow(index: number, variance: number): number {
    const vector = this.excuses[index];
    vector[vector.length - 1 - index] = 1 / Math.sqrt(variance);
    const norm = Math.sqrt(dot(this.excuse(vector), vector));
    subtract(vector, 1 - 1 / norm, vector);
    this.inUse.push(vector);
    return norm;
  }

  private weigh(
    timing: number,
    view: View,
    reference: View,
    { share, mm }: Tolerance,
    perFrame: number,
    shape: number,
  ): void {
    const { weights, residual, axis } = this;
    const first = axis.starts[timing];
    const end = axis.starts[timing + 1];
    const seen = view.rates;
    const known = reference.rates;
    const seenCount = 1 / view.exposure[timing];
    const knownCount = 1 / reference.exposure[timing];
    const gain = this.excuses[timing].fill(0);
    const shiftVariance = (square(mm) + square(JITTER_MM) * perFrame) / square(axis.binMm);
    const ambient = reference.ambient(timing);
    for (let group = first; group < end; group += GROUP_BINS) {
      let brighter = 0;
      for (let cell = group; cell < group + GROUP_BINS; cell++) brighter += (seen[cell] - known[cell]) / GROUP_BINS;
      for (let cell = group; cell < group + GROUP_BINS; cell++) {
        const before = cell === first ? end - 1 : cell - 1;
        const after = cell + 1 === end ? first : cell + 1;
        const change = seen[cell] - known[cell];
        // Halfway between what was counted and what was expected: a low count alone would claim too little noise.
        const expected = Math.max(seen[cell] + known[cell] + brighter, seen[cell], 0) / 2 + seenCount;
        const counting = (expected * seenCount + Math.max(known[cell], 0) * knownCount) / axis.repeats[cell];
        const edge = steepest(known[before], known[cell], known[after]);
        const newEdge = shape && steepest(seen[before] - known[before], change, seen[after] - known[after]);
        const slack = square(share * (known[cell] - ambient)) + shiftVariance * edge + square(shape) * newEdge;
        weights[cell] = 1 / Math.sqrt(this.noise.excess[cell] * counting + slack);
        residual[cell] = weights[cell] * change;
        gain[cell] = weights[cell] * (known[cell] - ambient);
      }
    }
  }
}

/** The square of a cell's larger step to a neighbour. */
const steepest = (before: number, here: number, after: number): number =>
  Math.max(square(here - before), square(here - after));
