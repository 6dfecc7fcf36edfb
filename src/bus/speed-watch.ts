import type { SensorConfig } from '../config/sensor-schema.ts';
import { SpeedGauge } from '../hardware/speed-gauge.ts';
import type { Clock } from '../time/clock.ts';
import { FRAME_BYTES } from '../vl53l3cx/frame.ts';
import { describeLoad, suffices } from './bus-load.ts';
import type { Log } from '../text/log.ts';

/** A bus that seems too slow is timed longer, in case it was the machine. */
const Round = { LeastFrames: 16, MostFrames: 48, BetweenFramesMs: 80, RestMs: 10_000 } as const;

/** Times some of the sensors' own transfers, since a bus's speed changes, and warns if it is too slow for them. */
export class SpeedWatch {
  private gauge = new SpeedGauge();
  private frames = 0;
  private dueAt = 0;
  private warnedOf: string | undefined;

  constructor(
    private readonly wire: number,
    private readonly sensors: () => readonly SensorConfig[],
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** Whether the next handshake should have the wires to itself, and be timed. */
  get due(): boolean {
    return this.clock.now() >= this.dueAt;
  }

  async time<T>(bytes: number, transfer: () => Promise<T>): Promise<T> {
    const began = this.clock.now();
    const result = await transfer();
    this.gauge.note(bytes, this.clock.now() - began);
    if (bytes === FRAME_BYTES) this.countFrame();
    return result;
  }

  private countFrame(): void {
    this.dueAt = this.clock.now() + Round.BetweenFramesMs;
    if (++this.frames < Round.LeastFrames) return;
    const [{ hz }, sensors] = [this.gauge, this.sensors()];
    if (!suffices(hz, sensors)) {
      if (this.frames < Round.MostFrames) return;
      const demand = sensors.map(({ ranging, timing_budget_ms: ms }) => ranging && ms).join();
      if (demand !== this.warnedOf) this.log.warn(`bus ${this.wire}: ${describeLoad(this.wire, hz, sensors)}`);
      this.warnedOf = demand;
    }
    [this.gauge, this.frames, this.dueAt] = [new SpeedGauge(), 0, this.clock.now() + Round.RestMs];
  }
}
