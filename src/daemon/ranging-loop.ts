import type { Bench } from '../calibration/procedures.ts';
import type { RawFrame } from '../pipeline/pipeline.ts';
import { Pause } from '../time/clock.ts';
import type { Part } from '../vl53l3cx/boot.ts';
import type { Device } from '../vl53l3cx/device.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { hardwareFailure, type Frame } from '../vl53l3cx/frame.ts';
import { explainNoHistogram } from '../vl53l3cx/models.ts';
import { characteriseRefSpads } from '../vl53l3cx/ref-spads.ts';
import type { ChipSettings } from '../vl53l3cx/settings.ts';
import type { ChipCalibration } from '../vl53l3cx/start-block.ts';
import { FrameReader, type ReaderParts } from './frame-reader.ts';

/** Good frames in a row after which earlier failures are forgotten. */
const FRAMES_TO_RECOVER = 5;
const BROKEN_FRAMES_TO_FAIL = 5;
/** Those that lead to a run's first readings wait for no other sensor's. */
const URGENT_FRAMES = 6;
const IDLE_CHECK_MS = 500;
const Backoff = { FirstMs: 50, MostMs: 1000, LongAbsenceFailures: 120, LongAbsenceMs: 5000 } as const;

export interface Run {
  settings: ChipSettings;
  calibration: ChipCalibration;
  /** Takes a frame and when it was read. False if it is faulty. */
  onFrame(raw: RawFrame, readAt: number): boolean;
}

export interface LoopOwner {
  bringUp(): Promise<Device>;
  /** Asked before every start. Undefined leaves the chip idle. */
  plan(part: Part): Run | undefined;
  /** The chip answers, though it is not ranging for its owner. */
  onIdle(): void;
  onFailure(error: unknown): void;
}

interface Job {
  run(bench: Bench): Promise<void>;
  reject(error: unknown): void;
}

/** The first failure restarts ranging and the second cycles the power, both at once. There is no last attempt. */
export function backoffMs(failures: number): number {
  if (failures <= 2) return 0;
  if (failures > Backoff.LongAbsenceFailures) return Backoff.LongAbsenceMs;
  return Math.min(Backoff.MostMs, Backoff.FirstMs * 2 ** (failures - 3));
}

/** Keeps one chip ranging, whatever happens to it. */
export class RangingLoop {
  /** When the loop last came round. */
  aliveAt: number;
  /** The present run has been told to end. */
  restarting = false;
  private device: Device | undefined;
  private reader: FrameReader | undefined;
  private job: Job | undefined;
  private readonly rest: Pause;
  private failures = 0;
  private stopped = false;
  private running: Promise<void> = Promise.resolve();

  constructor(
    private readonly owner: LoopOwner,
    private readonly parts: ReaderParts,
  ) {
    this.aliveAt = parts.clock.now();
    this.rest = new Pause(parts.clock);
  }

  start(): void {
    this.running = this.loop();
  }

  /** Ends the owner's present run, so that it is asked for a new plan. */
  restart(): void {
    if (!this.job) this.interrupt();
  }

  stop(): Promise<void> {
    this.stopped = true;
    this.interrupt();
    return this.running;
  }

  /** Pauses ranging and lends out the freshly booted chip, to one borrower at a time. */
  lend<T>(work: (bench: Bench) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.job || this.stopped) throw new Error('the sensor is busy');
      this.job = { run: (bench) => work(bench).then(resolve, reject), reject };
      this.interrupt();
    });
  }

  private interrupt(): void {
    this.restarting = true;
    this.reader?.cancel();
    this.rest.end();
  }

  private async loop(): Promise<void> {
    while (!this.stopped) {
      this.aliveAt = this.parts.clock.now();
      try {
        await (this.job ? this.runJob(this.job) : this.serve());
      } catch (error) {
        await this.recover(error);
      }
    }
    this.job?.reject(new Error('the daemon is stopping'));
  }

  private async serve(): Promise<void> {
    const device = (this.device ??= await this.owner.bringUp());
    if (this.stopped || this.job) return;
    this.restarting = false;
    const run = this.owner.plan(device.part);
    if (!run) {
      await this.parts.bus.exclusive(() => device.hasFrame());
      this.failures = 0;
      this.owner.onIdle();
      return this.pause(IDLE_CHECK_MS);
    }
    let [good, broken] = [0, 0];
    await this.range(device, run, (raw, readAt) => {
      const sound = run.onFrame(raw, readAt);
      good = sound ? good + 1 : 0;
      broken = sound ? 0 : broken + 1;
      if (good === FRAMES_TO_RECOVER) this.failures = 0;
      if (broken < BROKEN_FRAMES_TO_FAIL) return true;
      const failure = hardwareFailure(raw.frame);
      const detail = failure
        ? `hardware failure (range status 5): ${failure}`
        : explainNoHistogram(device.part.model, 'its frames make no sense (range status 4)');
      throw new DriverError('ERROR_RANGE_ERROR', detail);
    });
  }

  /** Ranges until `onFrame` gives false or the run is cancelled. */
  private async range(device: Device, run: Omit<Run, 'onFrame'>, onFrame: Run['onFrame']): Promise<void> {
    const reader = (this.reader = new FrameReader(device, run.settings, this.parts));
    await reader.start(run.calibration);
    for (let raw = await reader.next(), count = 1; raw; raw = await reader.next(), count++) {
      this.aliveAt = this.parts.clock.now();
      if (count > URGENT_FRAMES) await this.parts.bus.nextBurst(run.settings.timingBudgetMs);
      if (!onFrame(raw, this.aliveAt)) break;
    }
    await reader.stop();
  }

  private async runJob(job: Job): Promise<void> {
    this.device = this.reader = undefined;
    try {
      const device = await this.owner.bringUp();
      this.owner.onIdle();
      await job.run(this.benchOf(device));
    } catch (error) {
      job.reject(error);
    }
    this.job = undefined;
  }

  /** A lent chip, as calibration wants it. */
  private benchOf(device: Device): Bench {
    const { bus, clock } = this.parts;
    return {
      part: device.part,
      characteriseRefSpads: () => bus.exclusive(() => characteriseRefSpads(device, clock)),
      collect: async (settings, calibration, count, onFrame) => {
        if (this.stopped) throw new Error('the daemon is stopping');
        const frames: Frame[] = [];
        await this.range(device, { settings, calibration }, ({ frame }) => {
          this.owner.onIdle();
          onFrame();
          return frames.push(frame) < count;
        });
        if (frames.length < count) throw new Error('the calibration was interrupted');
        return frames;
      },
    };
  }

  private async recover(error: unknown): Promise<void> {
    if (this.stopped) return;
    this.failures++;
    this.parts.counters.recoveries++;
    this.owner.onFailure(error);
    const { device } = this;
    const restartable = async (): Promise<boolean> => {
      if (!device || this.failures > 1 || !(await device.holdsSettings())) return false;
      await device.stop();
      return true;
    };
    if (!(await this.parts.bus.exclusive(restartable).catch(() => false))) this.device = undefined;
    await this.pause(backoffMs(this.failures));
  }

  private pause(ms: number): Promise<void> {
    return this.stopped || this.job ? Promise.resolve() : this.rest.wait(ms);
  }
}
