import { randomBytes } from 'node:crypto';
import { connect, type IClientOptions, type IConnackPacket, type MqttClient } from 'mqtt';
import { readCredentials } from '../config/credentials.ts';
import type { Config } from '../config/schema.ts';
import { every, systemClock, within } from '../time/clock.ts';
import { isLookingUp } from './lookup.ts';

const DEFAULT_PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };
const TICK_MS = 250;
/** A lookup that fails takes 5 s for a name in .local, and its own error says more. */
const SLOW_LOOKUP_MS = 7000;
const MOST_IN_FLIGHT = 100;
const GOODBYE_MS = 600;
const VISIT_LIMIT_MS = 5000;
const REPLY_LIMIT_MS = 10_000;
const ECHO_LIMIT_MS = 3000;
/** The broker drops longer messages in place of sending them. The inventory of 32 sensors with 16 zones has half. */
const LARGEST_PACKET_BYTES = 1024 * 1024;

/** MQTT's reasons for refusing a connection. */
const Reason = { OldProtocol: 1, Protocol: 132, NoRetain: 154, NoQos: 155 } as const;

/** One connection to the broker, from its login to its end, and what that broker can do. */
export interface Session {
  client: MqttClient;
  retains: boolean;
  /** 1 if the broker says of each message whether it took it, which needs MQTT 5. */
  qos: 0 | 1;
  /** How many messages may await that answer. */
  window: number;
}

export interface Rejection {
  topic: string;
  error: Error;
}

export interface Echo {
  /** Whether the message came back. */
  heard: boolean;
  rejection?: Rejection;
}

interface Patience {
  /** Not counting the lookup of the broker's name. */
  limitMs: number;
  signal: AbortSignal;
  onSlowLookup(error: Error): void;
}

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

const failure = (code: string, message: string): Error => Object.assign(new Error(message), { code });

function logIn(client: MqttClient, patience: Patience): Promise<IConnackPacket> {
  const { limitMs, signal } = patience;
  const undo: (() => void)[] = [];
  const outcome = new Promise<IConnackPacket>((resolve, reject) => {
    let [lookupMs, waitedMs] = [0, 0];
    const tick = (): void => {
      if (!isLookingUp()) waitedMs += TICK_MS;
      else if ((lookupMs += TICK_MS) === SLOW_LOOKUP_MS) {
        patience.onSlowLookup(failure('SLOW_LOOKUP', `no result after ${SLOW_LOOKUP_MS / 1000} s`));
      }
      if (waitedMs >= limitMs) reject(new Error(`timeout after ${limitMs / 1000} s`));
    };
    const abort = (): void => reject(signal.reason as Error);
    signal.addEventListener('abort', abort);
    undo.push(every(systemClock, TICK_MS, tick), () => signal.removeEventListener('abort', abort));
    client.once('connect', resolve).once('error', reject);
    client.stream.once('error', reject);
    client.once('close', () => reject(failure('HUNG_UP', 'closed before the login')));
  });
  return outcome.finally(() => undo.forEach((each) => each()));
}

/** What to try next, if the broker's refusal leaves something. */
function askingLess(options: IClientOptions, error: unknown): IClientOptions | undefined {
  const { code } = error as { code?: unknown };
  const { will, protocolVersion } = options;
  if (code === Reason.NoRetain && will?.retain) return { ...options, will: { ...will, retain: false } };
  if (code === Reason.NoQos && will?.qos) return { ...options, will: { ...will, qos: 0 } };
  // Some brokers hang up on a version that they do not know.
  const tooNew = code === Reason.OldProtocol || code === Reason.Protocol || code === 'HUNG_UP' || code === 'ECONNRESET';
  return tooNew && protocolVersion === 5 ? { ...options, protocolVersion: 4 } : undefined;
}

/** Logs in with MQTT 5, or else with 3.1.1. Each session has its own client, so nothing old is ever sent again. */
export async function openSession(wanted: IClientOptions, patience: Patience): Promise<Session> {
  patience.signal.throwIfAborted();
  const options: IClientOptions = { protocolVersion: 5, ...wanted };
  const client = connect({
    ...options,
    ...(options.protocolVersion === 5 && { properties: { maximumPacketSize: LARGEST_PACKET_BYTES } }),
    reconnectPeriod: 0,
    // `logIn` keeps the time.
    connectTimeout: 2 ** 31 - 1,
    queueQoSZero: false,
    resubscribe: false,
    // Its table of all 65,536 message ids would take more memory than the rest of the daemon's data.
    writeCache: false,
  });
  try {
    const { properties = {} } = await logIn(client, patience);
    // Each wait of `during` listens for the end.
    client.setMaxListeners(0).once('close', () => client.end(true));
    (client.stream as { setNoDelay?(on: boolean): void }).setNoDelay?.(true);
    return {
      client,
      retains: properties.retainAvailable !== false && options.will?.retain !== false,
      qos: options.protocolVersion === 5 && properties.maximumQoS !== 0 ? 1 : 0,
      window: Math.min(MOST_IN_FLIGHT, properties.receiveMaximum ?? Infinity),
    };
  } catch (error) {
    client.end(true);
    const less = askingLess(options, error);
    if (!less) throw error;
    return openSession(less, patience);
  }
}

/** A session for asking questions. With the bridge's client id or its will, it would knock a running daemon offline. */
export function visitBroker(mqtt: Config['mqtt']): Promise<Session> {
  const giveUp = new AbortController();
  return openSession(
    { ...connectOptions(mqtt).options, clientId: `tof2mqttvisit${randomBytes(4).toString('hex')}` },
    { limitMs: VISIT_LIMIT_MS, signal: giveUp.signal, onSlowLookup: (error) => giveUp.abort(error) },
  );
}

/** Waits for `ms`, or until `work` is done. False if the session has ended. */
export function during({ client }: Session, ms: number, work?: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = systemClock.after(client.connected ? ms : 0, finish);
    function finish(): void {
      cancel();
      client.off('close', finish);
      resolve(client.connected);
    }
    client.on('close', finish);
    work?.then(finish, finish);
  });
}

/** A subscription that is refused shows later, as a message that does not come back. */
export const listenTo = (session: Session, filters: string[]): Promise<boolean> =>
  during(session, REPLY_LIMIT_MS, session.client.subscribeAsync(filters));

/** Sends a message, unretained, and waits for the broker's answer and for its echo on a topic that is listened to. */
export async function probe(session: Session, topic: string, text: string, awaitEcho = true): Promise<Echo> {
  const { client, qos } = session;
  const outcome: Echo = { heard: false };
  let onEcho: () => void;
  const echo = new Promise<void>((resolve) => (onEcho = resolve));
  const hear = (where: string, payload: Buffer, { retain }: { retain: boolean }): void => {
    if (where !== topic || retain || payload.toString() !== text) return;
    outcome.heard = true;
    onEcho();
  };
  client.on('message', hear);
  const taken = client
    .publishAsync(topic, text, { qos })
    .catch((error: Error) => (outcome.rejection = { topic, error }));
  await during(session, REPLY_LIMIT_MS, taken);
  if (awaitEcho && !outcome.rejection) await during(session, ECHO_LIMIT_MS, echo);
  client.off('message', hear);
  return outcome;
}

/** Leaves without setting off the will, but does not wait long for a broker that is slow or gone. */
export async function endSession({ client }: Session, lastWords: Promise<unknown>[] = []): Promise<void> {
  const ended = Promise.all(lastWords).then(() => client.endAsync());
  await within(systemClock, GOODBYE_MS, ended).catch(() => undefined);
  client.end(true);
  client.stream.destroy();
}
