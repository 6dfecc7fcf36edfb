import { factor, inverseDiagonal, solve } from './cholesky.ts';
import type { Gaussian } from './gaussian.ts';
import { GroupOffsets, type Equations, type Scatter } from './group-offsets.ts';
import { highestAround, MAX_CELLS, type Histogram } from './histogram.ts';
import { clamp, modulo, square } from './numbers.ts';
import { MAX_BLUR, MIN_BLUR, Outline, withTail, type Pulse } from './pulse.ts';

export const MAX_PULSES = 7;

// The unknowns of a frame: three that all pulses share, then three for each pulse.
export const AMBIENT = 0;
export const WIDTH = 1;
export const TAIL = 2;
export const rateOf = (pulse: number): number => 3 + 3 * pulse;
export const distanceOf = (pulse: number): number => 4 + 3 * pulse;
export const blurOf = (pulse: number): number => 5 + 3 * pulse;
const MAX_UNKNOWNS = rateOf(MAX_PULSES);

const MAX_STEPS = 14;
/** A step that gains less than this is the last. */
const SETTLED_GAIN = 1;
/** The model is close to linear over no more than this. */
const MAX_STEP_MM = 100;
const MAX_STEP_BLUR = 0.7;
/** No real pulse has exactly the model's shape: a bin can be off by this share of the highest bin around it. */
const SHAPE_ERROR = 0.006;
/** Nor are bins exactly as wide as each other. */
const WIDTH_ERROR = 0.01;
/**
 * The ambient-only bins read from 9 % below to 5 % above the quiet ones, and lack the faint floor that strong pulses
 * leave in every bin. So they are only a rough guide to the ambient level.
 */
const AMBIENT_BINS_ERROR = { ofAmbient: 0.05, ofHighest: 0.0003 };

/** What all the pulses of one part have in common. */
export interface Shape {
  readonly widthBins: Gaussian;
  /** The share of the light that arrives one bin late. */
  readonly tail: Gaussian;
}

// Work space. A fit runs to its end without yielding, so all sensors share it.
const outline = new Outline();
const shapeVariance = new Float64Array(MAX_CELLS);
const touched = new Int32Array(MAX_UNKNOWNS);
const touchedSlopes = new Float64Array(MAX_UNKNOWNS);
const gradient = new Float64Array(MAX_UNKNOWNS);
const step = new Float64Array(MAX_UNKNOWNS);

/** Finds the ambient light and the pulses that best explain one frame, given what was expected (Gauss-Newton). */
export class Fit implements Equations {
  /** Minus twice the log likelihood of the frame and of the values, apart from a constant. Lower is better. */
  cost = NaN;
  readonly values = new Float64Array(MAX_UNKNOWNS);
  /** The expected count in each cell, and the inverse of its variance. */
  readonly model = new Float64Array(MAX_CELLS);
  readonly weights = new Float64Array(MAX_CELLS);
  /** The model as it was before the fit moved any pulse. */
  readonly foretold = new Float64Array(MAX_CELLS);
  size = 0;
  readonly slopes = new Float64Array(MAX_UNKNOWNS * MAX_CELLS);
  readonly curvature = new Float64Array(MAX_UNKNOWNS * MAX_UNKNOWNS);
  readonly groups = new GroupOffsets();
  private readonly priorMeans = new Float64Array(MAX_UNKNOWNS);
  private readonly priorWeights = new Float64Array(MAX_UNKNOWNS);

  constructor(
    private readonly shape: Shape,
    private readonly light: { readonly variance: number },
  ) {}

  run(histogram: Histogram, pulses: readonly Pulse[]): number {
    this.begin(histogram, pulses);
    let lastCost = Infinity;
    let share = 0;
    for (let steps = 1; ; steps++) {
      this.drawModel(histogram);
      this.weigh(histogram, 0);
      if (this.groups.active) this.floatGroups(histogram);
      if (steps === 1) this.foretold.set(this.model);
      // Where an edge crosses from one bin into the next, a step can overshoot. Then half of it is taken back.
      if (this.cost > lastCost + SETTLED_GAIN && steps < MAX_STEPS) {
        share /= 2;
        this.advance(-share);
        continue;
      }
      lastCost = this.cost;
      this.buildEquations(histogram);
      if (this.groups.active) this.groups.eliminate(this);
      factor(this.curvature, this.size);
      solve(this.curvature, this.size, gradient, step);
      let gain = 0;
      for (let at = 0; at < this.size; at++) gain += gradient[at] * step[at];
      if (gain < SETTLED_GAIN) return this.finish(histogram, gain);
      if (steps === MAX_STEPS) return this.cost;
      share = this.safeShare();
      this.advance(share);
    }
  }

