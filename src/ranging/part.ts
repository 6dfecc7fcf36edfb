import { TAIL, WIDTH, type Fit, type Shape } from './fit.ts';
import { Gaussian } from './gaussian.ts';
import { clamp, square } from './numbers.ts';

const USUAL_WIDTH = new Gaussian(2.25, 0.12);
const USUAL_TAIL = new Gaussian(0.02, 0.03);
const USUAL_SKEW = new Gaussian(0, 8);
const MAX_SKEW_MM = 30;
/** The earliest part of a tail looks like a shift of the whole pulse: by this much for a tail of 1, give or take. */
const TAIL_SHIFT_MM = new Gaussian(30, 50);
/** The shift for a tail of 1 that goes unnoticed. */
const WHOLE_TAIL_MM = 170;
/** What remains when all is known: a pulse never has exactly the model's shape. */
const LEAST_SIGMA_MM = 2;
/** The share of what was learned that is forgotten in each frame. */
const FORGETTING = 0.002;

const reading = new Gaussian();

/** What differs from one chip to the next, learned from the frames while ranging. */
export class Part implements Shape {
  readonly widthBins = new Gaussian();
  readonly tail = new Gaussian();
  /** Timing A reads this much too far, and timing B as much too near. */
  readonly skewMm = new Gaussian();

  constructor() {
    this.widthBins.copy(USUAL_WIDTH);
    this.tail.copy(USUAL_TAIL);
    this.skewMm.copy(USUAL_SKEW);
  }

  /** How much too far all distances read. */
  get biasMm(): number {
    return TAIL_SHIFT_MM.mean * this.tail.mean;
  }

  /** The error that all frames share, so that averaging cannot remove it. */
  get commonVariance(): number {
    const { mean, variance } = this.tail;
    return square(LEAST_SIGMA_MM) + TAIL_SHIFT_MM.variance * square(mean) + square(WHOLE_TAIL_MM) * variance;
  }

  skewOf(parity: number): number {
    return parity ? -this.skewMm.mean : this.skewMm.mean;
  }

  predict(): void {
    this.widthBins.relax(USUAL_WIDTH, FORGETTING);
    this.tail.relax(USUAL_TAIL, FORGETTING);
    this.skewMm.relax(USUAL_SKEW, FORGETTING);
  }

  learnShape(fit: Fit): void {
    this.widthBins.update(fit.read(WIDTH, reading));
    this.tail.update(fit.read(TAIL, reading));
    this.widthBins.mean = clamp(this.widthBins.mean, 1.7, 2.9);
    this.tail.mean = clamp(this.tail.mean, 0, 0.25);
  }

  /** Takes one object's distances in three frames in a row. Their zigzag is the skew, whatever the object's speed. */
  learnSkew(parity: number, newest: Gaussian, middle: Gaussian, oldest: Gaussian): void {
    const zigzag = (newest.mean - 2 * middle.mean + oldest.mean) / 4;
    const variance = (newest.variance + 4 * middle.variance + oldest.variance) / 16;
    // Each distance is used three times, and objects do change speed.
    reading.set(parity ? -zigzag : zigzag, 3 * variance + 1);
    this.skewMm.update(reading);
    this.skewMm.mean = clamp(this.skewMm.mean, -MAX_SKEW_MM, MAX_SKEW_MM);
  }
}
