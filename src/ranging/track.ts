import { blurOf, distanceOf, rateOf, type Fit } from './fit.ts';
import { clamp, Gaussian, square } from './gaussian.ts';
import { Motion } from './motion.ts';
import type { Part } from './part.ts';
import { ANY_BLUR, MAX_BLUR, MIN_BLUR, Pulse } from './pulse.ts';

// Evidence is twice a log likelihood ratio, which is also the square of a number of sigmas.
/** Noise alone reaches this less than once in ten million frames. */
export const CERTAIN = 42;
/** What must come from frames after the one that an object was found in. */
const SEEN_AGAIN = 8;
const GONE = 30;
const DISPROVED = 10;
const FADED = 4;
const JUMP = 25;

/** How far an object may stray, in one frame, from what was foretold. */
const RATE_SLACK = 0.3;
const SLACK_MM_PER_S = 900;
const BLUR_SLACK = 0.15;

/** Unless the signal is ample, it drifts by this share in the time of the history. */
const RATE_DRIFT = 0.5;
const BLUR_FORGETTING = 0.003;

export interface Pace {
  frameS: number;
  historyFrames: number;
}

const reading = new Gaussian();

/** One object, followed from frame to frame. */
export class Track {
  /** What the next fit should expect. */
  readonly pulse = new Pulse();
  readonly rate = new Gaussian();
  readonly blur = new Gaussian();
  readonly motion: Motion;
  /** The timing that found it. Until the other one has placed it, it may be any number of periods further away. */
  readonly foundIn: number;
  /** The cost so far of each such place, nearest first. Undefined once it is placed. */
  aliasCosts: number[] | undefined = [];
  confirmed = false;
  /** That it exists, from the frames that found it and from later ones. */
  firstEvidence = NaN;
  laterEvidence = 0;
  /** That it is apart from its neighbour, and that it is two objects itself. */
  apartEvidence = 0;
  splitEvidence = 0;
  /** Whether it was last reported as merged. */
  deep = false;
  age = 0;
  /** That it has gone, in timings A and B. */
  private readonly doubts = new Float64Array(2);
  private hiddenFrames = 0;
  /** The distances read in the last three frames, and how many of them are unbroken. */
  private readonly recent = [new Gaussian(), new Gaussian(), new Gaussian()];
  private run = 0;

  constructor(
    start: Pulse,
    parity: number,
    evidence: number,
    private readonly pace: Pace,
  ) {
    this.foundIn = parity;
    this.firstEvidence = evidence;
    this.rate.copy(start.rate);
    this.blur.copy(start.blur);
    this.motion = new Motion(start.distanceMm, pace.frameS, 2 * pace.historyFrames);
    this.pulse.rate.copy(start.rate);
    this.pulse.blur.copy(start.blur);
    this.pulse.distanceMm.copy(start.distanceMm);
  }

  get mm(): number {
    return this.motion.distanceMm.mean;
  }

  get evidence(): number {
    return this.firstEvidence + this.laterEvidence;
  }

  get proven(): boolean {
    return !this.aliasCosts && this.evidence >= CERTAIN && this.laterEvidence >= SEEN_AGAIN;
  }

  get lost(): boolean {
    const doubt = Math.max(this.doubts[0], this.doubts[1]);
    if (this.hiddenFrames >= 3 || this.rate.significance() < FADED) return true;
    return this.confirmed ? doubt > GONE : doubt > DISPROVED || this.age > 2 * this.pace.historyFrames + 4;
  }

  /** Goes on as another pulse, after a split or a merge. */
  become(pulse: Pulse): void {
    this.rate.copy(pulse.rate);
    this.blur.copy(pulse.blur);
    this.motion.restart(pulse.distanceMm);
    this.splitEvidence = this.run = 0;
  }

  shift(mm: number): void {
    this.motion.shift(mm);
    this.pulse.distanceMm.mean += mm;
    for (const distance of this.recent) distance.mean += mm;
  }

  predict(frames: number, skewMm: number): void {
    const { rate, blur, motion, pulse, pace } = this;
    for (let frame = 0; frame < frames; frame++) motion.predict();
    if (frames > 1) this.run = 0;
    this.age++;
    rate.variance += square((RATE_DRIFT * rate.mean) / pace.historyFrames);
    blur.variance += 2 * BLUR_FORGETTING * (ANY_BLUR.variance - blur.variance) * 0.1;

    const slackMm = Math.min(SLACK_MM_PER_S * pace.frameS * frames, 120);
    pulse.rate.set(rate.mean, rate.variance + square(RATE_SLACK * rate.mean));
    pulse.distanceMm.set(this.mm + skewMm, motion.distanceMm.variance + square(slackMm));
    pulse.blur.set(blur.mean, blur.variance + square(BLUR_SLACK));
  }

  /** A much stronger pulse covers it in this frame, so the frame says nothing about it. */
  hide(): void {
    this.hiddenFrames++;
    this.run = 0;
  }

  /** Learns from a fit in which it is pulse number `index`. */
  learn(fit: Fit, index: number, parity: number, part: Part): void {
    this.hiddenFrames = 0;
    if (!this.learnRate(fit.read(rateOf(index), reading), parity)) {
      this.run = 0;
      return;
    }
    this.blur.update(fit.read(blurOf(index), reading));
    this.blur.mean = clamp(this.blur.mean, MIN_BLUR, MAX_BLUR);
    this.learnDistance(fit.read(distanceOf(index), reading), parity, part);
  }

  /** Returns whether the object showed in this frame. */
  private learnRate(seen: Gaussian, parity: number): boolean {
    const { rate, doubts } = this;
    if (this.age === 0) {
      rate.copy(seen);
      return true;
    }
    const forAbsence = (square(seen.mean - rate.mean) - square(seen.mean)) / seen.variance;
    const plain = seen.significance() > JUMP;
    doubts[parity] = plain ? 0 : Math.max(0, doubts[parity] + forAbsence);
    if (!this.confirmed) this.laterEvidence += plain ? seen.significance() : -forAbsence;
    if (plain && rate.surprise(seen) > JUMP) rate.copy(seen);
    else rate.update(seen);
    return plain || forAbsence < DISPROVED;
  }

  private learnDistance(seen: Gaussian, parity: number, part: Part): void {
    const { recent } = this;
    const newest = this.run++ % 3;
    recent[newest].copy(seen);
    if (this.run >= 3 && !this.aliasCosts) {
      part.learnSkew(parity, seen, recent[(newest + 2) % 3], recent[(newest + 1) % 3]);
    }
    seen.set(seen.mean - part.skewOf(parity), seen.variance + part.skewMm.variance);
    if (this.age === 0 && seen.variance < this.motion.distanceMm.variance) this.motion.restart(seen);
    else this.motion.update(seen);
  }
}
