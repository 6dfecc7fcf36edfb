import { connect } from 'mqtt';
import type { Config } from '../config/schema.ts';
import { connectOptions } from '../mqtt/connect-options.ts';
import { Topics } from '../mqtt/topics.ts';

interface Payload {
  objects?: { distance_mm: number | null; background: boolean | null }[];
  presence?: boolean | null;
  zones?: Record<string, boolean>;
}

function summarise(payload: string): string | undefined {
  const { objects, presence, zones = {} } = JSON.parse(payload) as Payload;
  if (!objects) return payload;
  if (presence === null) return undefined;
  const occupied = Object.keys(zones).filter((name) => zones[name]);
  const distances = objects
    .filter(({ distance_mm: mm }) => mm !== null)
    .map(({ distance_mm: mm, background }) => `${mm} mm${background ? ' (background)' : ''}`);
  const where = occupied.length > 0 ? ` in ${occupied.join(' and ')}` : '';
  return `${(presence ? `presence${where}` : 'clear').padEnd(26)}${distances.join(', ')}`;
}

/** Prints states and events as any subscriber receives them. The daemon reports a broker that fails. */
export function showReadings({ mqtt, bridge_id: id }: Config): void {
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
