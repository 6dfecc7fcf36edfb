import type { Config } from '../config/schema.ts';
import type { Use } from '../config/sensor-schema.ts';
import type { Readings } from '../control/protocol.ts';
import { ask, findDaemon } from '../control/socket.ts';
import { fault, lineOf } from '../doctor/finding.ts';
import { checkDaemon } from '../doctor/running-daemon.ts';
import { systemClock } from '../time/clock.ts';
import { Exit } from './exit.ts';

// Both commands ask through the control socket, so they work with the live view off and with no broker.

/** The fields of a sensor's state that its line shows. */
interface Shown {
  online: boolean;
  use?: Use | null;
  fault?: string | null;
  distance_mm?: number | null;
  object_count?: number | null;
  presence?: boolean | null;
  presence_reason?: string | null;
  presence_distance_mm?: number | null;
  zones?: Record<string, boolean | null>;
  level_percent?: number | null;
  level_litres?: number | null;
}

const word = (value: boolean | null | undefined): string => (value ? 'on' : value === false ? 'off' : 'unknown');
const withUnit = (value: number | null | undefined, unit: string): string | undefined =>
  typeof value === 'number' ? `${value} ${unit}` : undefined;
const aside = (...parts: (string | null | undefined)[]): string =>
  parts.some(Boolean) ? ` (${parts.filter(Boolean).join(', ')})` : '';

function describeSensor(state: Shown): string {
  if (!state.online) return `offline${aside(state.fault)}`;
  if (state.object_count === null) return 'not ranging';
  const level = `level ${withUnit(state.level_percent, '%') ?? 'unknown'}${aside(withUnit(state.level_litres, 'l'))}`;
  const presence = `presence ${word(state.presence)}${aside(state.presence_reason, withUnit(state.presence_distance_mm, 'mm'))}`;
  return [
    `distance ${withUnit(state.distance_mm, 'mm') ?? 'none'}`,
    ...(state.level_percent === undefined ? [] : [level]),
    ...(state.use === 'tank' ? [] : [presence]),
    ...Object.entries(state.zones ?? {}).map(([name, on]) => `zone ${name} ${word(on)}`),
  ].join(', ');
}

export function statusText({ version, bridge_id: id, broker_connected: connected, ...all }: Readings): string {
  const rows = [
    ...all.sensors.map((sensor) => [sensor.name, describeSensor(sensor)]),
    ...all.doorways.map(({ name, count }) => [`doorway ${name}`, `count ${count}`]),
    ...all.rooms.map(({ name, count }) => [`room ${name}`, `count ${count}`]),
  ];
  const width = Math.max(...rows.map(([name]) => name.length));
  const heading = `tof2mqtt ${version} runs as ${id}, and is ${connected ? '' : 'not '}connected to the broker.`;
  return [heading, ...rows.map(([name, text]) => `${name.padEnd(width)}  ${text}`)].join('\n');
}

export async function status({ state_dir: stateDir }: Config, { json = false }): Promise<number> {
  const daemon = await findDaemon(stateDir);
  if (!daemon) {
    throw new Error(`No daemon is running with the state_dir ${stateDir}. Start it: sudo systemctl start tof2mqtt`);
  }
  const readings = await ask(daemon, 'readings', {});
  console.log(json ? JSON.stringify(readings, null, 2) : statusText(readings));
  return Exit.Ok;
}

/** A missing sensor is shown but does not count: a restart would not bring it back, and would interrupt the others. */
export async function health({ state_dir: stateDir }: Config): Promise<number> {
  const daemon = await findDaemon(stateDir);
  const findings = daemon
    ? await checkDaemon(daemon, systemClock)
    : [fault('daemon', `none is running with the state_dir ${stateDir}`)];
  for (const finding of findings) console.log(lineOf(finding));
  return findings[0].verdict === 'ok' ? Exit.Ok : Exit.Failure;
}
