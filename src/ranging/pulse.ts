import { Gaussian } from './gaussian.ts';

const BROAD_BLUR = Math.log(120);
const USUAL_WIDTH_BINS = 2.25;
const USUAL_BIN_MM = 192;

/** One return of the emitted light, as far as it is known. */
export class Pulse {
  /** In kcps per SPAD, which stays the same when the chip switches SPADs on or off. */
  readonly rate = new Gaussian();
  readonly distanceMm = new Gaussian();
  /** The logarithm of the spread of its edges in mm, which a surface with depth widens. */
  readonly blur = new Gaussian();

  get spreadMm(): number {
    return Math.exp(this.blur.mean);
  }

  /** The rate in its highest bin, roughly. */
  get height(): number {
    return this.rate.mean / Math.sqrt(USUAL_WIDTH_BINS ** 2 + 2 * Math.PI * (this.spreadMm / USUAL_BIN_MM) ** 2);
  }

  /** A slanted or deep surface. Its shape is its own, and the model's is only near to it. */
  get broad(): boolean {
    return this.blur.mean > BROAD_BLUR;
  }

  copy(other: Pulse): void {
    this.rate.copy(other.rate);
    this.distanceMm.copy(other.distanceMm);
    this.blur.copy(other.blur);
  }
}

/** The blur of a flat surface that faces the sensor: the edges of the emitted pulse itself. */
export const SHARP = new Gaussian(Math.log(22), 0.3);
/** The blur of a surface of which nothing is known. */
export const ANY_BLUR = new Gaussian(Math.log(30), 0.8);
export const MAX_BLUR = Math.log(450);
export const MIN_BLUR = Math.log(12);

/** A white surface that fills the view returns this many kcps per SPAD from one metre. */
const WHITE_RATE = 37;

/** The reflectance, times the share of the view, that a surface needs to return a rate from a distance. */
export const impliedReflectance = (rate: number, mm: number): number => (rate / WHITE_RATE) * (mm / 1000) ** 2;

/** The scale of a logistic curve whose spread is 1. */
const LOGISTIC_SCALE = 0.58;
/** Beyond this many scales from its middle, an edge is flat. */
const EDGE_REACH = 9;
const MAX_OUTLINE_BINS = 40;

/**
 * How a pulse's light divides among bins: a box with soft edges. With each share come its slopes, by the pulse's
 * centre, width and blur.
 */
export class Outline {
  firstBin = 0;
  /** The bins up to the last, which is always empty, so that the tail has room. */
  length = 0;
  readonly share = new Float64Array(MAX_OUTLINE_BINS);
  readonly byCentre = new Float64Array(MAX_OUTLINE_BINS);
  readonly byWidth = new Float64Array(MAX_OUTLINE_BINS);
  readonly byBlur = new Float64Array(MAX_OUTLINE_BINS);

  /** All arguments are in bins. */
  draw(centre: number, width: number, spread: number): void {
    const scale = spread * LOGISTIC_SCALE;
    const reach = width / 2 + EDGE_REACH * scale;
    this.firstBin = Math.floor(centre - reach);
    this.length = Math.min(Math.ceil(centre + reach) - this.firstBin + 1, MAX_OUTLINE_BINS);
    for (let at = 0; at < this.length; at++) {
      this.share[at] = this.byCentre[at] = this.byWidth[at] = this.byBlur[at] = 0;
    }
    this.addEdge(centre - width / 2 - this.firstBin, scale, 1 / width);
    this.addEdge(centre + width / 2 - this.firstBin, scale, -1 / width);
    for (let at = 0; at < this.length; at++) this.byWidth[at] -= this.share[at] / width;
  }

  /** Adds a logistic step. Its integral over a bin is the difference of a softened ramp at the bin's two ends. */
  private addEdge(middle: number, scale: number, height: number): void {
    let rampBefore = 0;
    let stepBefore = 0;
    let bendBefore = 0;
    for (let at = 0; at < this.length; at++) {
      const x = at + 1 - middle;
      let ramp = Math.max(x, 0);
      let step = x > 0 ? 1 : 0;
      if (Math.abs(x) < EDGE_REACH * scale) {
        const rest = Math.exp(-Math.abs(x) / scale);
        ramp += scale * Math.log(1 + rest);
        step = (x > 0 ? 1 : rest) / (1 + rest);
      }
      const bend = ramp - x * step;
      this.share[at] += height * (ramp - rampBefore);
      this.byCentre[at] -= height * (step - stepBefore);
      this.byWidth[at] += 0.5 * Math.abs(height) * (step - stepBefore);
      this.byBlur[at] += height * (bend - bendBefore);
      rampBefore = ramp;
      stepBefore = step;
      bendBefore = bend;
    }
  }
}

export const withTail = (bins: Float64Array, at: number, tail: number): number =>
  (1 - tail) * bins[at] + (at > 0 ? tail * bins[at - 1] : 0);
