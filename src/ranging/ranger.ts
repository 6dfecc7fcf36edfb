import { hardwareFailure, type Frame } from '../vl53l3cx/frame.ts';
import { AMBIENT, type Shape } from './fit.ts';
import { histogramsOf, RANGE_GAIN, Screening, type Histogram } from './histogram.ts';
import { ModeAdvice } from './mode-advice.ts';
import { clamp, square } from './numbers.ts';
import { Reporter } from './report.ts';
import { loadScene, saveScene, type RangingSnapshot } from './snapshot.ts';
import { Tracker } from './tracker.ts';
import {
  DEFAULT_TUNING,
  type Corrections,
  type Crosstalk,
  type Measurement,
  type RangedObject,
  type RangingSetup,
  type Tuning,
} from './types.ts';

/** The stream count runs from 128 to 255 again and again. */
const STREAM_CYCLE = 128;
/** After a longer gap, an object's last speed says nothing about where it is. */
const MAX_GAP_FRAMES = 4;
/** How far a restart may move all distances. 15 °C of warming since the last one is as much. */
const DRIFT_MM = 20;

/** Turns the frames of one start of the chip into measurements. The same frames always give the same results. */
export class Ranger {
  /** Timings A and B, each with its newest frame. Later stages read them, so that a frame is unpacked once. */
  readonly histograms: Histogram[];
  private screenings: Screening[];
  private readonly tracker: Tracker;
  private readonly reporter: Reporter;
  private readonly advice: ModeAdvice;
  /** How much further each timing reads than it would with the factory offset. */
  private readonly correctionsMm: number[];
  private started = false;
  private lastStreamCount = 0;
  private spads = 0;
  private ambientMcps = 0;
  private crosstalkChanged = false;

  constructor(
    readonly setup: RangingSetup,
    tuning: Tuning = DEFAULT_TUNING,
    corrections: Corrections = {},
  ) {
    this.histograms = histogramsOf(setup, corrections);
    this.screenings = this.histograms.map((histogram) => new Screening(histogram));
    this.tracker = new Tracker(this.histograms, {
      frameS: setup.timingBudgetMs / 1000,
      historyFrames: tuning.historyFrames,
    });
    this.reporter = new Reporter(this.tracker.scene, this.histograms, tuning);
    this.advice = new ModeAdvice(setup);
    this.correctionsMm = corrections.offsetMm?.map((mm) => (mm - setup.offsetMm) * RANGE_GAIN) ?? [0, 0];
    this.expectCrosstalk(corrections.crosstalk);
  }

  /** Replaces the crosstalk correction. The next measurement has `crosstalkChanged` set. */
  setCrosstalk(crosstalk: Crosstalk | undefined): void {
    this.expectCrosstalk(crosstalk);
    this.crosstalkChanged = true;
  }

  /** The window's pulse as the last frames showed it, in the form that `setCrosstalk` takes. */
  get crosstalk(): Crosstalk {
    const { rate, distancesMm } = this.tracker.scene.glare;
    const [a, b] = distancesMm.map(({ mean }, parity) => mean - this.correctionsMm[parity]);
    return { kcpsPerSpad: rate.mean, distanceMm: [a, b] };
  }

  /** The part's pulse, as the last frames showed it. */
  get shape(): Shape {
    return this.tracker.scene.part;
  }

  /** Timing A reads this much too far, and timing B as much too near, as the last frames showed. */
  get skewMm(): number {
    return this.tracker.scene.part.skewMm.mean;
  }

  get snapshot(): RangingSnapshot {
    return saveScene(this.tracker.scene);
  }

  /** Makes a new ranger go on in the middle of another's run. */
  restore(snapshot: RangingSnapshot): void {
    this.started = true;
    loadScene(this.tracker.scene, snapshot);
  }

  /** Goes on after the chip was stopped and started with the same settings, which moves its offset. */
  resume(): void {
    this.started = false;
    this.lastStreamCount = -MAX_GAP_FRAMES;
    this.screenings = this.histograms.map((histogram) => new Screening(histogram));
    const { glare, tracks } = this.tracker.scene;
    for (const distanceMm of glare.distancesMm) distanceMm.variance += square(DRIFT_MM);
    for (const track of tracks) track.loosen(DRIFT_MM);
  }

  measure(frame: Frame): Measurement {
    const objects = this.range(frame);
    const { crosstalkChanged } = this;
    this.crosstalkChanged = false;
    return {
      streamCount: frame.streamCount,
      effectiveSpads: frame.effectiveSpads,
      ambientMcps: this.ambientMcps,
      crosstalkKcpsPerSpad: this.tracker.scene.glare.rate.mean,
      crosstalkChanged,
      recommendedDistanceMode: this.advice.mode,
      objects,
    };
  }

  private range(frame: Frame): RangedObject[] {
    const meaningless = !this.started;
    this.started = true;
    if (hardwareFailure(frame)) return this.reporter.fault('hardware_fail', this.spads);
    if (meaningless) return [];

    const parity = frame.streamCount & 1;
    const histogram = this.histograms[parity];
    histogram.load(frame);
    if (!this.screenings[parity].accepts()) return this.reporter.fault('out_of_bounds', this.spads);

    // A timing's first frame is taken on trust, and what was placed with its help may be periods out.
    if (this.screenings[parity].overruled) this.tracker.scene.clear();

    const frames = (frame.streamCount - this.lastStreamCount) & (STREAM_CYCLE - 1);
    this.lastStreamCount = frame.streamCount;
    const understood = this.tracker.step(histogram, clamp(frames, 1, MAX_GAP_FRAMES));
    if (!understood) return this.reporter.fault('out_of_bounds', this.spads);
    histogram.flicker = this.tracker.scene.ambient.flicker;
    histogram.flash = this.tracker.scene.ambient.flash;
    this.spads = frame.effectiveSpads;
    this.ambientMcps = Math.max(0, this.tracker.scene.fit.values[AMBIENT]) / histogram.exposureUs;
    const objects = this.reporter.objects(this.spads);
    this.advice.update((1000 * this.ambientMcps) / this.spads, objects);
    return objects;
  }

  private expectCrosstalk(crosstalk: Crosstalk | undefined): void {
    const distancesMm = crosstalk?.distanceMm.map((mm, parity) => mm + this.correctionsMm[parity]);
    this.tracker.scene.glare.reset(crosstalk?.kcpsPerSpad, distancesMm);
  }
}
