import { distanceOf, rateOf, type Fit } from './fit.ts';
import { Gaussian } from './gaussian.ts';
import { clamp, square } from './numbers.ts';
import { impliedReflectance, Pulse, SHARP } from './pulse.ts';

/** The window's pulse is the first of a scene's pulses. */
export const GLARE = 0;

/** An uncalibrated offset can move the window's pulse as far as this. */
const FARTHEST_MM = 160;
const NEAREST_MM = -120;
/** In kcps per SPAD. A surface that touches the window returns hundreds of times as much. */
const BRIGHTEST = 120;
/** Black cloth reflects more than this. */
const DARKEST_SURFACE = 0.012;

/** Stray light from the window reaches further than its pulse, but is fainter still. */
const TAIL = { mm: 300, reflectance: 0.004 };

const USUAL_MM = 20;
const FORGETTING = 0.002;
/** In sigmas, squared: a weaker pulse does not show where it is. */
const VISIBLE = 9;
const WIPE = 25;
/** In strong light the chip's SPAD count hunts by about this share each way, and its report of it may not keep step. */
const RATE_SLACK = 0.025;

const reading = new Gaussian();

/** A return that is too weak to be a surface so near comes from the sensor's own window. */
export function isGlare(rate: number, mm: number): boolean {
  if (mm > TAIL.mm || rate > BRIGHTEST) return false;
  return impliedReflectance(rate, Math.max(mm, 0)) < (mm < FARTHEST_MM ? DARKEST_SURFACE : TAIL.reflectance);
}

/** The pulse that the window, a cover glass or a smudge sends back. It is part of every fit, and never an object. */
export class Glare {
  readonly expected = new Pulse();
  /** In kcps per SPAD. */
  readonly rate = new Gaussian();
  /** For timings A and B. */
  readonly distancesMm = [new Gaussian(), new Gaussian()];
  private readonly usualRate = new Gaussian();
  private readonly usualDistancesMm = [new Gaussian(), new Gaussian()];

  constructor() {
    this.expected.blur.copy(SHARP);
  }

  /** Starts from a calibration's rate and distances, or from nothing. */
  reset(rate = 0, distancesMm?: readonly number[]): void {
    this.usualRate.set(rate, square(distancesMm ? 1 : 3));
    this.rate.set(rate, square(distancesMm ? 0.2 : 3));
    for (const parity of [0, 1]) {
      this.usualDistancesMm[parity].set(distancesMm?.[parity] ?? USUAL_MM, square(distancesMm ? 5 : 40));
      this.distancesMm[parity].copy(this.usualDistancesMm[parity]);
    }
  }

  predict(parity: number): void {
    this.rate.relax(this.usualRate, FORGETTING);
    this.distancesMm[parity].relax(this.usualDistancesMm[parity], FORGETTING);
    this.expected.rate.set(this.rate.mean, this.rate.variance + square(RATE_SLACK * this.rate.mean));
    this.expected.distanceMm.copy(this.distancesMm[parity]);
  }

  /**
   * A wipe takes light away at once, and a fit that still expects it goes astray. This lets go of the old level if so,
   * and returns whether it did. More light could be a new object, so a smudge gets a track until it is placed.
   */
  noticeWipe(fit: Fit): boolean {
    const { rate } = this.expected;
    if (fit.read(rateOf(GLARE), reading).mean > rate.mean || rate.surprise(reading) < WIPE) return false;
    rate.variance += square(rate.mean);
    return true;
  }

  learn(fit: Fit, parity: number): void {
    fit.read(rateOf(GLARE), reading).variance += square(RATE_SLACK * this.rate.mean);
    this.rate.follow(reading);
    this.rate.mean = clamp(this.rate.mean, 0, BRIGHTEST);
    if (reading.significance() < VISIBLE) return;
    const distanceMm = this.distancesMm[parity];
    distanceMm.update(fit.read(distanceOf(GLARE), reading));
    distanceMm.mean = clamp(distanceMm.mean, NEAREST_MM, FARTHEST_MM);
  }

  /** Takes over a pulse that was followed as an object until it proved to be glare. */
  absorb(rate: number, mm: number): void {
    const total = this.rate.mean + rate;
    for (const distanceMm of this.distancesMm) {
      distanceMm.set(distanceMm.mean + ((Math.min(mm, FARTHEST_MM) - distanceMm.mean) * rate) / total, square(30));
    }
    this.rate.set(total, this.rate.variance + square(rate / 2));
  }
}
