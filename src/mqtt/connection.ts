import { EventEmitter } from 'node:events';
import { connect, type MqttClient } from 'mqtt';
import type { Config } from '../config/schema.ts';
import type { Log } from '../daemon/log.ts';
import { systemClock, within, type Clock } from '../time/clock.ts';
import { Ration } from '../time/ration.ts';
import { connectOptions, explainBrokerError } from './connect-options.ts';
import type { Topics } from './topics.ts';

const RECONNECT_MS = 1000;
const CONNECT_TIMEOUT_MS = 10_000;
const KEEPALIVE_S = 15;
const GOODBYE_MS = 600;
/** What may wait in the socket for a slow broker, before passing messages are dropped and retained ones held. */
const MOST_BUFFERED_BYTES = 256 * 1024;
/** A connection that the broker ends this soon, again and again, is being taken over by a twin. */
const SHORT_LIFE_MS = 5000;

const RETAINED = { retain: true };

interface ConnectionEvents {
  /** Everything retained must be published again. */
  connect: [];
  message: [topic: string, payload: Buffer, retained: boolean];
}

/** The link to the broker. Nothing queues up in it: what cannot be sent is dropped, or replaced by its newer value. */
export class Connection extends EventEmitter<ConnectionEvents> {
  private readonly client: MqttClient;
  /** The newest payload of each retained topic that is still to be sent. */
  private readonly held = new Map<string, string>();
  private readonly shownUrl: string;
  private readonly logs: Ration;
  private lastComplaint: string | undefined;
  private connectedAt: number | undefined;
  private shortLives = 0;
  private closing = false;

  constructor(
    mqtt: Config['mqtt'],
    private readonly topics: Topics,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    super();
    const { shownUrl, options } = connectOptions(mqtt);
    this.shownUrl = shownUrl;
    this.logs = new Ration(clock, 20, 60_000);
    this.client = connect({
      ...options,
      // A fixed id makes the broker end a dead session, and send its will, before it accepts the new one.
      clientId: topics.id,
      will: { topic: topics.availability, payload: Buffer.from('offline'), retain: true, qos: 1 },
      keepalive: KEEPALIVE_S,
      reconnectPeriod: RECONNECT_MS,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectOnConnackError: true,
      queueQoSZero: false,
      resubscribe: false,
      // Its table of all 65,536 message ids would take more memory than the rest of the daemon's data.
      writeCache: false,
    });
    this.client.on('connect', () => this.onConnect());
    this.client.on('close', () => this.onClose());
    this.client.on('error', (error) => this.complain(explainBrokerError(error)));
    this.client.on('message', (topic, payload, { retain }) => this.emit('message', topic, payload, retain));
  }

  get connected(): boolean {
    return this.client.connected && !this.closing;
  }

  subscribe(filters: string[]): void {
    this.client.subscribe(filters, (error) => {
      if (error && this.connected)
        this.complain('it refused a subscription, so commands may not arrive. Check its ACL');
    });
  }

  /** Sends a message that is of no use later. */
  send(topic: string, payload: string): void {
    if (this.connected && !this.congested) this.client.publish(topic, payload);
  }

  /** It goes out after the passing messages of the same moment: aedes loses a retained one that they overtake. */
  retain(topic: string, payload: string): void {
    if (!this.connected) return;
    if (this.held.size === 0) queueMicrotask(() => this.releaseHeld());
    this.held.delete(topic);
    this.held.set(topic, payload);
  }

  /** Says goodbye, but does not wait long for a broker that is slow or gone. */
  async close(offlineTopics: string[]): Promise<void> {
    const { client, connected } = this;
    this.closing = true;
    if (connected) {
      const goodbye = offlineTopics.map((topic) => client.publishAsync(topic, 'offline', { retain: true, qos: 1 }));
      const ended = Promise.all(goodbye).then(() => client.endAsync());
      await within(systemClock, GOODBYE_MS, ended).catch(() => undefined);
    }
    client.end(true);
  }

  private get congested(): boolean {
    return this.client.stream.writableLength > MOST_BUFFERED_BYTES;
  }

  private onConnect(): void {
    const { stream } = this.client;
    (stream as { setNoDelay?(on: boolean): void }).setNoDelay?.(true);
    // mqtt adds a listener for each message that waits, and the number of those is bounded here.
    stream.setMaxListeners(0);
    stream.on('drain', () => this.releaseHeld());
    this.held.clear();
    this.connectedAt = this.clock.now();
    this.lastComplaint = undefined;
    if (this.logs.take()) this.log.info(`connected to ${this.shownUrl}, publishing under ${this.topics.root}`);
    this.emit('connect');
  }

  private releaseHeld(): void {
    for (const [topic, payload] of this.held) {
      if (!this.connected || this.congested) return;
      this.held.delete(topic);
      this.client.publish(topic, payload, RETAINED);
    }
  }

  private onClose(): void {
    const { connectedAt } = this;
    this.connectedAt = undefined;
    if (connectedAt === undefined) return this.lastComplaint ? undefined : this.complain('it closed the connection');
    this.shortLives = this.clock.now() - connectedAt < SHORT_LIFE_MS ? this.shortLives + 1 : 0;
    const twin = this.shortLives >= 3 ? '. If another bridge has the same bridge_id, give each its own' : '';
    this.complain(`the connection was lost${twin}`);
  }

  private complain(reason: string): void {
    if (this.closing || reason === this.lastComplaint || !this.logs.take()) return;
    this.lastComplaint = reason;
    this.log.warn(`broker ${this.shownUrl}: ${reason}. Ranging goes on, and the bridge keeps trying`);
  }
}
