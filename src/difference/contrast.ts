import { Gaussian } from '../ranging/gaussian.ts';
import { GROUP_BINS } from '../ranging/histogram.ts';
import { clamp, square } from '../ranging/numbers.ts';
import { Places, type Axis } from './axis.ts';
import type { View } from './view.ts';

/** How far a view may be from another and still show the same thing, as standard deviations. */
export interface Tolerance {
  /** Of all its light together, as the laser's power changes it. */
  gain: number;
  /** Of each cell's light by itself. */
  share: number;
  /** Of each surface's distance. */
  mm: number;
  /** Of the ambient light, in kcps a SPAD, where `evenLight` holds. Any unless given. */
  ambient?: number;
  /** How many times the variance of what sways is allowed for. 1 unless given. */
  sway?: number;
  /** A gust may raise that this many times, but only as far as the cells that sway most show one. */
  gust?: number;
  /** Takes it that no lamp was switched and no remote control flashed, which shows a faint difference better. */
  evenLight?: boolean;
}

/** How a difference matches a pattern of light. Its best multiple is `along / strength`, give or take `strength ** -0.5`. */
export interface Projection {
  along: number;
  /** The chi-square that the pattern would have by itself. */
  strength: number;
}

export const EXACT: Tolerance = { gain: 0, share: 0, mm: 0 };
/** The contrast that noise reaches once in 50 million. */
export const CERTAIN = 5.5;
/** Enough to say that a difference which was certain is still there. Noise reaches it once in 4,000. */
export const LIKELY = 3.5;
/** Someone with less contrast than this is at the edge of what can be seen. */
export const FAINT = 25;

/** The timing of each frame wobbles by this much. */
const JITTER_MM = 1.2;
/** A real part's gain strays for about this many frames of a timing in a row, so it averages out slowly. */
const FLUTTER_FRAMES = 3;
/** SPADs are not alike: more of them give more light, give or take this share for each factor of e. */
const SPAD_MISMATCH = 0.1;
/** The share of a lamp's flicker that does not average out, where the budget is in step with the mains. */
const IN_STEP = 0.1;
/** A real pulse's edge differs from the model's by about this share of its height. */
const SHAPE = 0.03;
/** A standard deviation, in kcps a SPAD, that rules nothing out. */
const ANY_RATE = 1e4;
/** Noise is learned over this many frames. The first guess is worth a few, and no frame more than so many variances. */
const Learn = { Frames: 500, GuessFrames: 20, MostVariances: 16 } as const;
/** The scatter of a frame's gain, until it is learned and at least. Real parts show up to 7 %. */
const Flutter = { First: 0.05, Least: 0.005 } as const;

const alongs = new Float64Array(Places.Count);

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
 * these nuisance parameters has an entry of its own after the cells, which holds how unlikely its fitted value is.
 */
export class Contrast {
  /** Each cell's variance while nothing moves, over that of its counts. */
  readonly excess: Float64Array;
  /** The variance of a frame's gain. */
  flutter = square(Flutter.First);
  /** The variance that things which sway add to each cell's rate. */
  readonly sway: Float64Array;
  readonly residual: Float64Array;
  /** One over each cell's standard deviation, or 0 where a view lacks the timing. */
  readonly weights: Float64Array;
  /** How much brighter the last timing of the view was, and how much was to be expected. */
  private readonly gainError = new Gaussian();
  degrees = 0;
  /** How many frames the noise was learned from. */
  learned: number = Learn.GuessFrames;
  /** One over the standard deviation of each group's own ambient light. */
  private readonly precision: Float64Array;
  /** Orthonormal: each timing's gain, then its ambient light. */
  private readonly nuisances: Float64Array[];
  private readonly weighted: Float64Array;
  private readonly spares: Float64Array[] = [];
  private inUse: Float64Array[] = [];

