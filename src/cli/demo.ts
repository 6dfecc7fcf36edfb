import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'mqtt';
import { loadConfig } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { connectOptions } from '../mqtt/session.ts';
import { Topics } from '../mqtt/topics.ts';
import { SimulatedBoard } from '../simulator/board.ts';
import { startBroker } from '../simulator/broker.ts';
import { DEMO_CONFIG, DEMO_WIRING } from '../simulator/demo-home.ts';
import { systemClock } from '../time/clock.ts';
import { runDaemon } from './daemon.ts';
import { createLog } from './logger.ts';

interface Payload {
  objects?: { distance_mm: number | null; background: boolean | null }[];
  presence?: boolean | null;
  zones?: Record<string, boolean | null>;
  level_percent?: number | null;
}

function summarise(payload: string): string | undefined {
  const { objects, presence, zones = {}, level_percent: percent } = JSON.parse(payload) as Payload;
  if (!objects) return payload;
  if (percent !== undefined) return percent === null ? undefined : `${percent} % full`;
  if (presence === null) return undefined;
  const occupied = Object.keys(zones).filter((name) => zones[name]);
  const distances = objects
    .filter(({ distance_mm: mm }) => mm !== null)
    .map(({ distance_mm: mm, background }) => `${mm} mm${background ? ' (background)' : ''}`);
  const where = occupied.length > 0 ? ` in ${occupied.join(' and ')}` : '';
  return `${(presence ? `presence${where}` : 'clear').padEnd(26)}${distances.join(', ')}`;
}

/** Prints states and events as any subscriber receives them. The daemon reports a broker that fails. */
function showReadings({ mqtt, bridge_id: id }: Config): void {
  const topics = new Topics(mqtt.base_topic, id ?? '');
  const client = connect({ ...connectOptions(mqtt).options, reconnectOnConnackError: true });
  client.on('error', () => undefined);
  client.subscribe([
    topics.sensor('+', 'state'),
    topics.sensor('+', 'event'),
    topics.counter({ kind: 'doorway', slug: '+' }, 'state'),
  ]);
  client.on('message', (topic, payload) => {
    const summary = payload.length > 0 && summarise(payload.toString());
    if (summary) console.log(`${topic.padEnd(38)}${summary}`);
  });
}

/** The real daemon on a simulated board, and a subscriber that prints what it receives. */
export async function demo(flags: Record<string, string>, stop: AbortSignal): Promise<number> {
  const scratch = mkdtempSync(join(tmpdir(), 'tof2mqtt-demo-'));
  try {
    const url = flags['mqtt.url'] ?? (await startBroker()).url;
    const config = loadConfig({
      preset: { ...DEMO_CONFIG, log: { format: 'pretty' } },
      env: process.env,
      // The environment's state folder is that of real sensors.
      flags: { state_dir: scratch, ...flags, 'mqtt.url': url },
    });
    console.log('Four simulated sensors, with people who walk by and sit down, and a tank. Ctrl-C ends the demo.');
    showReadings(config);
    return await runDaemon(config, new SimulatedBoard(DEMO_WIRING, systemClock), await createLog(config.log), stop);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
