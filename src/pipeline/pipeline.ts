import { isDeepStrictEqual } from 'node:util';
import { Measurer, type Recipe } from '../calibration/measurer.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { Beam, type Sighting } from '../counting/beam.ts';
import { Gauge, type GaugeSnapshot } from '../level/gauge.ts';
import type { Level } from '../level/level.ts';
import { PresenceDetector } from '../presence/detector.ts';
import type { StoredBackground } from '../presence/stored.ts';
import type { Presence, PresenceOptions } from '../presence/types.ts';
import type { RangingSnapshot } from '../ranging/snapshot.ts';
import { isFrameFault, type Measurement } from '../ranging/types.ts';
import { WindowMonitor } from '../ranging/window.ts';
import { decodeFrame, type Frame } from '../vl53l3cx/frame.ts';
import { presenceOptionsOf } from './options.ts';

/** The first frame after a start is meaningless, and the second has no wrap check. */
export const UNSETTLED_FRAMES = 2;

export const COMMANDS = ['relearn_background', 'nobody_here', 'someone_here', 'level_is'] as const;
export type Command = (typeof COMMANDS)[number];

export interface RawFrame {
  bytes: Buffer;
  frame: Frame;
}

export interface Reading extends RawFrame {
  ms: number;
  measurement: Measurement;
  presence: Presence;
  /** Only for a tank. */
  level?: Level;
  /** Only in a doorway. */
  beam?: Sighting;
}

/** All but frames that acts on a pipeline, in the order in which it is applied. */
export interface Inputs {
  /** Ranging drops what it knows beyond its snapshot, so that a copy that starts here measures exactly the same. */
  reload?: true;
  settings?: SensorConfig;
  commands?: Command[];
  /** Ranging starts afresh. */
  start?: Recipe;
  /** The chip was stopped and started with the same settings, and what ranging knows is kept. */
  resume?: true;
}

export interface Snapshot {
  background?: StoredBackground;
  /** With it the pipeline goes on as if no time had passed. Without it, any time may have, as at a daemon's start. */
  run?: { unsettled: number; ranging: RangingSnapshot; gauge: GaugeSnapshot };
}

export interface Result {
  measurement: Measurement;
  /** The frame is faulty as a whole. */
  faulty: boolean;
  /** Undefined for a faulty frame, and for the first ones after a start. */
  reading?: Reading;
}

export const rawFrameOf = (bytes: Buffer): RawFrame => ({ bytes, frame: decodeFrame(bytes) });

/** One sensor's way from a frame to a reading. It has no clock and does no I/O, so the same inputs give the same results. */
export class Pipeline {
  readonly detector: PresenceDetector;
  readonly window = new WindowMonitor();
  gauge: Gauge;
  /** That of the present run. */
  measurer: Measurer | undefined;
  /** The newest one. */
  reading: Reading | undefined;
  private options: PresenceOptions;
  private beam: Beam | undefined;
  /** How many more frames give no reading. */
  private unsettled = 0;

  /** `recipe` starts ranging, or says how the snapshot's run was started. */
  constructor(
    public settings: SensorConfig,
    { background, run }: Snapshot = {},
    recipe?: Recipe,
  ) {
    const options = (this.options = presenceOptionsOf(settings));
    this.detector = run ? PresenceDetector.resume(options, background) : new PresenceDetector(options, background);
    this.gauge = new Gauge(run?.gauge);
    if (recipe) this.start(new Measurer(recipe, run?.ranging), run?.unsettled ?? UNSETTLED_FRAMES);
  }

  /** Plain JSON. */
  get snapshot(): Snapshot {
    const { measurer, unsettled, gauge, detector } = this;
    const run = measurer && { unsettled, ranging: measurer.ranger.snapshot, gauge: gauge.snapshot };
    return { background: detector.background, run };
  }

  /** The gauge judges a second of frames together, and a snapshot in the middle of them would lack the first ones. */
  isMidLook(ms: number): boolean {
    if (this.reading?.ms !== ms || !this.reading.level) return false;
    const { now, lookedAt } = this.gauge.snapshot;
    return now !== lookedAt;
  }

  /** Only a sensor in a doorway pays for a `beam` in its readings. */
  watchDoorway(watching: boolean): void {
    if (!watching) this.beam = undefined;
    else if (!this.beam) this.renewBeam();
  }

  apply({ reload, settings, commands = [], start, resume }: Inputs): void {
    if (reload) this.measurer &&= new Measurer(this.measurer.recipe, this.measurer.ranger.snapshot);
    if (settings) this.configure(settings);
    for (const command of commands) this.run(command);
    if (start) {
      this.start(new Measurer(start), UNSETTLED_FRAMES);
    } else if (resume && this.measurer) {
      this.measurer.ranger.resume();
      // Objects that are known need no wrap check, so only the meaningless frame is skipped.
      this.start(this.measurer, 1);
    }
  }

  /** Takes every frame of a run, with its time on any clock that does not jump. */
  process({ bytes, frame }: RawFrame, ms: number): Result {
    const { measurer, settings } = this;
    if (!measurer) throw new Error('ranging has not been started');
    const measurement = measurer.measure(frame);
    if (measurement.objects.some(isFrameFault)) return { measurement, faulty: true };
    if (this.unsettled > 0) {
      this.unsettled--;
      return { measurement, faulty: false };
    }
    const histogram = measurer.ranger.histograms[frame.streamCount & 1];
    this.window.update(measurement, ms);
    const presence = this.detector.update(histogram, measurement.objects, ms);
    const level = settings.level ? this.gauge.read(histogram, measurement, ms, settings.level) : undefined;
    const beam = this.beam?.update(histogram, ms, this.options.ignore);
    this.reading = { bytes, frame, ms, measurement, presence, level, beam };
    return { measurement, faulty: false, reading: this.reading };
  }

  private start(measurer: Measurer, unsettled: number): void {
    this.measurer = measurer;
    this.unsettled = unsettled;
    this.detector.start(measurer.ranger);
    this.beam?.start(measurer.ranger);
  }

  private configure(after: SensorConfig): void {
    const { settings: before, reading } = this;
    this.settings = after;
    this.detector.configure((this.options = presenceOptionsOf(after)));
    // Another region sees other things.
    if (!isDeepStrictEqual(before.roi, after.roi)) this.run('relearn_background');
    if (!after.level) this.gauge = new Gauge();
    if (!reading) return;
    // A reading lists its zones by position, so until the next frame it would give one zone another's state.
    const zones = after.zones.map(({ name }) => {
      const index = before.zones.findIndex((zone) => zone.name === name);
      return index >= 0 && reading.presence.zones[index];
    });
    this.reading = { ...reading, presence: { ...reading.presence, zones } };
  }

  private run(command: Command): void {
    if (command === 'level_is') return this.gauge.settle();
    if (command !== 'relearn_background') return this.detector.correct(command === 'someone_here');
    this.detector.relearn();
    if (this.beam) this.renewBeam();
  }

  private renewBeam(): void {
    this.beam = new Beam();
    if (this.measurer) this.beam.start(this.measurer.ranger);
  }
}
