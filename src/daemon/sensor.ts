import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { Bench } from '../calibration/bench.ts';
import { chipCalibrationOf } from '../calibration/calibration.ts';
import { Measurer } from '../calibration/measurer.ts';
import { Refusal } from '../config/formats.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { afterCommand } from '../config/settings.ts';
import { busPath, hexAddress, type Board } from '../hardware/board.ts';
import { Gauge } from '../level/gauge.ts';
import { PresenceDetector } from '../presence/detector.ts';
import type { Presence } from '../presence/types.ts';
import { isFrameFault, type Measurement } from '../ranging/types.ts';
import { coveredText, WindowWatch } from '../ranging/window.ts';
import { slugOf } from '../text/slug.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import type { Part } from '../vl53l3cx/boot.ts';
import { PHASECAL_MS, type Device } from '../vl53l3cx/device.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { checkSettings, type DistanceMode } from '../vl53l3cx/settings.ts';
import { AutoMode } from './auto-mode.ts';
import { Calibrator } from './calibrator.ts';
import { noCounts } from './counters.ts';
import type { RawFrame } from './frame-reader.ts';
import { Health } from './health.ts';
import { InterruptLine } from './interrupt-line.ts';
import { prefixed, type Log } from '../text/log.ts';
import { RangingLoop, type Run } from './ranging-loop.ts';
import { RestartSchedule } from './restart-schedule.ts';
import type { Sequencer } from '../bus/sequencer.ts';
import type { SharedBus } from '../bus/shared-bus.ts';
import { chipSettingsOf, presenceOptionsOf, runOptionsOf, tuningOf } from './stage-options.ts';
import type { State } from './state.ts';
import { storeChanges, withStoredSettings } from './stored-settings.ts';

/** The first frame after a start is meaningless, and the second has no wrap check. */
const UNSETTLED_FRAMES = 2;
/** To spare the SD card, a few changes are stored at once, and a room that keeps changing once in an interval. */
const BackgroundWrites = { Burst: 4, IntervalMs: 30 * 60_000 } as const;

export interface Reading extends RawFrame {
  ms: number;
  measurement: Measurement;
  presence: Presence;
}

interface SensorEvents {
  /** Ranging starts afresh. A restart against warmth is no such start: it goes on with the same measurer. */
  started: [measurer: Measurer];
  /** Every frame. */
  frame: [raw: RawFrame, measurement: Measurement];
  /** The frames that say what is there. */
  reading: [reading: Reading];
  /** Readings have stopped, perhaps only for a moment. */
  interrupted: [];
  /** `online`, `fault`, `window.covered`, or whether there is a `reading`, has changed. */
  status: [];
  settings: [];
}

interface SensorParts {
  board: Board;
  bus: SharedBus;
  sequencer: Sequencer;
  state: State;
  clock: Clock;
  log: Log;
}

/** One sensor, from its frames to its presence. */
export class Sensor extends EventEmitter<SensorEvents> {
  readonly name: string;
  readonly slug: string;
  readonly counters = noCounts();
  readonly gauge = new Gauge();
  readonly restarts = new RestartSchedule();
  readonly window = new WindowWatch();
  readonly health: Health;
  readonly calibrator: Calibrator;
  readonly detector: PresenceDetector;
  /** With the changes that were made while running. */
  config: SensorConfig;
  /** The chip that was last brought up. */
  device: Device | undefined;
  /** That of the present run. */
  measurer: Measurer | undefined;
  /** The newest one. Undefined while the sensor is offline, switched off or being calibrated. */
  reading: Reading | undefined;
  private readonly log: Log;
  private readonly line: InterruptLine;
  private readonly loop: RangingLoop;
  private readonly auto = new AutoMode();
  private readonly writes: TokenBucket;
  private storedRevision: number;
  /** The measurer that the next run goes on with, while a restart against warmth is under way. */
  private resuming: Measurer | undefined;

  constructor(
    private readonly configured: SensorConfig,
    private readonly parts: SensorParts,
  ) {
    super();
    const { bus, clock, state } = parts;
    this.name = configured.name;
    this.slug = slugOf(this.name);
    this.log = prefixed(parts.log, this.name);
    this.config = withStoredSettings(state.settings, configured);
    this.detector = new PresenceDetector(presenceOptionsOf(this.config), state.backgrounds.get(this.slug));
    this.storedRevision = this.detector.backgroundRevision;
    this.writes = new TokenBucket(clock, BackgroundWrites.Burst, BackgroundWrites.IntervalMs);
    this.health = new Health(clock, this.log, () => {
      if (!this.health.online) {
        this.reading = undefined;
        this.restarts.rested();
      }
      this.emit('status');
    });
    this.calibrator = new Calibrator(this, state.calibrations, this.log).on('stored', () => this.restart());
    this.line = new InterruptLine(configured.interrupt_pin, clock, this.log);
    this.loop = new RangingLoop(
      {
        bringUp: async () => (this.device = await parts.sequencer.bringUp(configured)),
        plan: (part) => this.plan(part),
        onIdle: () => this.idle(),
        onFailure: (error) => {
          this.resuming = undefined;
          this.health.failed(error);
        },
      },
      { bus, clock, line: this.line, counters: this.counters },
    );
  }

  get polled(): boolean {
    return this.line.polled;
  }

  get aliveAt(): number {
    return this.loop.aliveAt;
  }

  /** The mode in force, also when the setting is `auto`. */
  get distanceMode(): DistanceMode {
    return chipSettingsOf(this.config, this.auto.mode).distanceMode;
  }

  start(): void {
    this.line.open(this.parts.board);
    this.loop.start();
  }

  stop(): Promise<void> {
    this.storeBackground();
    return this.loop.stop();
  }

  close(): void {
    this.line.close();
  }

