import type { SensorConfig } from '../config/sensor-schema.ts';
import type { I2cBus } from '../hardware/board.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { FRAME_BYTES } from '../vl53l3cx/frame.ts';
import { Register, Registers } from '../vl53l3cx/registers.ts';
import { busName, fault, ok, type Finding } from './finding.ts';

const CLOCKS_PER_BYTE = 9;
/** The frame, the handshake, and their addresses and indexes. */
const BYTES_PER_FRAME = 160;
/** The start block and the frame: the longer the read, the less the time around it counts. */
const TIMED_BYTES = Register.Results + FRAME_BYTES - Register.Address;
const FAST_HZ = 400_000;
const USUAL_HZ = [100_000, FAST_HZ];
const MOST_LOAD = 0.9;
const Sampling = { LeastMs: 100, MostMs: 1000, PauseMs: 1 } as const;

const SPEED_LINES: Record<number, string> = {
  0: `"dtparam=i2c_vc_baudrate=${FAST_HZ}"`,
  1: `"dtparam=i2c_arm_baudrate=${FAST_HZ}"`,
};

const frameMs = (hz: number): number => (BYTES_PER_FRAME * CLOCKS_PER_BYTE * 1000) / hz;

function loadOf(sensors: readonly SensorConfig[], hz: number): number {
  return sensors.reduce((load, sensor) => load + (sensor.ranging ? frameMs(hz) / sensor.timing_budget_ms : 0), 0);
}

/** A busy machine can only make a read slower, so the fastest counts, and a bus that seems too slow is timed longer. */
export async function measureHz(
  i2c: I2cBus,
  address: number,
  sensors: readonly SensorConfig[],
  clock: Clock,
): Promise<number> {
  const began = clock.now();
  for (let best = 0; ; await sleep(clock, Sampling.PauseMs)) {
    await new Registers(i2c, address).write(Register.Address, []);
    const before = clock.now();
    await i2c.read(address, TIMED_BYTES);
    best = Math.max(best, ((TIMED_BYTES + 1) * CLOCKS_PER_BYTE * 1000) / (clock.now() - before));
    const hz = USUAL_HZ.find((usual) => best > 0.8 * usual && best < 1.05 * usual) ?? Math.min(best, FAST_HZ);
    const settled = hz === FAST_HZ || loadOf(sensors, hz) <= MOST_LOAD;
    if (clock.now() - began >= (settled ? Sampling.LeastMs : Sampling.MostMs)) return hz;
  }
}

export function judgeSpeed(bus: number, hz: number, sensors: readonly SensorConfig[]): Finding {
  const load = loadOf(sensors, hz);
  const facts = `about ${Math.round(hz / 1000)} kHz, and the sensors need ${Math.round(load * 100)} % of its time`;
  if (load <= MOST_LOAD) return ok(busName(bus), `it runs at ${facts}`);

  const count = sensors.filter(({ ranging }) => ranging).length;
  const budgets = (at: number): string =>
    `set each timing_budget_ms to ${Math.ceil((count * frameMs(at)) / MOST_LOAD)} or more`;
  const line = SPEED_LINES[bus] ?? `",baudrate=${FAST_HZ}" at the end of the bus's dtoverlay line`;
  const faster = `Put ${line} in /boot/firmware/config.txt and reboot`;
  const cure =
    hz >= FAST_HZ
      ? `It can go no faster: ${budgets(hz)}, or move sensors to another bus`
      : loadOf(sensors, FAST_HZ) <= MOST_LOAD
        ? `${faster}, or ${budgets(hz)}`
        : `${faster}. That alone is not enough: also ${budgets(FAST_HZ)}`;
  return fault(busName(bus), `it is too slow: ${facts}. ${cure}`);
}
