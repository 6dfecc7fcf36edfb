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

const ADVICE: [pattern: RegExp, advice: string][] = [
  [/not authorized|bad user ?name/i, 'it refused the login. Check mqtt.username and mqtt.password'],
  [/ECONNREFUSED/, 'nothing listens there. Check mqtt.url, and that the broker runs'],
  [/ENOTFOUND|EAI_AGAIN/, 'its name is unknown. Check mqtt.url, or use its IP address'],
  [/EHOSTUNREACH|ENETUNREACH|ETIMEDOUT|timeout/i, 'it does not answer. Check the network and mqtt.url'],
  [/ALTNAME/, 'its certificate is for another name. Use that name in mqtt.url'],
  [/NOT_YET_VALID|HAS_EXPIRED/, "its certificate is out of date, or this machine's clock is wrong"],
  [/CERTIFICATE_REQUIRED|BAD_CERTIFICATE|UNKNOWN_CA/, 'it wants a client certificate. Check mqtt.cert_file'],
  [/SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_SIGNATURE/, 'its certificate is not trusted. Check mqtt.ca_file'],
  [/ECONNRESET|EPROTO|WRONG_VERSION/, 'it hung up. Check that the scheme and the port of mqtt.url go together'],
];

/** Why the broker cannot be used, and what to do about it. */
export function explainBrokerError(error: Error): string {
  const { code = '' } = error as NodeJS.ErrnoException;
  const advice = ADVICE.find(([pattern]) => pattern.test(`${code} ${error.message}`))?.[1];
  return advice ? `${advice} (${error.message.trim() || code})` : error.message;
}