  restart(): void {
    this.resuming = undefined;
    this.loop.restart();
  }

  checkHealth(): void {
    const { timing_budget_ms: budgetMs, phasecal_patch_power: power } = this.config;
    this.health.check(PHASECAL_MS[power] + (UNSETTLED_FRAMES + 1) * budgetMs);
  }

  requireUid(): string {
    if (this.health.online && this.device) return this.device.part.uid;
    throw new Error(`${this.name} is offline: ${this.health.fault ?? 'it is still starting'}`);
  }

  lend<T>(work: (bench: Bench) => Promise<T>): Promise<T> {
    return this.loop.lend(work);
  }

  /** Changes and stores a setting, or throws a Refusal and changes nothing. */
  set(path: string, value: unknown): void {
    const before = this.config;
    const after = afterCommand(before, path, value, this.reading?.presence.nearestMm);
    const restarts = !isDeepStrictEqual(runOptionsOf(before, this.auto.mode), runOptionsOf(after, this.auto.mode));
    if (restarts) this.checkChipTakes(after);
    this.config = after;
    storeChanges(this.parts.state.settings, this.configured, after);
    this.detector.configure(presenceOptionsOf(after));
    // Another region sees other things.
    if (!isDeepStrictEqual(before.roi, after.roi)) this.detector.relearn();
    if (restarts) this.restart();
    if (this.reading) {
      // A reading lists its zones by position, so until the next frame it would give one zone another's state.
      const { presence } = this.reading;
      const occupied = before.zones.filter((_, index) => presence.zones[index]).map(({ name }) => name);
      const zones = after.zones.map(({ name }) => occupied.includes(name));
      this.reading = { ...this.reading, presence: { ...presence, zones } };
    }
    this.emit('settings');
  }

  private checkChipTakes(config: SensorConfig): void {
    try {
      if (this.device) checkSettings(chipSettingsOf(config, this.auto.mode), this.device.part.model);
    } catch (error) {
      throw error instanceof DriverError ? new Refusal(error.message) : error;
    }
  }

  private plan({ uid, trims }: Part): Run | undefined {
    const { config, resuming } = this;
    this.resuming = undefined;
    if (!config.ranging) return undefined;
    const settings = chipSettingsOf(config, this.auto.mode);
    const calibration = { ...this.parts.state.calibrations.get(uid) };
    if (!config.crosstalk_compensation) delete calibration.crosstalk;
    const measurer = (this.measurer =
      resuming ??
      new Measurer({
        distanceMode: settings.distanceMode,
        timingBudgetMs: settings.timingBudgetMs,
        fastOsc: trims.fastOsc,
        offsetMm: trims.offsetMm,
        tuning: tuningOf(config),
        calibration,
        smudgeCorrection: config.smudge_correction,
      }));
    this.restarts.started(this.parts.clock.now());
    this.detector.start(measurer.ranger);
    if (resuming) measurer.resume();
    else {
      this.emit('interrupted');
      this.emit('started', measurer);
    }
    // Objects that are known need no wrap check, so a resumed run skips only the meaningless frame.
    const unsettled = resuming ? 1 : UNSETTLED_FRAMES;
    let frames = 0;
    const onFrame = (raw: RawFrame): boolean => {
      const measurement = measurer.measure(raw.frame);
      if (!resuming || frames > 0) this.emit('frame', raw, measurement);
      if (measurement.objects.some(isFrameFault)) return false;
      if (++frames <= unsettled) this.health.progressed();
      else this.interpret(raw, measurement);
      return true;
    };
    return { settings, calibration: chipCalibrationOf(calibration), onFrame };
  }

  private interpret({ bytes, frame }: RawFrame, measurement: Measurement): void {
    const { detector } = this;
    const ms = this.parts.clock.now();
    const presence = detector.update(
      (this.measurer as Measurer).ranger.histograms[frame.streamCount & 1],
      measurement.objects,
      ms,
    );
    this.reading = { bytes, frame, ms, measurement, presence };
    if (this.config.level) this.gauge.update(measurement.objects, ms, this.config.level.empty_mm);
    this.emit('reading', this.reading);
    this.health.good(this.describe);
    if (this.window.update(measurement, ms)) this.reportWindow();
    if (detector.backgroundRevision !== this.storedRevision && this.writes.take()) this.storeBackground();
    if (this.restarts.isDue(presence, ms, this.config.recalibrate_every_s)) this.restartAgainstWarmth();
    const mode = measurement.recommendedDistanceMode;
    if (this.config.distance_mode !== 'auto' || !this.device?.part.model.modes.includes(mode)) return;
    if (this.auto.follow(mode, ms)) this.restart();
  }

  private restartAgainstWarmth(): void {
    // A frame can still come in after a change of settings has asked for a fresh run.
    if (this.loop.restarting) return;
    this.resuming = this.measurer;
    this.loop.restart();
  }

  private reportWindow(): void {
    if (this.window.covered) this.log.warn(coveredText(this.window.kcps));
    else this.log.info('its window is clear again');
    this.emit('status');
  }

  private storeBackground(): void {
    this.storedRevision = this.detector.backgroundRevision;
    this.parts.state.backgrounds.set(this.slug, this.detector.background);
  }

  private idle(): void {
    this.resuming = undefined;
    this.restarts.rested();
    if (this.reading) {
      this.reading = undefined;
      this.emit('interrupted');
      this.emit('status');
    }
    this.health.good(this.describe);
  }

  private readonly describe = (): string => {
    const { part, registers } = this.device as Device;
    const where = `${hexAddress(registers.address)} on ${busPath(this.config.bus)}`;
    return `${part.model.name} ${part.uid} at ${where}, ${this.polled ? 'polled' : 'on interrupts'}`;
  };
}
