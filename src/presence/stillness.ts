import { clamp } from '../ranging/numbers.ts';

const BLOCK_MS = 480;
const BLOCK_FRAMES = 8;
const BLOCKS = { toSway: 5, toRest: 30, kept: 1024, keptWhileSwaying: 64 };
/** In blocks. Ranging averages, so the noise of blocks that are closer than this is not independent. */
const LAGS = { from: 5, to: 20 };
/** The fastest drift that warmth explains. */
const DRIFT_MM_PER_BLOCK = 0.05;
/** The mean square movement that still counts as rest, and the standard error at which ±5 mm cannot hide. */
const REST_MM2 = 0.7;
const RESOLVED_MM2 = 0.5;
/** The share of a sigma, squared, that averaging over a block leaves at the least. */
const LEAST_NOISE = 0.2;
const PLAIN_SWAY_MM = 4;

const residuals = new Float64Array(BLOCKS.kept);

/** Fills `residuals` with what the mean and a slow drift leave, and returns their variance. */
function detrend(values: readonly number[]): number {
  const count = values.length;
  const middle = (count - 1) / 2;
  let mean = 0;
  let slope = 0;
  for (let i = 0; i < count; i++) {
    mean += values[i] / count;
    slope += (values[i] * (i - middle) * 12) / (count * (count * count - 1));
  }
  slope = clamp(slope, -DRIFT_MM_PER_BLOCK, DRIFT_MM_PER_BLOCK);
  let squares = 0;
  for (let i = 0; i < count; i++) {
    residuals[i] = values[i] - mean - slope * (i - middle);
    squares += residuals[i] * residuals[i];
  }
  return squares / (count - 1);
}

/** Half the swing of the residuals' autocovariance, which for a sine is its mean square. */
function rhythm(count: number): number {
  let least = Infinity;
  let most = -Infinity;
  for (let lag = LAGS.from; lag <= LAGS.to && lag <= count / 2; lag++) {
    let sum = 0;
    for (let i = lag; i < count; i++) sum += residuals[i] * residuals[i - lag];
    least = Math.min(least, sum / (count - lag));
    most = Math.max(most, sum / (count - lag));
  }
  return Math.max(most - least, 0) / 2;
}

function countSwings(count: number, leastMm: number): number {
  let swings = 0;
  let side = 0;
  for (let i = 0; i < count; i++) {
    if (Math.abs(residuals[i]) < leastMm) continue;
    if (residuals[i] * side < 0) swings++;
    side = residuals[i];
  }
  return swings;
}

/**
 * Tells sway from noise, in the means of half-second blocks. A large sway shows as more variance than the sigma allows.
 * One no larger than the noise shows by its rhythm, which neither noise nor drift has.
 */
export class Stillness {
  /** The root mean square movement that is beyond doubt. */
  swayMm = 0;
  /** There is no sway, and enough has been seen to say so. */
  still = false;
  /** How often it has swung from one side to the other, which a step or a drift does only once. */
  swings = 0;
  private readonly blocks: number[] = [];
  private unassessed = 0;
  private sigmaMm2 = 0;
  private sumMm = 0;
  private sumSigmaMm2 = 0;
  private frames = 0;
  private elapsedMs = 0;

  get swaying(): boolean {
    return this.swayMm ** 2 > REST_MM2;
  }

  add(distanceMm: number, sigmaMm: number, frameMs: number): void {
    this.sumMm += distanceMm;
    this.sumSigmaMm2 += sigmaMm * sigmaMm;
    this.elapsedMs += frameMs;
    if (++this.frames < BLOCK_FRAMES || this.elapsedMs < BLOCK_MS) return;

    const { blocks } = this;
    blocks.push(this.sumMm / this.frames);
    // A short memory of plain sway lets a box that was carried in come to rest soon.
    const kept = this.swayMm > PLAIN_SWAY_MM ? BLOCKS.keptWhileSwaying : BLOCKS.kept;
    if (blocks.length > kept) blocks.splice(0, blocks.length - kept);
    this.sigmaMm2 += (this.sumSigmaMm2 / this.frames - this.sigmaMm2) / blocks.length;
    this.dropBlock();
    if (blocks.length >= BLOCKS.toSway && ++this.unassessed > blocks.length / 24) this.assess();
  }

  /** Leaves out the last moments, which something else has disturbed. */
  dropBlock(): void {
    this.sumMm = this.sumSigmaMm2 = this.frames = this.elapsedMs = 0;
  }

  private assess(): void {
    const count = this.blocks.length;
    const variance = detrend(this.blocks);
    const rhythmMm2 = rhythm(count);
    const errorMm2 = (1.5 * Math.max(variance, LEAST_NOISE * this.sigmaMm2)) / Math.sqrt(count);
    const excessMm2 = variance - this.sigmaMm2 * (1 + 8 / count);
    this.swayMm = Math.sqrt(Math.max(0, excessMm2, rhythmMm2 - 3 * errorMm2));
    const resolved = count >= BLOCKS.toRest && (errorMm2 < RESOLVED_MM2 || count === BLOCKS.kept);
    this.still = resolved && !this.swaying && rhythmMm2 < REST_MM2 + errorMm2;
    this.swings = countSwings(count, Math.sqrt(variance) / 2);
    this.unassessed = 0;
  }
}
