import type { IClientOptions } from 'mqtt';
import { readCredentials } from '../config/credentials.ts';
import type { Config } from '../config/schema.ts';

const DEFAULT_PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };

/** How to reach and log in to the broker, and its URL without any secret. */
export function connectOptions(mqtt: Config['mqtt']): { shownUrl: string; options: IClientOptions } {
  const { url: href, ...credentials } = readCredentials(mqtt);
  const url = new URL(href);
  const protocol = url.protocol.slice(0, -1) as keyof typeof DEFAULT_PORTS;
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const websocket = protocol.startsWith('ws') && { hostname: url.hostname, path: url.pathname + url.search };
  return {
    shownUrl: `${protocol}://${url.host}`,
    options: { ...credentials, ...websocket, protocol, host, port: Number(url.port) || DEFAULT_PORTS[protocol] },
  };
}
