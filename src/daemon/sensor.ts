import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { Sequencer } from '../bus/sequencer.ts';
import type { SharedBus } from '../bus/shared-bus.ts';
import type { Bench } from '../calibration/procedures.ts';
import { chipCalibrationOf } from '../calibration/calibration.ts';
import { Calibrator } from '../calibration/calibrator.ts';
import type { Measurer } from '../calibration/measurer.ts';
import { STEP_NAMES } from '../calibration/steps.ts';
import type { Label } from '../capture/format.ts';
import { Recorder, type PresenceChange } from '../capture/recorder.ts';
import { choice, Refusal } from '../config/formats.ts';
import { parseField } from '../config/section.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { afterCommand } from '../config/settings.ts';
import { storeChanges, withStoredSettings } from '../config/stored-settings.ts';
import { busPath, hexAddress, type Board } from '../hardware/board.ts';
import type { Gauge } from '../level/gauge.ts';
import { markLevel } from '../level/level.ts';
import { chipSettingsOf, recipeOf, runOptionsOf } from '../pipeline/options.ts';
import { Pipeline, UNSETTLED_FRAMES, type Inputs, type RawFrame, type Reading } from '../pipeline/pipeline.ts';
import type { PresenceDetector } from '../presence/detector.ts';
import { AutoMode } from '../ranging/mode-advice.ts';
import { round } from '../ranging/numbers.ts';
import type { Measurement } from '../ranging/types.ts';
import type { WindowMonitor } from '../ranging/window.ts';
import { SensorStore } from '../storage/sensor-store.ts';
import type { State } from '../storage/state.ts';
import { prefixed, type Log } from '../text/log.ts';
import { sameName, slugOf } from '../text/slug.ts';
import type { Clock } from '../time/clock.ts';
import type { Part } from '../vl53l3cx/boot.ts';
import { PHASECAL_MS, type Device } from '../vl53l3cx/device.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { checkSettings, type DistanceMode } from '../vl53l3cx/settings.ts';
import { Counters } from './frame-reader.ts';
import { Health } from './health.ts';
import { InterruptLine } from './interrupt-line.ts';
import { RangingLoop, type Run } from './ranging-loop.ts';
import { ReadingLog } from './reading-log.ts';
import { RestartSchedule } from './restart-schedule.ts';

export type { Reading };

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

/** `zones/door/max_mm` is for the zone that is called Door. */
function withZoneAsSpelt({ zones }: SensorConfig, path: string): string {
  return path.replace(/^zones\/([^/]+)/, (typed, name: string) => {
    const zone = zones.find((each) => sameName(each.name, name));
    return zone ? `zones/${slugOf(zone.name)}` : typed;
  });
}

/** One sensor: keeps its chip ranging, feeds its pipeline, and takes its commands. */
export class Sensor extends EventEmitter<SensorEvents> {
  readonly name: string;
  readonly slug: string;
  readonly counters = new Counters();
  readonly health: Health;
  readonly calibrator: Calibrator;
  readonly recorder: Recorder;
  readonly store: SensorStore;
  /** The chip that was last brought up. */
  device: Device | undefined;
  /** The newest one. Undefined while the sensor is offline, switched off or being calibrated. */
  reading: Reading | undefined;
  private readonly pipeline: Pipeline;
  private readonly log: Log;
  private readonly readingLog: ReadingLog;
  private readonly line: InterruptLine;
  private readonly loop: RangingLoop;
  private readonly auto = new AutoMode();
  private readonly restarts = new RestartSchedule();
  /** A restart against warmth is under way. */
  private resuming = false;

