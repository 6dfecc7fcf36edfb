import { EventEmitter } from 'node:events';
import { INSTALLATION_PATTERN } from './installation.ts';
import { parseInventory, type Inventory } from './inventory.ts';
import { listenTo, probe, type Echo } from './probe.ts';
import { during, type Session } from './session.ts';
import type { Topics } from './topics.ts';

/** How long running bridges get to answer a roll call. */
const ANSWER_MS = 700;
const MOST_INSTALLATIONS = 64;

interface RosterEvents {
  /** Another installation wants to hear from ours. */
  called: [];
  /** Another installation runs under this id. */
  twin: [Inventory];
  /** Another installation has moved to another id. */
  left: [];
}

/** Who publishes what under one bridge id, from the inventories that the broker holds and that running bridges send. */
export class Roster extends EventEmitter<RosterEvents> {
  own: string[] | undefined;
  readonly others = new Map<string, { topics: string[]; running: boolean }>();
  /** The inventory of release 0.1.0, which may be ours or another's. */
  unsigned: string[] | undefined;
  /** As it was before we came. */
  availability: string | undefined;
  /** Whether our inventory reached the broker before any other. */
  first: boolean | undefined;
  private listening: Promise<unknown> | undefined;

  constructor(
    readonly session: Session,
    readonly topics: Topics,
    /** Ours. */
    readonly installation: string,
  ) {
    super();
    session.client.on('message', (topic, payload, { retain }) => this.hear(topic, payload, retain));
  }

  private get filters(): string[] {
    return [this.topics.availability, this.topics.inventory, this.topics.inventoryOf('+'), this.topics.rollCall];
  }

  /** The broker hands over what it retains before the call comes back. Where it retains nothing, answers must do. */
  async call({ awaitAnswers = !this.session.retains } = {}): Promise<Echo> {
    const { session, topics } = this;
    await (this.listening ??= listenTo(session, this.filters));
    const outcome = await probe(session, topics.rollCall, this.installation);
    if (outcome.heard && awaitAnswers) await during(session, ANSWER_MS);
    return outcome;
  }

  leave(): void {
    this.session.client.unsubscribe(this.filters, () => undefined);
  }

  private hear(topic: string, payload: Buffer, retained: boolean): void {
    const { topics } = this;
    if (topic === topics.rollCall) {
      if (payload.toString() !== this.installation) this.emit('called');
    } else if (topic === topics.availability) {
      if (retained) this.availability = payload.toString();
    } else if (topic === topics.inventory) {
      const inventory = parseInventory(payload, topics);
      if (inventory?.signed !== false) return;
      if (retained) this.unsigned = inventory.topics;
      else this.emit('twin', inventory);
    } else if (topic.startsWith(topics.inventoryOf(''))) {
      this.hearInventory(topic.slice(topics.inventoryOf('').length), payload, retained);
    }
  }

  private hearInventory(installation: string, payload: Buffer, retained: boolean): void {
    if (!INSTALLATION_PATTERN.test(installation)) return;
    const inventory = parseInventory(payload, this.topics);
    if (installation === this.installation) {
      if (retained) this.own = inventory?.topics;
      this.first ??= this.others.size === 0;
    } else if (!inventory) {
      if (this.others.get(installation)?.running) this.emit('left');
      this.others.delete(installation);
    } else if (this.others.size < MOST_INSTALLATIONS || this.others.has(installation)) {
      // An empty one is a new installation's bid for the id, which it will withdraw.
      const running = !retained && inventory.topics.length > 0;
      this.others.set(installation, { topics: inventory.topics, running });
      if (running) this.emit('twin', inventory);
    }
  }
}
