import { systemClock } from '../time/clock.ts';
import type { Rejection, Session } from './session.ts';

/** What may wait in the socket for a slow broker, before passing messages are dropped and retained ones held. */
const MOST_BUFFERED_BYTES = 256 * 1024;
/** Only inventories are longer. Mosquitto 2.0 answers one past its size limit with a code that ends the session. */
const MOST_CHECKED_LENGTH = 2048;
/** An event that has waited this long for the broker is no news. */
const STALE_MS = 2000;

/** What one session sends. Nothing queues up in it: what cannot be sent is dropped, or replaced by its newer value. */
export class Outbox {
  /** The newest payload of each retained topic that is still to be sent. */
  private readonly held = new Map<string, string>();
  /** The newest payload of each topic that is not known to be taken, and the error if it was refused. */
  private readonly unsettled = new Map<string, { payload: string; error?: Error }>();
  private readonly events: { topic: string; payload: string; ms: number }[] = [];
  private inFlight = 0;
  private retrying: string | undefined;

  constructor(
    private readonly session: Session,
    /** Called whenever the broker has answered all that was sent, with what it has refused. */
    private readonly onAnswered: (rejections: Rejection[]) => void,
  ) {
    // mqtt adds a listener for each message that waits, and the number of those is bounded here.
    session.client.stream.setMaxListeners(0).on('drain', () => this.release());
    session.client.on('packetreceive', ({ cmd }) => cmd === 'pingresp' && this.releaseEvents());
  }

  get holdsBack(): boolean {
    return this.held.size > 0;
  }

  /** What is in the socket cannot be called back, so an event goes out only once the broker has shown that it reads. */
  sendEvent(topic: string, payload: string): void {
    if (this.open && this.events.push({ topic, payload, ms: systemClock.now() }) === 1) this.session.client.sendPing();
  }

  send(topic: string, payload: string): void {
    if (this.open) this.session.client.publish(topic, payload, () => undefined);
  }

  /** It goes out after the passing messages of the same moment: aedes loses a retained one that they overtake. */
  retain(topic: string, payload: string): void {
    if (this.held.size === 0) queueMicrotask(() => this.release());
    this.unsettled.delete(topic);
    this.held.delete(topic);
    this.held.set(topic, payload);
  }

  /** An ACL is mended without a reconnect. Refused messages take turns to find that out, and then all follow. */
  retry(): void {
    const [oldest] = this.rejections;
    this.retrying = oldest?.topic;
    if (oldest) this.retain(oldest.topic, oldest.payload);
  }

  /** Nothing may follow a goodbye. */
  discard(): void {
    this.events.length = 0;
    this.held.clear();
    this.unsettled.clear();
  }

  private get rejections(): (Rejection & { payload: string })[] {
    return [...this.unsettled].flatMap(([topic, { payload, error }]) => (error ? { topic, payload, error } : []));
  }

  private get open(): boolean {
    const { connected, disconnecting, stream } = this.session.client;
    return connected && !disconnecting && stream.writableLength <= MOST_BUFFERED_BYTES;
  }

  private releaseEvents(): void {
    const fresh = this.events.splice(0).filter(({ ms }) => systemClock.now() - ms < STALE_MS);
    for (const { topic, payload } of fresh) this.send(topic, payload);
  }

  private release(): void {
    for (const [topic, payload] of this.held) {
      if (!this.open || this.inFlight >= this.session.window) return;
      this.held.delete(topic);
      this.publish(topic, payload);
    }
    if (this.inFlight === 0 && this.open) this.onAnswered(this.rejections);
  }

  private publish(topic: string, payload: string): void {
    const { client, retains: retain, qos } = this.session;
    if (qos === 0 || payload.length > MOST_CHECKED_LENGTH) {
      return void client.publish(topic, payload, { retain }, () => undefined);
    }
    const message: { payload: string; error?: Error } = { payload };
    // A refused removal is let go, as it may be of a topic that the ACL has rightly stopped allowing.
    if (payload !== '') this.unsettled.set(topic, message);
    this.inFlight++;
    client.publish(topic, payload, { retain, qos }, (error) => {
      this.inFlight--;
      if (error) message.error = error;
      else if (this.unsettled.get(topic) === message) this.onTaken(topic);
      queueMicrotask(() => this.release());
    });
  }

  private onTaken(topic: string): void {
    this.unsettled.delete(topic);
    if (topic !== this.retrying) return;
    this.retrying = undefined;
    for (const { topic, payload } of this.rejections) this.retain(topic, payload);
  }
}
