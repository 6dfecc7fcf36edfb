import { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { IClientOptions } from 'mqtt';
import type { Config } from '../config/schema.ts';
import type { Log } from '../text/log.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import { explainBrokerError, THROWN_OUT } from './advice.ts';
import { Outbox } from './outbox.ts';
import { connectOptions, during, endSession, openSession, type Rejection, type Session } from './session.ts';

const RECONNECT_MS = 1000;
const CONNECT_TIMEOUT_MS = 10_000;
const KEEPALIVE_S = 15;
const RETRY_REFUSED_MS = 2000;
/** A connection that the broker ends this soon, again and again, is being thrown out. */
const SHORT_LIFE_MS = 5000;

interface ConnectionEvents {
  /** Everything retained must be published again. */
  connect: [Session];
  message: [topic: string, payload: Buffer, retained: boolean];
  /** The broker has answered all that was sent, and refused these. */
  answered: [Rejection[]];
}

/** The link to the broker: one session after another, until it is closed. */
export class Connection extends EventEmitter<ConnectionEvents> {
  readonly shownUrl: string;
  /** Every topic that has been given a retained message, in any session, and not been cleared. */
  readonly retained = new Set<string>();
  private current: { session: Session; outbox: Outbox } | undefined;
  private readonly closing = new AbortController();
  private readonly logs: TokenBucket;
  /** What the log has been told of the present session, or of the present outage. */
  private readonly said = new Set<string>();
  private shortLives = 0;

  constructor(
    mqtt: Config['mqtt'],
    identity: Pick<IClientOptions, 'clientId' | 'will'>,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    super();
    const { shownUrl, options } = connectOptions(mqtt);
    this.shownUrl = shownUrl;
    this.logs = new TokenBucket(clock, 20, 60_000);
    void this.keepConnected({ ...options, ...identity, keepalive: KEEPALIVE_S });
  }

  get connected(): boolean {
    return this.current?.session.client.connected ?? false;
  }

  /** Whether retained messages wait for the broker to catch up. */
  get holdsBack(): boolean {
    return this.current?.outbox.holdsBack ?? false;
  }

  /** Sends a message that is of no use later. */
  send(topic: string, payload: string): void {
    this.current?.outbox.send(topic, payload);
  }

  /** Stamps an event with the time of day. It is dropped if the broker is not ready for it soon. */
  sendEvent(topic: string, event: object): void {
    this.current?.outbox.sendEvent(topic, JSON.stringify({ ...event, timestamp: new Date().toISOString() }));
  }

  retain(topic: string, payload: string): void {
    if (payload === '') this.retained.delete(topic);
    else if (this.current) this.retained.add(topic);
    this.current?.outbox.retain(topic, payload);
  }

  /** Logs a line, unless this session or this outage has had it. */
  say(level: keyof Log, message: string): void {
    if (this.closing.signal.aborted || this.said.has(message) || !this.logs.take()) return;
    this.said.add(message);
    this.log[level](message);
  }

  warn(reason: string): void {
    this.say('warn', `broker ${this.shownUrl}: ${reason}`);
  }

  /** Lets lines be said again, since what they told of has changed. */
  startAfresh(): void {
    this.said.clear();
  }

  /** Says goodbye, but does not wait long for a broker that is slow or gone. */
  async close(offlineTopics: string[] = []): Promise<void> {
    const { current, connected } = this;
    this.current = undefined;
    this.closing.abort();
    if (!current || !connected) return;
    const { session, outbox } = current;
    outbox.discard();
    const options = { retain: session.retains, qos: session.qos };
    await endSession(
      session,
      offlineTopics.map((topic) => session.client.publishAsync(topic, 'offline', options)),
    );
  }

  private async keepConnected(options: IClientOptions): Promise<void> {
    const { signal } = this.closing;
    const complain = (error: Error): void => this.complain(explainBrokerError(error));
    while (!signal.aborted) {
      const patience = { limitMs: CONNECT_TIMEOUT_MS, signal, onSlowLookup: complain };
      const session = await openSession(options, patience).catch(complain);
      if (session && signal.aborted) await endSession(session);
      else if (session) await this.serve(session, complain);
      await delay(RECONNECT_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  private async serve(session: Session, complain: (error: Error) => void): Promise<void> {
    const startedAt = this.clock.now();
    const outbox = new Outbox(session, (rejections) => this.emit('answered', rejections));
    session.client.on('error', complain);
    session.client.on('message', (topic, payload, { retain }) => this.emit('message', topic, payload, retain));
    this.current = { session, outbox };
    this.startAfresh();
    this.emit('connect', session);
    while (await during(session, RETRY_REFUSED_MS)) outbox.retry();
    this.current = undefined;
    this.shortLives = this.clock.now() - startedAt < SHORT_LIFE_MS ? this.shortLives + 1 : 0;
    this.complain(this.shortLives >= 3 ? `the connection was lost: ${THROWN_OUT}` : 'the connection was lost');
  }

  private complain(reason: string): void {
    this.warn(`${reason}. Ranging goes on, and the bridge keeps trying`);
  }
}