  /** What this frame alone says about one unknown: the result with that unknown's own expectation taken out again. */
  read(unknown: number, reading: Gaussian): Gaussian {
    const priorWeight = this.priorWeights[unknown];
    const weight = 1 / this.varianceOf(unknown);
    const ownWeight = Math.max(weight - priorWeight, 1e-6 * priorWeight);
    const shift = this.values[unknown] - this.priorMeans[unknown];
    reading.set(this.priorMeans[unknown] + (shift * weight) / ownWeight, 1 / ownWeight);
    return reading;
  }

  /** Sets a pulse to the outcome for pulse number `index`. */
  result(index: number, pulse: Pulse): Pulse {
    pulse.rate.set(this.values[rateOf(index)], this.varianceOf(rateOf(index)));
    pulse.distanceMm.set(this.values[distanceOf(index)], this.varianceOf(distanceOf(index)));
    pulse.blur.set(clamp(this.values[blurOf(index)], MIN_BLUR, MAX_BLUR), this.varianceOf(blurOf(index)));
    return pulse;
  }

  /** The part of the cost that comes from values having to leave what was expected. */
  strain(): number {
    let total = 0;
    for (let unknown = 0; unknown < this.size; unknown++) {
      total += square(this.values[unknown] - this.priorMeans[unknown]) * this.priorWeights[unknown];
    }
    return total;
  }

  /** The cost, with the price of letting the groups of bins float. It compares fits that take the light differently. */
  pricedCost(): number {
    return this.cost + this.groups.price(this.weights);
  }

  /** What this frame says about how steady the light was. */
  scatter(histogram: Histogram, result: Scatter): Scatter {
    return this.groups.scatter(histogram, this.model, this, result);
  }

  private varianceOf(unknown: number): number {
    return inverseDiagonal(this.curvature, this.size, unknown, step);
  }

  private begin(histogram: Histogram, pulses: readonly Pulse[]): void {
    const { counts, periodBins, countsPerRate } = histogram;
    this.size = rateOf(pulses.length);
    let least = counts[0];
    let most = 0;
    for (let cell = 0; cell < histogram.cells; cell++) {
      least = Math.min(least, counts[cell]);
      most = Math.max(most, counts[cell]);
    }
    const ambient = (this.values[AMBIENT] = least + 1.5 * Math.sqrt(least) + 0.5);
    const unsteadiness = Math.min(this.light.variance * square(countsPerRate), square(most));
    this.groups.begin(histogram, unsteadiness, ambient);
    this.expect(WIDTH, this.shape.widthBins);
    this.expect(TAIL, this.shape.tail);
    for (let index = 0; index < pulses.length; index++) {
      this.expect(rateOf(index), pulses[index].rate);
      this.expect(distanceOf(index), pulses[index].distanceMm);
      this.expect(blurOf(index), pulses[index].blur);
    }
    for (let bin = 0; bin < periodBins; bin++) {
      shapeVariance[bin] =
        square(SHAPE_ERROR * (highestAround(counts, bin, periodBins) - least)) + square(WIDTH_ERROR * least);
    }
    shapeVariance[periodBins] =
      square(AMBIENT_BINS_ERROR.ofAmbient * ambient + AMBIENT_BINS_ERROR.ofHighest * most) + unsteadiness;
  }

  private expect(unknown: number, prior: Gaussian): void {
    this.values[unknown] = this.priorMeans[unknown] = prior.mean;
    this.priorWeights[unknown] = 1 / prior.variance;
  }

  private drawModel(histogram: Histogram): void {
    const { slopes } = this;
    slopes.fill(0, MAX_CELLS, this.size * MAX_CELLS);
    for (let cell = 0; cell < histogram.cells; cell++) {
      this.model[cell] = this.values[AMBIENT];
      slopes[AMBIENT * MAX_CELLS + cell] = 1;
    }
    for (let pulse = 0; rateOf(pulse) < this.size; pulse++) this.drawPulse(histogram, pulse);
  }