  constructor(readonly axis: Axis) {
    const size = axis.cells + axis.cells / GROUP_BINS + 4;
    this.excess = new Float64Array(axis.cells).fill(1);
    this.sway = new Float64Array(axis.cells);
    this.residual = new Float64Array(size);
    this.nuisances = Array.from({ length: 4 }, () => new Float64Array(size));
    this.weights = new Float64Array(axis.cells);
    this.weighted = new Float64Array(axis.cells);
    this.precision = new Float64Array(axis.cells / GROUP_BINS);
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
    const { weights, residual, nuisances } = this;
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
      const even = fitting || tolerance.evenLight;
      this.degrees += end - first - (even ? 1 : (end - first) / GROUP_BINS);
      const uneven = Math.max(view.unevenness, reference.unevenness) * (perFrame + (fitting ? 0 : IN_STEP));
      const flicker = even ? Math.sqrt(uneven) + 1 / ANY_RATE : ANY_RATE;
      for (let cell = first; cell < end; cell += GROUP_BINS) this.precision[cell / GROUP_BINS] = 1 / flicker;
      if (even) {
        nuisances[2 + timing].fill(0).set(weights.subarray(first, end), first);
        this.allow(2 + timing, square(tolerance.ambient ?? ANY_RATE));
      }
      const spads = reference.spads && SPAD_MISMATCH * Math.log(view.spads / reference.spads);
      const runs = Math.min(FLUTTER_FRAMES * perFrame, Math.max(perFrame, 1));
      const variance = square(tolerance.gain) + square(spads) + this.flutter * runs;
      const norm = this.allow(timing, variance);
      const information = Math.max(square(norm) - 1 / variance, 1);
      this.gainError.set((dot(nuisances[timing], residual) * norm) / information, variance + 1 / information);
    }
    this.marginalise(residual);
  }

  /** Learns how much a part's frames vary, beyond the counting of photons, from the frame that was just compared. */
  learnNoise(): void {
    if (this.degrees === 0) return;
    const { residual, weights, excess } = this;
    const share = 1 / (this.learned = Math.min(this.learned + 1, Learn.Frames));
    const surprise = (variances: number, expected: number): number =>
      share * (Math.min(variances, Learn.MostVariances) - expected);
    for (let group = 0; group < weights.length; group += GROUP_BINS) {
      let total = 0;
      for (let cell = group; cell < group + GROUP_BINS; cell++) total += square(weights[cell]);
      for (let cell = group; total > 0 && cell < group + GROUP_BINS; cell++) {
        // The group's own ambient light has taken up a part of each cell's noise.
        const left = 1 - square(weights[cell]) / total;
        excess[cell] = Math.max(excess[cell] * (1 + surprise(square(residual[cell]), left)), 1);
      }
    }
    const { mean, variance } = this.gainError;
    this.flutter = Math.max(this.flutter + variance * surprise(square(mean) / variance, 1), square(Flutter.Least));
  }

  /** A vector to work in, which lasts until its number is asked for again. Typed arrays are slow to make. */
  spare(index: number): Float64Array {
    return (this.spares[index] ??= new Float64Array(this.residual.length));
  }

  /** What these rates would do to the residual, in a spare vector. */
  effectOf(rates: Float64Array, spare = 0): Float64Array {
    const vector = this.spare(spare).fill(0);
    for (let cell = 0; cell < this.weights.length; cell++) vector[cell] = rates[cell] * this.weights[cell];
    return this.marginalise(vector);
  }

  /** Projects the residual on a pattern of rates. */
  project(rates: Float64Array): Projection {
    const effect = this.effectOf(rates);
    return { along: dot(effect, this.residual), strength: dot(effect, effect) };
  }

  /** For each place, the effect of a rate of 1 there times a vector from which the nuisances are gone. */
  match(vector: Float64Array, sums: Float64Array, squared = false): Float64Array {
    const { weights, weighted } = this;
    for (let cell = 0; cell < weights.length; cell++) weighted[cell] = weights[cell] * vector[cell];
    return this.axis.match(weighted, sums, squared);
  }

  /** For each place, the square of that effect, less what ambient light and gain would take up. */
  strengths(sums: Float64Array): void {
    this.match(this.weights, sums, true);
    for (const nuisance of this.inUse) {
      this.match(nuisance, alongs);
      for (let place = 0; place < sums.length; place++) sums[place] -= square(alongs[place]);
    }
  }

  private marginalise(vector: Float64Array): Float64Array {
    const { weights, precision } = this;
    for (let group = 0; group < precision.length; group++) {
      const first = group * GROUP_BINS;
      const own = weights.length + group;
      if (weights[first] === 0) continue;
      let along = precision[group] * vector[own];
      let total = square(precision[group]);
      for (let cell = first; cell < first + GROUP_BINS; cell++) {
        along += weights[cell] * vector[cell];
        total += square(weights[cell]);
      }
      along /= total;
      for (let cell = first; cell < first + GROUP_BINS; cell++) vector[cell] -= weights[cell] * along;
      vector[own] -= precision[group] * along;
    }
    for (const nuisance of this.inUse) subtract(vector, dot(nuisance, vector), nuisance);
    return vector;
  }

  /** Puts a nuisance parameter to use, once its cells are filled in. Gives its length. */
  private allow(index: number, variance: number): number {
    const vector = this.nuisances[index];
    vector[vector.length - 1 - index] = 1 / Math.sqrt(variance);
    const norm = Math.sqrt(dot(this.marginalise(vector), vector));
    subtract(vector, 1 - 1 / norm, vector);
    this.inUse.push(vector);
    return norm;
  }

  /** How many times its allowed variance a timing's sway has now. */
  private gustIn(timing: number, seen: Float64Array, known: Float64Array): number {
    let [found, allowed] = [0, 0];
    for (let cell = this.axis.starts[timing]; cell < this.axis.starts[timing + 1]; cell++) {
      found += square(seen[cell] - known[cell]) * this.sway[cell];
      allowed += square(this.sway[cell]);
    }
    return allowed && found / allowed;
  }

  private weigh(
    timing: number,
    view: View,
    reference: View,
    { share, mm, sway = 1, gust = 1 }: Tolerance,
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
    const gain = this.nuisances[timing].fill(0);
    const shiftVariance = (square(mm) + square(JITTER_MM) * perFrame) / square(axis.binMm);
    const ambient = reference.ambient(timing);
    if (gust > 1) sway *= clamp(this.gustIn(timing, seen, known), 1, gust);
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
        weights[cell] = 1 / Math.sqrt(this.excess[cell] * counting + slack + sway * this.sway[cell]);
        residual[cell] = weights[cell] * change;
        gain[cell] = weights[cell] * (known[cell] - ambient);
      }
    }
  }
}

/** The square of a cell's larger step to a neighbour. */
const steepest = (before: number, here: number, after: number): number =>
  Math.max(square(here - before), square(here - after));
