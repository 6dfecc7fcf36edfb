import { blurOf, distanceOf, rateOf, type Fit } from './fit.ts';
import { Gaussian } from './gaussian.ts';
import { Motion } from './motion.ts';
import { clamp, square } from './numbers.ts';
import type { Part } from './part.ts';
import { ANY_BLUR, MAX_BLUR, MIN_BLUR, Pulse } from './pulse.ts';
import type { Pace } from './types.ts';

// Evidence is twice a log likelihood ratio, which is also the square of a number of sigmas.
/** That an object exists. Noise alone does not reach this in millions of frames. */
export const CERTAIN = 45;
/** How much of that must come from frames after the one that found it. */
const SEEN_AGAIN = 8;
/** With less than this, a distance is still rough, and gets the length of the history to settle. */
export const AMPLE = 80;
/** What a pulse gains in each frame from noise, because the fit may move it. */
const ALLOWANCE = 0.7;
/** A signal that one frame shows beyond doubt. */
const PLAIN = 25;
/** With less than this share of its light left, what shows in its place is something else. */
const LEAST_REMAINDER = 0.05;
/** That an object has gone, and that a lead was false. */
const GONE = 30;
const DISPROVED = 10;
/** A signal that has sunk this far into the noise is given up. */
const FADED = 4;
/** Hidden in both timings, an object cannot be told from a flaw in the shape of the pulse that hides it. */
const MAX_HIDDEN_FRAMES = 2;

/** How far an object may stray, in one frame, from what was foretold. */
const RATE_SLACK = 0.3;
const BLUR_SLACK = 0.25;
const SLACK_MM_PER_S = 900;
const MAX_SLACK_MM = 120;

/** The share by which the rate is taken to drift, divided by the length of the history. */
const RATE_DRIFT = 0.5;
const BLUR_DRIFT = 0.02;

const reading = new Gaussian();

/** One object, followed from frame to frame. */
export class Track {
  /** What all frames so far say. */
  readonly estimate = new Pulse();
  /** What the fit of the newest frame starts from. */
  readonly expected = new Pulse();
  /**
   * Until the other timing has placed it, it may be any number of periods away. This is the cost so far of each such
   * place, nearest first, and undefined once it is placed.
   */
  aliasCosts: number[] | undefined = [];
  confirmed = false;
  /** That it is apart from its neighbour, and that it is two objects itself. */
  apartEvidence = 0;
  splitEvidence = 0;
  /** Whether it is deep enough to count as several surfaces. */
  merged = false;
  /** Whether it may be a wrapped return after all. */
  suspect = false;
  /** Whether it may be light that bounced twice, and the height of the pulses that it would come from. */
  bounced = false;
  sourceHeight = NaN;
  age = 0;
  private laterEvidence = 0;
  /** The evidence that it has gone, in timings A and B. */
  private readonly doubts = new Float64Array(2);
  private hiddenFrames = 0;
  private readonly motion: Motion;
  /** The distances read in the last three frames, and how many frames in a row have given one. */
  private readonly recent = [new Gaussian(), new Gaussian(), new Gaussian()];
  private run = 0;

  constructor(
    start: Pulse,
    /** The parity of the timing that found it. */
    readonly foundIn: number,
    private readonly firstEvidence: number,
    private readonly pace: Pace,
  ) {
    this.motion = new Motion(this.estimate.distanceMm, pace);
    this.become(start);
    this.expected.copy(start);
  }

  get mm(): number {
    return this.estimate.distanceMm.mean;
  }

  get rate(): number {
    return this.estimate.rate.mean;
  }

  get evidence(): number {
    return this.firstEvidence + this.laterEvidence;
  }

  /** Whether it is worth showing before it is confirmed. */
  get credible(): boolean {
    return this.evidence >= CERTAIN && this.laterEvidence >= 0;
  }

  get proven(): boolean {
    const steady = this.evidence >= AMPLE || this.age >= this.pace.historyFrames;
    return !this.aliasCosts && steady && this.evidence >= CERTAIN && this.laterEvidence >= SEEN_AGAIN;
  }

  get lost(): boolean {
    if (this.hiddenFrames > MAX_HIDDEN_FRAMES || this.estimate.rate.significance() < FADED) return true;
    const doubt = Math.max(this.doubts[0], this.doubts[1]);
    return this.confirmed ? doubt > GONE : doubt > DISPROVED || this.age > 2 * this.pace.historyFrames + 4;
  }

