import { Axis } from '../difference/axis.ts';
import { bodiesOf, lightAround, sizeOf } from '../difference/echoes.ts';
import { backgroundProfile, type BackgroundProfile } from '../difference/profile.ts';
import { View } from '../difference/view.ts';
import type { Histogram } from '../ranging/histogram.ts';
import type { Ranger } from '../ranging/ranger.ts';
import { isValid, type RangedObject } from '../ranging/types.ts';
import { LEAST_SURFACE } from './background.ts';
import { Observer } from './observer.ts';
import { PresenceReporter } from './report.ts';
import { load, restarted, save } from './snapshot.ts';
import { snapshotOf, type StoredBackground } from './stored.ts';
import type { Presence, PresenceOptions } from './types.ts';

/** Twice the longest timing budget. A longer wait is a gap, in which nothing is known. */
const MAX_FRAME_MS = 1000;
const ALIGN_MS = 1000;
/** Echoes within a bin of each other are shown as one surface, unless that has so little of the light that it is an alias. */
const Surface = { GapMm: 200, LeastShare: 0.01 } as const;

/** Whether a frame lasts a whole number of a lamp's flickers, on 50 or 60 Hz mains. */
const isInStep = (budgetMs: number): boolean => [100, 120].some((hz) => (budgetMs * hz) % 1000 === 0);

/** Turns one sensor's histograms into presence, zones, tracks and events. */
export class PresenceDetector {
  private readonly reporter: PresenceReporter;
  private ranger: Ranger | undefined;
  /** Undefined until a frame has come in this mode and at this budget. */
  private observer: Observer | undefined;
  /** The newest frame. Undefined until this run has had one. */
  private frame: View | undefined;
  /** Those of the observers before this one. */
  private revisions = 0;
  private relearning: boolean;
  /** Runs only while the sensor ranges, so that a gap counts neither as stillness nor as absence. */
  private now = 0;
  private lastMs = -Infinity;
  private frameMs = 0;

  /** With nothing stored, the background is learned first. With a `gap`, any time has passed since it was stored. */
  constructor(
    private options: PresenceOptions,
    /** What the next observer starts from. */
    private stored?: StoredBackground,
    private gap = true,
  ) {
    const snapshot = stored && snapshotOf(stored, 0);
    this.relearning = !gap && snapshot?.learning === true;
    const { occupied = [], changes, told } = snapshot ?? {};
    // If they were seen to go, there is nothing to decide: the off delay runs on.
    const hadLeft = occupied.length > 0 && !changes && !told;
    this.reporter = new PresenceReporter(options, occupied, gap && stored !== undefined && !hadLeft);
  }

  /** Goes on from a snapshot as if no time had passed. */
  static resume(options: PresenceOptions, snapshot: StoredBackground | undefined): PresenceDetector {
    return new PresenceDetector(options, snapshot, false);
  }

  /** All that it knows. While the room is learned, it is what was known before, and undefined the first time. */
  get background(): StoredBackground | undefined {
    const { observer, stored } = this;
    const snapshot = observer && save(observer);
    if (snapshot) return { ...snapshot, occupied: this.reporter.occupied(this.now) };
    return stored && (observer || this.relearning)
      ? { ...snapshotOf(stored, observer?.offsetMm ?? 0), occupied: [], learning: true }
      : stored;
  }

  /** Goes up whenever the background is worth storing again. */
  get backgroundRevision(): number {
    return this.revisions + (this.observer?.revision ?? 0) + this.reporter.changes;
  }

  /** Where the background's surfaces are, nearest first. */
  get fixedMm(): number[] {
    const { background, offsetMm = 0 } = this.observer ?? {};
    const surfaces = bodiesOf(background?.echoes ?? [], Surface.GapMm);
    return surfaces
      .filter(
        (surface) => sizeOf(surface) > LEAST_SURFACE && surface.rate > Surface.LeastShare * lightAround(surfaces, 0),
      )
      .map(({ mm }) => mm + offsetMm);
  }

  /** For timing A or B. Undefined while there is no background. */
  profile(parity: number): BackgroundProfile | undefined {
    if (!this.observer?.background) return undefined;
    const { background, motion, offsetMm } = this.observer;
    const seen = motion.recent.whole ? motion.recent : motion.latest;
    return seen.whole ? backgroundProfile(background.view, seen, parity, offsetMm) : undefined;
  }

  configure(options: PresenceOptions): void {
    this.options = options;
    if (this.observer) this.observer.options = options;
    this.reporter.configure(options);
  }

  relearn(): void {
    this.stored = this.background;
    this.relearning = !this.observer;
    this.observer?.relearn();
  }

  /** Takes a user's word for whether someone is here. */
  correct(someone: boolean): void {
    this.observer?.correct(someone);
    this.reporter.correct(someone, this.now);
  }

  /** Must be called at each start of ranging. */
  start(ranger: Ranger): void {
    const { distanceMode, timingBudgetMs } = ranger.setup;
    const { observer, ranger: last } = this;
    if (observer && (distanceMode !== last?.setup.distanceMode || timingBudgetMs !== last.setup.timingBudgetMs)) {
      const snapshot = this.background;
      [this.stored, this.relearning, this.gap] = [
        snapshot && restarted(snapshotOf(snapshot, observer.offsetMm)),
        !observer.background,
        false,
      ];
      this.revisions += observer.revision;
      this.observer = undefined;
    }
    this.ranger = ranger;
    this.frameMs = timingBudgetMs;
    this.frame = undefined;
    this.lastMs = -Infinity;
  }

  /** Takes a frame that ranging has accepted, and the objects that it found. */
  update(histogram: Histogram, objects: readonly RangedObject[], ms: number): Presence {
    if (ms - this.lastMs <= MAX_FRAME_MS) this.frameMs = Math.max(ms - this.lastMs, 1);
    this.lastMs = ms;
    const frame = (this.frame ??= this.begin(histogram));
    const observer = this.observer as Observer;
    this.now += this.frameMs;
    const { revision } = observer;
    const ranged = objects.filter(isValid).map(({ distanceMm, signalMcps }) => ({
      mm: distanceMm - observer.offsetMm,
      rate: (1000 * signalMcps) / histogram.spads,
    }));
    observer.update(frame.load(histogram), this.frameMs, this.now, ranged);
    // Ranging learns the pulse while the room is learned, and goes on refining it.
    const isDue = observer.background ? observer.revision > revision : this.now % ALIGN_MS < this.frameMs;
    if (isDue) frame.axis.align(frame.axis.zeroBins, this.ranger?.shape);
    return this.reporter.update(observer, objects, this.frameMs);
  }

  /** A run's first frame tells where zero lies. */
  private begin({ zeroBins }: Histogram): View {
    const { histograms, setup, shape } = this.ranger as Ranger;
    const axis = this.observer?.motion.axis ?? new Axis(histograms, setup.distanceMode);
    const offsetMm = (histograms[0].offsetMm + histograms[1].offsetMm) / 2;
    axis.align([zeroBins, zeroBins], shape);
    this.observer?.restart();
    if (!this.observer) {
      this.observer = new Observer(axis, this.options, offsetMm, this.now, isInStep(setup.timingBudgetMs));
      if (this.stored && !this.relearning) load(this.observer, snapshotOf(this.stored, offsetMm), this.gap);
      this.relearning = false;
    }
    this.observer.offsetMm = offsetMm;
    return new View(axis);
  }
}
