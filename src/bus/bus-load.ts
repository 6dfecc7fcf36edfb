import type { SensorConfig } from '../config/sensor-schema.ts';
import { busSlowsWhenIdle } from '../hardware/core-clock.ts';
import { wireMs } from '../hardware/speed-gauge.ts';

export const FAST_HZ = 400_000;
export const STEADY_CLOCK_LINE = 'core_freq_fixed=1';
/** The frame, the handshake, and their addresses and indexes. */
const BYTES_PER_FRAME = 160;
const MOST_LOAD = 0.9;

const SPEED_LINES: Record<number, string> = {
  0: `"dtparam=i2c_vc_baudrate=${FAST_HZ}"`,
  1: `"dtparam=i2c_arm_baudrate=${FAST_HZ}"`,
};

const frameMs = (hz: number): number => wireMs(BYTES_PER_FRAME, hz);

function loadOf(sensors: readonly SensorConfig[], hz: number): number {
  return sensors.reduce((load, sensor) => load + (sensor.ranging ? frameMs(hz) / sensor.timing_budget_ms : 0), 0);
}

export const suffices = (hz: number, sensors: readonly SensorConfig[]): boolean => loadOf(sensors, hz) <= MOST_LOAD;

function cureOf(wire: number, hz: number, sensors: readonly SensorConfig[]): string {
  const count = sensors.filter(({ ranging }) => ranging).length;
  const budgets = (at: number): string =>
    `set each timing_budget_ms to ${Math.ceil((count * frameMs(at)) / MOST_LOAD)} or more`;
  if (hz >= FAST_HZ) return `It can go no faster: ${budgets(hz)}, or move sensors to another bus`;
  // On a Pi 4, bus 0 is itself a channel of a controller that it shares with the camera.
  const line =
    SPEED_LINES[wire] ?? SPEED_LINES[sensors[0].bus] ?? `",baudrate=${FAST_HZ}" at the end of the bus's dtoverlay line`;
  const steady = busSlowsWhenIdle() ? `, and "${STEADY_CLOCK_LINE}" so that it does not slow while the Pi idles,` : '';
  const faster = `Put ${line}${steady} in /boot/firmware/config.txt and reboot`;
  return suffices(FAST_HZ, sensors)
    ? `${faster}, or ${budgets(hz)}`
    : `${faster}. That alone is not enough: also ${budgets(FAST_HZ)}`;
}

/** How a bus bears the sensors on its wires, with the cure if it does not. */
export function describeLoad(wire: number, hz: number, sensors: readonly SensorConfig[]): string {
  const whose = sensors.some(({ bus }) => bus !== wire) ? 'the sensors on all its channels' : 'the sensors';
  const percent = Math.round(loadOf(sensors, hz) * 100);
  const facts = `about ${Math.round(hz / 1000)} kHz, and ${whose} need ${percent} % of its time`;
  return suffices(hz, sensors) ? `it runs at ${facts}` : `it is too slow: ${facts}. ${cureOf(wire, hz, sensors)}`;
}