  private drawPulse(histogram: Histogram, pulse: number): void {
    const { values, model, slopes } = this;
    const { periodBins, binMm, countsPerRate } = histogram;
    const spread = Math.exp(clamp(values[blurOf(pulse)], MIN_BLUR, MAX_BLUR)) / binMm;
    outline.draw(histogram.phaseOf(values[distanceOf(pulse)]), clamp(values[WIDTH], 1, 4), spread);
    const counts = values[rateOf(pulse)] * countsPerRate;
    const tail = values[TAIL];
    let cell = modulo(outline.firstBin, periodBins) | 0;
    for (let at = 0; at < outline.length; at++) {
      const share = withTail(outline.share, at, tail);
      model[cell] += counts * share;
      slopes[WIDTH * MAX_CELLS + cell] += counts * withTail(outline.byWidth, at, tail);
      slopes[TAIL * MAX_CELLS + cell] += counts * (withTail(outline.share, at, 1) - outline.share[at]);
      slopes[rateOf(pulse) * MAX_CELLS + cell] += countsPerRate * share;
      slopes[distanceOf(pulse) * MAX_CELLS + cell] += (counts / binMm) * withTail(outline.byCentre, at, tail);
      slopes[blurOf(pulse) * MAX_CELLS + cell] += counts * withTail(outline.byBlur, at, tail);
      if (++cell === periodBins) cell = 0;
    }
  }

  /** The offsets and the weights depend on each other. The offsets come last, since the equations take them as exact. */
  private floatGroups(histogram: Histogram): void {
    this.weigh(histogram, this.groups.settle(histogram, this.model, this.weights));
    this.groups.settle(histogram, this.model, this.weights);
  }

  /** Counts are Poisson, so a cell's variance is its expected count. */
  private weigh({ counts, exposures, cells }: Histogram, offsetsCost: number): void {
    let cost = offsetsCost;
    for (let cell = 0; cell < cells; cell++) {
      // A poor first guess can expect far too few counts, or fewer than none.
      const model = this.model[cell] + this.groups.offsets[cell];
      const expected = Math.max(model, counts[cell] / 4) + 0.5;
      this.weights[cell] = 1 / (expected / exposures[cell] + shapeVariance[cell]);
      // This blend follows the Poisson deviance closely, and needs no logarithm.
      const variance = (counts[cell] + 2 * expected) / (3 * exposures[cell]) + shapeVariance[cell];
      cost += square(counts[cell] - model) / variance;
    }
    this.cost = cost + this.strain();
  }

  /** A pulse touches few cells, so each cell adds only to the unknowns that have a slope in it. */
  private buildEquations({ counts, cells }: Histogram): void {
    const { size, curvature, weights, model, slopes } = this;
    for (let row = 0; row < size; row++) {
      gradient[row] = this.priorWeights[row] * (this.priorMeans[row] - this.values[row]);
      for (let column = 0; column < row; column++) curvature[row * size + column] = 0;
      curvature[row * size + row] = this.priorWeights[row];
    }
    for (let cell = 0; cell < cells; cell++) {
      const residual = counts[cell] - model[cell] - this.groups.offsets[cell];
      for (let row = 0, count = 0; row < size; row++) {
        const slope = slopes[row * MAX_CELLS + cell];
        if (slope === 0) continue;
        touched[count] = row;
        touchedSlopes[count++] = slope;
        const weighted = slope * weights[cell];
        gradient[row] += weighted * residual;
        for (let at = 0; at < count; at++) curvature[row * size + touched[at]] += weighted * touchedSlopes[at];
      }
    }
  }

  private safeShare(): number {
    let share = 1;
    for (let pulse = 0; rateOf(pulse) < this.size; pulse++) {
      share = Math.min(share, MAX_STEP_MM / Math.abs(step[distanceOf(pulse)]));
      share = Math.min(share, MAX_STEP_BLUR / Math.abs(step[blurOf(pulse)]));
    }
    return share;
  }

  private advance(share: number): void {
    for (let unknown = 0; unknown < this.size; unknown++) this.values[unknown] += share * step[unknown];
  }

  /** The last step is small, so its effect follows from the slopes and the pulses need not be drawn again. */
  private finish({ cells }: Histogram, gain: number): number {
    const { slopes } = this;
    for (let unknown = 0; unknown < this.size; unknown++) {
      this.values[unknown] += step[unknown];
      for (let cell = 0; cell < cells; cell++) this.model[cell] += slopes[unknown * MAX_CELLS + cell] * step[unknown];
    }
    return (this.cost -= gain);
  }
}
