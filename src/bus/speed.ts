import { FAST_HZ, speedUp } from '../hardware/advice.ts';
import type { I2cBus } from '../hardware/board.ts';
import type { Log } from '../text/log.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { FRAME_BYTES } from '../vl53l3cx/frame.ts';
import { Register, Registers } from '../vl53l3cx/registers.ts';

/** What a sensor asks of its bus. */
export interface Demand {
  bus: number;
  ranging: boolean;
  timing_budget_ms: number;
}

/** The frame, the handshake, and their addresses and indexes. */
const BYTES_PER_FRAME = 160;
const MOST_LOAD = 0.9;
const CLOCKS_PER_BYTE = 9;
/** 100 and 400 kHz, and what an idle core clock leaves of them on a Pi 3 or Zero 2, and on a Pi 4. */
const USUAL_HZ = [40_000, 62_500, 100_000, 160_000, 250_000, 400_000];
const Scatter = { Ms: 1, Share: 0.03 } as const;
/** The start block and the frame: the longer the read, the less the time around it counts. */
const TIMED_BYTES = Register.Results + FRAME_BYTES - Register.Address;
const Sampling = { LeastMs: 100, MostMs: 1000, PauseMs: 1 } as const;
/** A bus that seems too slow is timed longer, in case it was the machine. */
const Round = { LeastFrames: 16, MostFrames: 48, BetweenFramesMs: 80, RestMs: 10_000 } as const;

const wireMs = (bytes: number, hz: number): number => (bytes * CLOCKS_PER_BYTE * 1000) / hz;
const frameMs = (hz: number): number => wireMs(BYTES_PER_FRAME, hz);

function loadOf(sensors: readonly Demand[], hz: number): number {
  return sensors.reduce((load, sensor) => load + (sensor.ranging ? frameMs(hz) / sensor.timing_budget_ms : 0), 0);
}

export const suffices = (hz: number, sensors: readonly Demand[]): boolean => loadOf(sensors, hz) <= MOST_LOAD;

function cureOf(wire: number, hz: number, sensors: readonly Demand[]): string {
  const count = sensors.filter(({ ranging }) => ranging).length;
  const budgets = (at: number): string =>
    `set each timing_budget_ms to ${Math.ceil((count * frameMs(at)) / MOST_LOAD)} or more`;
  // On a Pi 4, bus 0 is itself a channel of a controller that it shares with the camera.
  const faster = speedUp(sensors.some(({ bus }) => bus === 0) ? 0 : wire);
  if (!faster || hz >= faster.hz) {
    const limit = faster ? 'It can go no faster' : 'Unless its adapter can be made faster';
    return `${limit}: ${budgets(hz)}, or move sensors to another bus`;
  }
  return suffices(faster.hz, sensors)
    ? `${faster.how}, or ${budgets(hz)}`
    : `${faster.how}. That alone is not enough: also ${budgets(faster.hz)}`;
}

/** How a bus bears the sensors on its wires, with the cure if it does not. */
export function describeLoad(wire: number, hz: number, sensors: readonly Demand[]): string {
  const whose = sensors.some(({ bus }) => bus !== wire) ? 'the sensors on all its channels' : 'the sensors';
  const percent = Math.round(loadOf(sensors, hz) * 100);
  const facts = `about ${Math.round(hz / 1000)} kHz, and ${whose} need ${percent} % of its time`;
  return suffices(hz, sensors) ? `it runs at ${facts}` : `it is too slow: ${facts}. ${cureOf(wire, hz, sensors)}`;
}

/**
 * Tells a bus's speed from transfers that had it to themselves. A busy machine can only make one slower, so the fastest
 * of each length counts. What a transfer costs beside its bytes drops out between the longest and the shortest.
 */
class SpeedGauge {
  private readonly fastestMs = new Map<number, number>();

  note(bytes: number, ms: number): void {
    this.fastestMs.set(bytes, Math.min(ms, this.fastestMs.get(bytes) ?? ms));
  }

  /** Infinity if longer transfers take no longer. */
  get hz(): number {
    const lengths = [...this.fastestMs.keys()];
    const bytes = Math.max(...lengths) - Math.min(...lengths);
    const ms = (this.fastestMs.get(Math.max(...lengths)) ?? 0) - Math.min(...this.fastestMs.values());
    if (ms <= 0) return Infinity;
    const missMs = (hz: number): number => Math.abs(wireMs(bytes, hz) - ms);
    const nearest = USUAL_HZ.reduce((best, hz) => (missMs(hz) < missMs(best) ? hz : best));
    return missMs(nearest) <= Scatter.Ms + Scatter.Share * ms ? nearest : wireMs(bytes, 1) / ms;
  }
}

/** Times reads from an idle sensor. A bus that seems slow is timed longer, in case it was the machine. */
export async function measureHz(i2c: I2cBus, address: number, clock: Clock): Promise<number> {
  const gauge = new SpeedGauge();
  for (const began = clock.now(); ; await sleep(clock, Sampling.PauseMs)) {
    await new Registers(i2c, address).write(Register.Address, []);
    for (const bytes of [1, TIMED_BYTES - 1]) {
      const before = clock.now();
      await i2c.read(address, bytes);
      gauge.note(bytes, clock.now() - before);
    }
    const hz = Math.min(gauge.hz, FAST_HZ);
    if (clock.now() - began >= (hz === FAST_HZ ? Sampling.LeastMs : Sampling.MostMs)) return hz;
  }
}

/** Times some of the sensors' own transfers, since a bus's speed changes, and warns if it is too slow for them. */
export class SpeedMonitor {
  private gauge = new SpeedGauge();
  private frames = 0;
  private dueAt = 0;
  private warnedOf: string | undefined;

  constructor(
    private readonly wire: number,
    private readonly sensors: () => readonly Demand[],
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
