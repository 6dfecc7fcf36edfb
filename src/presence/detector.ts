import type { Histogram } from '../ranging/histogram.ts';
import type { Ranger } from '../ranging/ranger.ts';
import type { RangedObject } from '../ranging/types.ts';
import type { DistanceMode } from '../vl53l3cx/settings.ts';
import { Axis } from '../difference/axis.ts';
import { LIKELY } from '../difference/contrast.ts';
import { bodiesOf, sizeOf } from '../difference/echoes.ts';
import { gainsOf, type Gain } from '../counting/gains.ts';
import { backgroundProfile, type BackgroundProfile } from '../difference/profile.ts';
import { Reporter } from './report.ts';
import { Room } from './room.ts';
import type { StoredBackground } from './stored.ts';
import type { Presence, PresenceOptions } from './types.ts';
import { View } from '../difference/view.ts';
import { Watch } from '../difference/watch.ts';
import { isWithin } from './zones.ts';

/** Twice the longest timing budget. A longer wait is a gap, in which nothing is known. */
const MAX_FRAME_MS = 1000;
/** Echoes within a bin of each other are shown as one surface, if it is large enough to be more than the window's glare. */
const Surface = { GapMm: 200, LeastSize: 0.02 } as const;

/** Turns one sensor's histograms into presence, zones, tracks and events. */
export class PresenceDetector {
  private readonly room: Room;
  private readonly reporter: Reporter;
  private histograms: Histogram[] = [];
  private watch: Watch | undefined;
  /** The newest frame. Undefined until this run has had one. */
  private frame: View | undefined;
  private mode: DistanceMode = 'medium';
  private budgetMs = 0;
  /** What calibration adds to the distances of the axis. */
  private offsetMm = 0;
  /** Runs only while the sensor ranges, so that a gap counts neither as stillness nor as absence. */
  private now = 0;
  private lastMs = -Infinity;
  private frameMs = 0;

  /** With nothing stored, the background is learned first. */
  constructor(
    private options: PresenceOptions,
    stored?: StoredBackground,
  ) {
    this.room = new Room(options, stored);
    this.reporter = new Reporter(options);
  }

  /** Goes on from a snapshot as if no time had passed, where the constructor allows for any. */
  static resume(options: PresenceOptions, snapshot: StoredBackground | undefined): PresenceDetector {
    return new PresenceDetector(options, snapshot);
  }

  /** Takes a user's word for whether someone is here. */
  correct(someone: boolean): void {
    if (!someone) this.relearn();
  }

  /** Undefined until the first one has been learned. */
  get background(): StoredBackground | undefined {
    return this.room.stored;
  }

  /** Goes up whenever the background is worth storing again. */
  get backgroundRevision(): number {
    return this.room.revision;
  }

  /** Where the background's surfaces are, nearest first. */
  get fixedMm(): number[] {
    const surfaces = bodiesOf(this.room.background?.echoes ?? [], Surface.GapMm);
    return surfaces.filter((surface) => sizeOf(surface) > Surface.LeastSize).map(({ mm }) => mm + this.offsetMm);
  }

  /** Whether someone shows in the newest frame by itself. Averages blur the moments at which they come and go. */
  get blocked(): boolean {
    const { room, frame } = this;
    return room.sight.someone && frame !== undefined && (room.background?.contrastOf(frame) ?? 0) > LIKELY;
  }

  /** For timing A or B. Undefined while there is no background. */
  profile(parity: number): BackgroundProfile | undefined {
    const [room, seen] = [
      this.room.background?.view,
      this.watch?.recent.whole ? this.watch.recent : this.watch?.latest,
    ];
    return room && seen?.axis === room.axis && seen.whole
      ? backgroundProfile(room, seen, parity, this.offsetMm)
      : undefined;
  }

  /** The light that the newest frame has gained at each place up to a distance. It is 0 in ignored bands. */
  gains(mostMm: number): Gain[] | undefined {
    const { watch, frame, room, options, offsetMm } = this;
    if (!watch || !frame || room.background?.view.axis !== watch.axis) return undefined;
    const places = watch.axis.places.filter(({ mm }) => mm >= 0 && mm <= mostMm);
    return gainsOf(watch.contrast, frame, room.background.view, room.background.tolerance, places).map((gain) =>
      options.ignore.some((band) => isWithin(gain.mm + offsetMm, band)) ? { ...gain, sigmas: 0 } : gain,
    );
  }

  configure(options: PresenceOptions): void {
    this.options = this.room.life.options = options;
    this.reporter.configure(options);
  }

  relearn(): void {
    this.room.relearn();
  }

  /** Must be called at each start of ranging. */
  start({ setup, histograms }: Ranger): void {
    if (setup.distanceMode !== this.mode || setup.timingBudgetMs !== this.budgetMs) this.watch = undefined;
    this.mode = setup.distanceMode;
    this.histograms = histograms;
    this.offsetMm = (histograms[0].offsetMm + histograms[1].offsetMm) / 2;
    this.frameMs = this.budgetMs = setup.timingBudgetMs;
    this.frame = undefined;
    this.lastMs = -Infinity;
  }

  /** Takes a frame that ranging has accepted. Its objects only lend their places to the tracks. */
  update(histogram: Histogram, objects: readonly RangedObject[], ms: number): Presence {
    if (ms - this.lastMs <= MAX_FRAME_MS) this.frameMs = Math.max(ms - this.lastMs, 1);
    this.lastMs = ms;
    const { room, frameMs } = this;
    const now = (this.now += frameMs);
    const [watch, view] = this.watch && this.frame ? [this.watch, this.frame] : this.begin(histogram);
    const moment = watch.update(view.load(histogram), frameMs, now, !room.sight.someone);
    room.update(watch, moment, now);
    return this.reporter.update(room, objects, this.offsetMm, watch.movedAt, now);
  }

  /** A run's first frame tells where zero lies in both timings. */
  private begin({ zeroBins }: Histogram): [Watch, View] {
    const watch = (this.watch ??= new Watch(new Axis(this.histograms, this.mode), this.now));
    watch.axis.align([zeroBins, zeroBins]);
    this.room.begin(watch, this.offsetMm, this.now);
    return [watch, (this.frame = new View(watch.axis))];
  }
}
