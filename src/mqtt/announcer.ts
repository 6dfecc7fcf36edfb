import type { Bridge } from '../daemon/bridge.ts';
import type { Sensor } from '../daemon/sensor.ts';
import type { Connection } from './connection.ts';
import { discoveryDigest, discoveryMessages } from './discovery.ts';
import { inventoryJson, type Inventory } from './inventory.ts';
import { ownershipOf, removable } from './ownership.ts';
import { listenTo, probe } from './probe.ts';
import type { Roster } from './roster.ts';
import type { Session } from './session.ts';
import type { Topics } from './topics.ts';

/** Keeps discovery and the inventory in step with the bridge, and removes what it no longer has. */
export class Announcer {
  private readonly digests = new Map<Sensor, string>();
  private listed: string[] = [];
  private roster: Roster | undefined;

  constructor(
    private readonly bridge: Bridge,
    private readonly topics: Topics,
    private readonly installation: string,
    private readonly connection: Connection,
    /** The retained topics that carry state. */
    private readonly stateTopics: () => string[],
  ) {
    for (const sensor of bridge.sensors) {
      this.digests.set(sensor, discoveryDigest(sensor));
      sensor.on('settings', () => this.follow(sensor)).on('status', () => this.follow(sensor));
    }
  }

  retainedUnder(topics: Topics): string[] {
    return [
      ...Array.from(this.discovery(topics), ([topic]) => topic),
      ...this.stateTopics().map((topic) => topics.root + topic.slice(this.topics.root.length)),
    ];
  }

  /** Takes stock at the start of a session. */
  begin(roster: Roster): void {
    this.roster = roster;
    this.removeStale([...this.listed, ...ownershipOf(roster, this.bridge).ours]);
  }

  /** A bridge of release 0.1.0 has started under our id. */
  noteOldTwin({ topics }: Inventory): void {
    if (this.roster) Object.assign(this.roster, { unsigned: topics, availability: 'online' });
  }

  publishDiscovery(only?: Sensor): void {
    for (const [topic, payload] of this.discovery(this.topics, only)) this.connection.retain(topic, payload());
  }

  /** Whether an entity's message comes back. The broker has it already, so Home Assistant sees no change. */
  async discoveryComesBack(session: Session): Promise<boolean> {
    const [first] = this.discovery(this.topics);
    if (!first) return true;
    await listenTo(session, [first[0]]);
    return (await probe(session, first[0], first[1]())).heard;
  }

  /** What other installations go by. */
  publishOwnInventory(): void {
    this.connection.retain(this.topics.inventoryOf(this.installation), inventoryJson(this.installation, this.listed));
  }

  /** A bridge of release 0.1.0 removes whatever this lists, so it is left to such a one while it runs. */
  publishInventory(): void {
    if (!this.roster || ownershipOf(this.roster, this.bridge).oldTwin) return;
    this.connection.retain(this.topics.inventory, inventoryJson(this.installation, this.listed));
  }

  private discovery(topics: Topics, only?: Sensor): Iterable<[topic: string, payload: () => string]> {
    return this.bridge.config.homeassistant.discovery ? discoveryMessages(this.bridge, topics, only) : [];
  }

  private removeStale(candidates: string[]): void {
    const { topics, roster } = this;
    if (!roster) return;
    this.listed = this.retainedUnder(topics);
    const { theirs } = ownershipOf(roster, this.bridge);
    const stale = removable(candidates, this.listed, theirs, [topics.availability, topics.inventory]);
    for (const topic of stale) this.connection.retain(topic, '');
    this.publishOwnInventory();
  }

  /** Entities come and go with their zones. A change during an outage waits for the next session. */
  private follow(sensor: Sensor): void {
    const digest = discoveryDigest(sensor);
    if (digest === this.digests.get(sensor)) return;
    this.digests.set(sensor, digest);
    if (!this.roster?.session.client.connected) return;
    this.removeStale(this.listed);
    this.publishDiscovery(sensor);
    this.publishInventory();
  }
}
