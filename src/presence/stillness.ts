/** Longer than the frames that ranging fits together, so that the noise of blocks two apart is independent. */
const BLOCK_MS = 480;
const BLOCK_FRAMES = 8;
const WINDOW_BLOCKS = 256;
const MIN_BLOCKS = 5;
const LAGS = { from: 2, to: 6 };
/** Less movement than this, as a root mean square, is what warmth does to a sensor. */
const STILL_MM = 1.5;
/** The standard error at which a sway of ±5 mm cannot hide. */
const RESOLVED_MM2 = 1.2;

const residuals = new Float64Array(WINDOW_BLOCKS);

/** Fills `residuals` with what a straight line leaves, and returns their variance. */
function detrend(values: readonly number[]): number {
  const count = values.length;
  const middle = (count - 1) / 2;
  let mean = 0;
  let slope = 0;
  for (let i = 0; i < count; i++) {
    mean += values[i] / count;
    slope += (values[i] * (i - middle) * 12) / (count * (count * count - 1));
  }
  let squares = 0;
  for (let i = 0; i < count; i++) {
    residuals[i] = values[i] - mean - slope * (i - middle);
    squares += residuals[i] * residuals[i];
  }
  return squares / (count - 2);
}

function largestCovariance(count: number): number {
  let largest = 0;
  for (let lag = LAGS.from; lag <= LAGS.to && lag <= count / 2; lag++) {
    let sum = 0;
    for (let i = lag; i < count; i++) sum += residuals[i] * residuals[i - lag];
    largest = Math.max(largest, Math.abs(sum) / (count - lag));
  }
  return largest;
}

/**
 * Tells sway from noise. A large sway shows as more variance than the sigma allows. One no larger than the noise shows
 * as covariance: sway is still there a second later, and noise is not.
 */
export class Stillness {
  /** The root mean square movement that is beyond doubt. */
  swayMm = 0;
  /** There is no sway, and enough has been seen to say so. */
  still = false;
  private readonly blocks: number[] = [];
  private unassessed = 0;
  private sigmaMm2 = 0;
  private sumMm = 0;
  private sumSigmaMm2 = 0;
  private frames = 0;
  private elapsedMs = 0;

  get swaying(): boolean {
    return this.swayMm > STILL_MM;
  }

  add(distanceMm: number, sigmaMm: number, frameMs: number): void {
    this.sumMm += distanceMm;
    this.sumSigmaMm2 += sigmaMm * sigmaMm;
    this.elapsedMs += frameMs;
    if (++this.frames < BLOCK_FRAMES || this.elapsedMs < BLOCK_MS) return;

    const { blocks } = this;
    if (blocks.push(this.sumMm / this.frames) > WINDOW_BLOCKS) blocks.shift();
    this.sigmaMm2 += (this.sumSigmaMm2 / this.frames - this.sigmaMm2) / blocks.length;
    this.dropBlock();
    if (blocks.length >= MIN_BLOCKS && ++this.unassessed > blocks.length / 32) this.assess();
  }

  /** Leaves out the last moments, which something else has disturbed. */
  dropBlock(): void {
    this.sumMm = this.sumSigmaMm2 = this.frames = this.elapsedMs = 0;
  }

  reset(): void {
    this.dropBlock();
    this.blocks.length = this.swayMm = 0;
    this.still = false;
  }

  private assess(): void {
    const count = this.blocks.length;
    const variance = detrend(this.blocks);
    const covariance = largestCovariance(count);
    const error = variance / Math.sqrt(count);
    const excess = variance - this.sigmaMm2 * (2 + 12 / count);
    this.swayMm = Math.sqrt(Math.max(0, excess, covariance - 4 * error));
    const resolved = Math.max(error, this.sigmaMm2 / 2 / Math.sqrt(count)) < RESOLVED_MM2 || count === WINDOW_BLOCKS;
    this.still = resolved && !this.swaying && covariance < STILL_MM ** 2 + 2 * error;
    this.unassessed = 0;
  }
}