  constructor(
    private readonly configured: SensorConfig,
    private readonly parts: SensorParts,
  ) {
    super();
    const { bus, clock, state } = parts;
    this.name = configured.name;
    this.slug = slugOf(this.name);
    this.log = prefixed(parts.log, this.name);
    this.readingLog = new ReadingLog(this.log, clock);
    const background = state.backgrounds.get(this.slug);
    this.pipeline = new Pipeline(withStoredSettings(state.settings, configured), { background });
    this.recorder = new Recorder(this.pipeline, clock);
    this.store = new SensorStore(this.slug, this.detector, { state, clock, log: this.log });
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
          this.resuming = false;
          this.health.failed(error);
        },
      },
      { bus, clock, line: this.line, counters: this.counters },
    );
  }

  /** With the changes that were made while running. */
  get config(): SensorConfig {
    return this.pipeline.settings;
  }

  /** That of the present run. */
  get measurer(): Measurer | undefined {
    return this.pipeline.measurer;
  }

  /** Only to look at. Commands go through `runCommand`, so that captures hold them. */
  get detector(): PresenceDetector {
    return this.pipeline.detector;
  }

  get gauge(): Gauge {
    return this.pipeline.gauge;
  }

  get window(): WindowMonitor {
    return this.pipeline.window;
  }

  /** The latest changes of presence, oldest first. `recorder` has their clips. */
  get changes(): readonly PresenceChange[] {
    return this.recorder.changes;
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
    this.store.saveBackground();
    return this.loop.stop();
  }

  close(): void {
    this.line.close();
  }

  restart(): void {
    this.resuming = false;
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

  /** In a doorway its readings have a `beam`, and it takes turns with its partners to restart. */
  setDoorway(partners: readonly Sensor[] | undefined): void {
    this.pipeline.watchDoorway(partners !== undefined);
    this.restarts.partners = partners?.map(({ restarts }) => restarts) ?? [];
  }

  /** Carries out what follows `<sensor>/set/`, or throws a Refusal and changes nothing. */
  runCommand(path: string, value: unknown): void {
    switch (path) {
      case 'relearn_background':
      case 'nobody_here':
      case 'someone_here':
        return this.correct(path);
      case 'level_is':
        markLevel(this, value);
        return this.apply({ commands: [path] });
      case 'calibrate':
        return this.calibrate(value);
      default:
        return this.set(withZoneAsSpelt(this.config, path), value);
    }
  }

  /** Changes and stores a setting, or throws a Refusal and changes nothing. */
  set(path: string, value: unknown): void {
    const before = this.config;
    const after = afterCommand(before, path, value, this.reading?.presence.nearestMm);
    const restarts = !isDeepStrictEqual(runOptionsOf(before, this.auto.mode), runOptionsOf(after, this.auto.mode));
    if (restarts) this.checkChipTakes(after);
    storeChanges(this.parts.state.settings, this.configured, after);
    if (!isDeepStrictEqual(before.roi, after.roi)) this.store.expectBackground();
    this.apply({ settings: after });
    if (restarts) this.restart();
    this.emit('settings');
  }

  private apply(inputs: Inputs): void {
    this.recorder.apply(inputs);
    this.reading &&= this.pipeline.reading;
  }

  /** With no frames to act on, the command would wait, and later take whoever is there for the room. */
  private correct(command: 'relearn_background' | Label): void {
    if (!this.reading || !this.config.ranging || this.calibrator.running) {
      throw new Refusal('the sensor is not ranging. Try again when it is');
    }
    if (command !== 'relearn_background') this.store.saveClips(command, () => this.recorder.labelled(command));
    this.store.expectBackground();
    this.apply({ commands: [command] });
  }

  private calibrate(value: unknown): void {
    const step = parseField({ format: choice([...STEP_NAMES, 'reset']) }, value);
    if (this.calibrator.running) throw new Refusal('a calibration of this sensor is running');
    void (step === 'reset' ? this.calibrator.replace(undefined) : this.calibrator.run(step));
  }

  private checkChipTakes(config: SensorConfig): void {
    try {
      if (this.device) checkSettings(chipSettingsOf(config, this.auto.mode), this.device.part.model);
    } catch (error) {
      throw error instanceof DriverError ? new Refusal(error.message, error.detail) : error;
    }
  }

  private plan({ uid, trims }: Part): Run | undefined {
    const { config, resuming } = this;
    this.resuming = false;
    if (!config.ranging) return undefined;
    const settings = chipSettingsOf(config, this.auto.mode);
    const calibration = { ...this.parts.state.calibrations.get(uid) };
    if (!config.crosstalk_compensation) delete calibration.crosstalk;
    this.restarts.started(this.parts.clock.now());
    this.apply(resuming ? { resume: true } : { start: recipeOf(config, settings, trims, calibration) });
    if (!resuming) {
      this.emit('interrupted');
      this.emit('started', this.measurer as Measurer);
    }
    // Listeners notice nothing of a restart against warmth, so they do not get its meaningless frame.
    let hidden = resuming;
    const onFrame = (raw: RawFrame, readAt: number): boolean => {
      // As coarse as in a capture, so that a replay has the same times.
      const ms = round(readAt, 10);
      const { measurement, faulty, reading } = this.pipeline.process(raw, ms);
      this.recorder.noteFrame(raw.bytes, ms);
      if (!hidden) this.emit('frame', raw, measurement);
      hidden = false;
      if (reading) this.onReading(reading);
      else if (!faulty) this.health.progressed();
      return !faulty;
    };
    return { settings, calibration: chipCalibrationOf(calibration), onFrame };
  }

  private onReading(reading: Reading): void {
    const { readingLog, config } = this;
    const change = this.recorder.notePresence(reading.presence);
    this.reading = reading;
    this.emit('reading', reading);
    this.health.good(this.describe);
    if (change) readingLog.presence(change);
    if (reading.level) readingLog.level(reading.level);
    if (readingLog.window(this.window)) this.emit('status');
    this.store.saveBackgroundIfDue();
    if (this.restarts.isDue(reading, config.recalibrate_every_s)) this.restartAgainstWarmth();
    const mode = reading.measurement.recommendedDistanceMode;
    if (config.distance_mode !== 'auto' || !this.device?.part.model.modes.includes(mode)) return;
    if (this.auto.follow(mode, reading.ms)) this.restart();
  }

  private restartAgainstWarmth(): void {
    // A frame can still come in after a change of settings has asked for a fresh run.
    if (this.loop.restarting) return;
    this.resuming = true;
    this.loop.restart();
  }

  private idle(): void {
    this.resuming = false;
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
