import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { brokerUrl, text } from '../config/formats.ts';
import type { Log } from '../text/log.ts';
import { isMapping } from '../text/mapping.ts';
import { messageOf } from '../text/quote.ts';

const ANSWER_LIMIT_MS = 10_000;
const MAX_ANSWER_BYTES = 65_536;

const NO_BROKER =
  'Home Assistant has no MQTT broker yet. Install and start the Mosquitto broker app, or set this app\'s "mqtt_url"';

export interface Broker {
  url: string;
  username: string | null;
  password: string | null;
}

async function readAnswer(response: IncomingMessage): Promise<unknown> {
  let body = '';
  for await (const chunk of response.setEncoding('utf8')) {
    body += chunk as string;
    if (body.length > MAX_ANSWER_BYTES) return undefined;
  }
  try {
    return JSON.parse(body);
  } catch {
    // The parser's message would quote the answer, which holds a password.
    return undefined;
  }
}

function brokerOf(answer: unknown): Broker {
  const { host, port, ssl, username, password } =
    isMapping(answer) && isMapping(answer.data) ? answer.data : ({} as Record<string, unknown>);
  const url = typeof host === 'string' && brokerUrl.parse(`${ssl ? 'mqtts' : 'mqtt'}://${host}:${Number(port)}`);
  if (!url) throw new Error('its answer names no broker');
  return { url, username: text.parse(username) ?? null, password: text.parse(password) ?? null };
}

/** Home Assistant's Supervisor, which knows the broker and a login for it. */
export class Supervisor {
  private lastFailure: string | undefined;

  constructor(
    private readonly url: string,
    private readonly token: string,
    private readonly log: Log,
    private readonly askEveryMs = { waiting: 3000, served: 60_000 },
  ) {}

  /** Undefined if it has none or cannot be asked, which is logged once. */
  async broker(stop: AbortSignal): Promise<Broker | undefined> {
    let failure = NO_BROKER;
    try {
      const broker = await this.ask(stop);
      if (broker) {
        this.lastFailure = undefined;
        return broker;
      }
    } catch (error) {
      failure = `the Supervisor cannot be asked for the broker: ${messageOf(error)}. It is asked again`;
    }
    if (failure !== this.lastFailure && !stop.aborted) this.log.warn(failure);
    this.lastFailure = failure;
    return undefined;
  }

  /** Waits for another broker or login: Mosquitto has a new password when it is installed anew. Undefined at a stop. */
  async nextBroker(current: Broker | undefined, stop: AbortSignal): Promise<Broker | undefined> {
    const pauseMs = this.askEveryMs[current ? 'served' : 'waiting'];
    while (await delay(pauseMs, true, { signal: stop }).catch(() => false)) {
      const broker = await this.broker(stop);
      if (broker && !isDeepStrictEqual(broker, current)) return broker;
    }
    return undefined;
  }

  private async ask(signal: AbortSignal): Promise<Broker | undefined> {
    const headers = { Authorization: `Bearer ${this.token}` };
    const request = get(new URL('/services/mqtt', this.url), {
      headers,
      signal,
      timeout: ANSWER_LIMIT_MS,
      agent: false,
    });
    request.on('timeout', () => request.destroy(new Error('it does not answer'))).on('error', () => undefined);
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    const answer = await readAnswer(response);
    // That is how it says that no app provides the service.
    if (response.statusCode === 400) return undefined;
    if (response.statusCode !== 200) throw new Error(`it answers with status ${response.statusCode}`);
    return brokerOf(answer);
  }
}