  /** Goes on as another pulse, after a split or a merge. */
  become(pulse: Pulse): void {
    this.estimate.copy(pulse);
    this.motion.restart();
    this.splitEvidence = this.run = 0;
  }

  /** Its distance may have jumped by about this much, though it has not moved. */
  loosen(mm: number): void {
    this.estimate.distanceMm.variance += square(mm);
    this.motion.restart();
    this.run = 0;
  }

  /** Moves it to another alias. */
  shift(mm: number): void {
    this.motion.shift(mm);
    this.expected.distanceMm.mean += mm;
    for (const distance of this.recent) distance.mean += mm;
  }

  predict(frames: number, skewMm: number): void {
    const { rate, distanceMm, blur } = this.estimate;
    const { expected, pace } = this;
    for (let frame = 0; frame < frames; frame++) this.motion.predict();
    if (frames > 1) this.run = 0;
    this.age++;
    rate.variance += square((RATE_DRIFT * rate.mean) / pace.historyFrames);
    blur.variance = Math.min(blur.variance + square(BLUR_DRIFT), 1);

    const slackMm = Math.min(SLACK_MM_PER_S * pace.frameS * frames, MAX_SLACK_MM);
    expected.rate.set(rate.mean, rate.variance + square(RATE_SLACK * rate.mean));
    expected.distanceMm.set(distanceMm.mean + skewMm, distanceMm.variance + square(slackMm));
    // A fit gets no grip on edges that are taken to be far sharper than a bin, so they would stay that way.
    expected.blur.set(Math.max(blur.mean, ANY_BLUR.mean), blur.variance + square(BLUR_SLACK));
  }

  /** A much stronger pulse covers it in this frame, so the frame says nothing about it. */
  hide(): void {
    this.hiddenFrames++;
    this.run = 0;
  }

  /** Learns from a fit in which it is pulse number `index`. */
  learn(fit: Fit, index: number, parity: number, part: Part): void {
    this.hiddenFrames = 0;
    if (this.learnRate(fit.read(rateOf(index), reading), parity)) {
      this.learnBlur(fit.read(blurOf(index), reading));
      this.learnDistance(fit.read(distanceOf(index), reading), parity, part);
    } else {
      this.run = 0;
    }
  }

  /** Returns whether the object may be there in this frame. */
  private learnRate(seen: Gaussian, parity: number): boolean {
    const { rate } = this.estimate;
    if (this.age === 0) {
      rate.copy(seen);
      return true;
    }
    // An object that has only grown dimmer, as when someone steps before a wall, has not gone.
    const plain = seen.significance() > PLAIN && seen.mean > LEAST_REMAINDER * rate.mean;
    const presence = plain ? seen.significance() : (square(seen.mean) - square(seen.mean - rate.mean)) / seen.variance;
    this.doubts[parity] = plain ? 0 : Math.max(0, this.doubts[parity] - presence);
    if (!this.confirmed) this.laterEvidence += presence - ALLOWANCE;
    if (plain) rate.follow(seen);
    else rate.update(seen);
    return presence > -DISPROVED;
  }

  private learnBlur(seen: Gaussian): void {
    const { blur } = this.estimate;
    if (blur.surprise(seen) > PLAIN) blur.variance += square(BLUR_SLACK);
    blur.update(seen);
    blur.mean = clamp(blur.mean, MIN_BLUR, MAX_BLUR);
  }

  private learnDistance(seen: Gaussian, parity: number, part: Part): void {
    const { recent } = this;
    const newest = this.run++ % 3;
    recent[newest].copy(seen);
    if (this.run >= 3 && !this.aliasCosts && !this.estimate.broad) {
      part.learnSkew(parity, seen, recent[(newest + 2) % 3], recent[(newest + 1) % 3]);
    }
    seen.set(seen.mean - part.skewOf(parity), seen.variance + part.skewMm.variance);
    if (this.age === 0 && seen.variance < this.estimate.distanceMm.variance) {
      this.estimate.distanceMm.copy(seen);
      this.motion.restart();
    } else {
      this.motion.update(seen);
    }
  }
}
