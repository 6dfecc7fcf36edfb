import { Gaussian } from './gaussian.ts';
import { clamp, square } from './numbers.ts';
import type { Pace } from './types.ts';

const WALKING_MM_PER_S = 800;
const ACCELERATION_MM_PER_S2 = 1200;
/** The chances, in one frame, that a still object starts to move and that a moving one stops. */
const STARTS = 0.004;
const STOPS = 0.04;
/** Readings that are rougher than this look like movement by chance, so a start is believed less readily. */
const ROUGH_MM = 40;
const MOVING_AT_FIRST = 0.15;
/** A reading that is this surprising to both accounts (in sigmas, squared) is a jump, unless it is rough. */
const JUMP = 16;

/**
 * Follows one distance with two Kalman filters, one for an object that stands still and one for an object at a steady
 * speed, and weighs them by how well each foretold the readings. So a wall is averaged and a walker does not lag.
 * Time is counted in frames.
 */
export class Motion {
  private readonly still = new Gaussian();
  private readonly moving = new Gaussian();
  private readonly speed = new Gaussian();
  /** Between `moving` and `speed`. */
  private covariance = NaN;
  private chanceMoving = MOVING_AT_FIRST;
  private starts = STARTS;
  private readonly startVariance: number;
  private readonly accelerationVariance: number;
  private readonly fading: number;

  /** `distanceMm` is kept at the blend of both filters. */
  constructor(
    private readonly distanceMm: Gaussian,
    { frameS, historyFrames }: Pace,
  ) {
    this.startVariance = square(Math.min(WALKING_MM_PER_S * frameS, 100));
    this.accelerationVariance = square(Math.min(ACCELERATION_MM_PER_S2 * frameS * frameS, 50));
    this.fading = 1 + 1 / (2 * historyFrames);
  }

  /** Starts both filters from `distanceMm`. */
  restart(): void {
    this.still.copy(this.distanceMm);
    this.moving.copy(this.distanceMm);
    this.speed.set(0, this.startVariance);
    this.covariance = 0;
  }

  shift(mm: number): void {
    this.distanceMm.mean += mm;
    this.still.mean += mm;
    this.moving.mean += mm;
  }

  /** Moves on by one frame. */
  predict(): void {
    const { still, moving, speed } = this;
    const starting = (1 - this.chanceMoving) * this.starts;
    const stopping = this.chanceMoving * STOPS;
    this.chanceMoving += starting - stopping;

    // Each filter takes over a share of the other's estimate, for the chance that the object has just changed over.
    const started = starting / this.chanceMoving;
    const stopped = stopping / (1 - this.chanceMoving);
    const gap = moving.mean - still.mean;
    const stillVariance = still.variance;
    still.set(still.mean + stopped * gap, mixedVariance(stillVariance, moving.variance, stopped, gap) * this.fading);
    moving.set(moving.mean - started * gap, mixedVariance(moving.variance, stillVariance, started, gap));
    this.covariance = (1 - started) * (this.covariance + started * gap * speed.mean);
    speed.set((1 - started) * speed.mean, mixedVariance(speed.variance, this.startVariance, started, speed.mean));

    speed.variance += this.accelerationVariance;
    moving.set(moving.mean + speed.mean, moving.variance + 2 * this.covariance + speed.variance);
    this.covariance += speed.variance;
    this.blend();
  }

  update(reading: Gaussian): void {
    const { still, moving, speed } = this;
    if (Math.min(still.surprise(reading), moving.surprise(reading)) > JUMP) {
      if (reading.variance > square(ROUGH_MM)) return;
      const jump = square(reading.mean - moving.mean);
      moving.variance += jump;
      speed.variance += jump / 2;
      this.covariance += jump / 2;
    }
    this.starts = STARTS / (1 + reading.variance / square(ROUGH_MM));
    const total = moving.variance + reading.variance;
    const evidence = clamp((still.surprise(reading) - moving.surprise(reading)) / 2, -20, 20);
    const ratio = Math.exp(evidence) * Math.sqrt((still.variance + reading.variance) / total);
    this.chanceMoving = (this.chanceMoving * ratio) / (this.chanceMoving * ratio + 1 - this.chanceMoving);

    const gap = reading.mean - moving.mean;
    speed.set(speed.mean + (this.covariance / total) * gap, speed.variance - square(this.covariance) / total);
    moving.set(moving.mean + (moving.variance / total) * gap, (moving.variance * reading.variance) / total);
    this.covariance *= reading.variance / total;
    still.update(reading);
    this.blend();
  }

  private blend(): void {
    const { still, moving, chanceMoving } = this;
    const gap = moving.mean - still.mean;
    this.distanceMm.set(
      still.mean + chanceMoving * gap,
      mixedVariance(still.variance, moving.variance, chanceMoving, gap),
    );
  }
}

/** The variance of a mixture of two Gaussians whose means are `gap` apart, with `share` of the other. */
const mixedVariance = (own: number, other: number, share: number, gap: number): number =>
  (1 - share) * own + share * other + share * (1 - share) * gap * gap;
