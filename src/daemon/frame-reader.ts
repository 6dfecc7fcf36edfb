import type { RawFrame } from '../pipeline/pipeline.ts';
import type { Clock } from '../time/clock.ts';
import { PHASECAL_MS, type Device } from '../vl53l3cx/device.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { decodeFrame, framesMissed, isCorrupt, type Frame } from '../vl53l3cx/frame.ts';
import { explainNoHistogram } from '../vl53l3cx/models.ts';
import type { ChipSettings } from '../vl53l3cx/settings.ts';
import type { ChipCalibration } from '../vl53l3cx/start-block.ts';
import type { InterruptLine } from './interrupt-line.ts';
import type { SharedBus } from '../bus/shared-bus.ts';

/** When to ask the chip over the bus, as shares of the time that a frame should take. */
const FIRST_POLL = 0.85;
const EDGE_OVERDUE = 1.25;
const POLL_INTERVAL = 1 / 16;
const LEAST_POLL_INTERVAL_MS = 2;
const TIMEOUT_MARGIN_MS = 150;

/** What has happened to one sensor since the daemon started. */
export class Counters {
  frames = 0;
  /** Gaps in the stream count. */
  missedFrames = 0;
  /** Frames whose stream count or hold id was not the expected one. Real chips may do that, so they are used. */
  syncMismatches = 0;
  /** Transfers that failed or brought nonsense, and were tried again. */
  retries = 0;
  /** Restarts of ranging and power cycles after a fault. */
  recoveries = 0;
}

export interface ReaderParts {
  bus: SharedBus;
  line: InterruptLine;
  counters: Counters;
  clock: Clock;
}

/** One run of a chip, from start to stop: waits for each frame, reads it and releases the chip. */
export class FrameReader {
  private last: RawFrame | undefined;
  private taken = 0;
  /** When the range that is awaited began, at the latest. */
  private rangeBegan = 0;
  private cancelled = false;

  constructor(
    private readonly device: Device,
    private readonly settings: ChipSettings,
    private readonly parts: ReaderParts,
  ) {}

  async start(calibration: ChipCalibration): Promise<void> {
    await this.parts.line.opened;
    await this.parts.bus.alongside(() => this.device.start(this.settings, calibration));
    this.parts.line.edged = false;
    this.rangeBegan = this.parts.clock.now();
  }

  /** Makes `next` give undefined. */
  cancel(): void {
    this.cancelled = true;
    this.parts.line.pause.end();
  }

  stop(): Promise<void> {
    return this.parts.bus.exclusive(() => this.device.stop());
  }

  async next(): Promise<RawFrame | undefined> {
    const { bus, line, clock } = this.parts;
    const { timingBudgetMs, phasecalPatchPower } = this.settings;
    const expectedMs = this.last ? timingBudgetMs : PHASECAL_MS[phasecalPatchPower];
    const deadline = clock.now() + expectedMs + timingBudgetMs + TIMEOUT_MARGIN_MS;
    let usePin = !line.polled;
    const earliest = this.rangeBegan + expectedMs * FIRST_POLL;
    let pollAt = usePin ? this.rangeBegan + expectedMs * EDGE_OVERDUE + 5 : earliest;

    for (let waited = false; !this.cancelled; waited = true) {
      const now = clock.now();
      // A line that is low already gives no edge, which can only be so once a range has had time to end.
      // An edge before that time may be noise. One after it is believed, since a frame that is read twice is noticed.
      const low = usePin && (now >= earliest ? line.edged || line.isLow() : line.edged && line.isLow());
      if (!low && now < pollAt) {
        await line.pause.wait(pollAt - now);
        continue;
      }
      // A pin that is low straight after the clear may have had no time for an edge, and proves nothing.
      const raw = await bus.handshake(() => this.take(low, waited || !low));
      if (raw) {
        this.rangeBegan = now;
        return raw;
      }
      if (now > deadline) {
        const detail = explainNoHistogram(this.device.part.model, 'the sensor answers, but finishes no range');
        throw new DriverError('ERROR_TIME_OUT', detail);
      }
      if (low) usePin = false;
      pollAt = clock.now() + Math.max(LEAST_POLL_INTERVAL_MS, expectedMs * POLL_INTERVAL);
    }
    return undefined;
  }

  /** The handshake, or undefined if the chip has no new frame. A failed step is tried once more. */
  private async take(pinIsLow: boolean, judgePin: boolean): Promise<RawFrame | undefined> {
    const { line, counters } = this.parts;
    const announced = pinIsLow && line.edged && this.last !== undefined;
    const bytes = await this.read(announced).catch(() => this.retry(() => this.read(false)));
    // The same bytes again mean that the edge was another sensor's.
    if (!bytes || this.last?.bytes.equals(bytes)) return undefined;
    if (judgePin) line.judge(pinIsLow);
    line.edged = false;
    await this.device.startNextRange().catch(() => this.retry(() => this.device.startNextRange()));

    const frame = decodeFrame(bytes);
    if (!this.isInStep(frame)) await this.checkNotRebooted();
    counters.frames++;
    this.taken++;
    return (this.last = { bytes, frame });
  }

  private async read(announced: boolean): Promise<Buffer | undefined> {
    if (!announced && !(await this.device.hasFrame())) return undefined;
    const bytes = await this.device.readFrame();
    if (isCorrupt(bytes)) throw new DriverError('ERROR_RANGE_ERROR', 'frames arrive corrupt. Check the I2C wires');
    return bytes;
  }

  private async retry<T>(step: () => Promise<T>): Promise<T> {
    this.parts.counters.retries++;
    await this.checkNotRebooted();
    return step();
  }

  /** A handshake sent to a chip that has just rebooted would start it with half of its settings. */
  private async checkNotRebooted(): Promise<void> {
    if (await this.device.holdsSettings()) return;
    throw new DriverError('ERROR_GPH_SYNC_CHECK_FAIL', 'the sensor rebooted by itself. Check its power supply');
  }

  /** The first frame's stream count means nothing, so the comparison begins with the third. */
  private isInStep({ streamCount, holdId }: Frame): boolean {
    if (this.taken < 2 || !this.last) return true;
    const { counters } = this.parts;
    const missed = framesMissed(this.last.frame.streamCount, streamCount);
    counters.missedFrames += missed ?? 0;
    if (missed !== 0 || holdId === this.last.frame.holdId) counters.syncMismatches++;
    return missed === 0;
  }
}
