import { clamp } from './numbers.ts';

/** A value and how well it is known. It is changed in place, so that a frame leaves no garbage. */
export class Gaussian {
  // A fraction makes V8 lay these out as doubles from the start.
  mean = 0.5;
  variance = 0.5;

  constructor(mean = 0, sigma = 1) {
    this.set(mean, sigma * sigma);
  }

  set(mean: number, variance: number): void {
    this.mean = mean;
    this.variance = variance;
  }

  copy(other: Gaussian): void {
    this.set(other.mean, other.variance);
  }

  /** The square of the number of sigmas by which the value is above zero. */
  significance(): number {
    return this.mean > 0 ? (this.mean * this.mean) / this.variance : 0;
  }

  /** The square of the number of sigmas between this and an independent reading. */
  surprise(reading: Gaussian): number {
    const gap = reading.mean - this.mean;
    return (gap * gap) / (this.variance + reading.variance);
  }

  /** Takes in an independent reading. One that is over three sigmas off counts as three sigmas off. */
  update(reading: Gaussian): void {
    const total = this.variance + reading.variance;
    const limit = 3 * Math.sqrt(total);
    const gain = this.variance / total;
    this.mean += gain * clamp(reading.mean - this.mean, -limit, limit);
    this.variance = gain * reading.variance;
  }

  /** The same for a value that can jump: a reading that is over five sigmas off replaces it. */
  follow(reading: Gaussian): void {
    if (this.surprise(reading) > 25) this.copy(reading);
    else this.update(reading);
  }

  /** Forgets a share of what was learned, and falls back by as much on what is known without any reading. */
  relax(prior: Gaussian, share: number): void {
    this.mean += share * (prior.mean - this.mean);
    this.variance += 2 * share * (prior.variance - this.variance);
  }
}
