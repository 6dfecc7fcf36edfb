import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Bridge } from '../daemon/bridge.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { explainFormerRoot } from './advice.ts';
import type { Connection } from './connection.ts';
import { announcementsOf, type Announcement } from './discovery.ts';
import { Removals } from './removals.ts';
import { inventoryJson, Roster } from './roster.ts';
import { during, listenTo, probe } from './session.ts';
import { Topics } from './topics.ts';

/** Discovery is thousands of messages for a large bridge, so ranging and readings get a turn after each device. */
const TURN_MS = 10;
/** At a start, discovery waits this long for the first reading. */
const FIRST_READING_MS = 1000;
/** An inventory is sent whole, so the more topics there are, the longer changes gather. */
const REST_MS_PER_TOPIC = 0.2;

/** Entities are announced in groups: those of each sensor, and as undefined those of the bridge, doorways and rooms. */
type Group = Sensor | undefined;

interface AnnouncerParts {
  bridge: Bridge;
  connection: Connection;
  /** The retained topics that carry state. */
  stateTopics(): string[];
  /** The discovery of every entity has been sent. */
  onAnnounced(): void;
}

/** Keeps discovery and the inventory in step with the bridge for one session, and removes what it no longer has. */
export class Announcer {
  /** The discovery topics of each group, with their devices. */
  private readonly devices = new Map<Group, Map<string, string>>();
  /** Of what each discovery topic holds. */
  private readonly digests = new Map<string, string>();
  private readonly removals: Removals;
  private listed: string[] = [];
  private stockTaken = false;
  private due: Set<Group> | 'all' = 'all';
  private working = false;
  private clearedRoots: string[] = [];

  constructor(
    private readonly roster: Roster,
    private readonly parts: AnnouncerParts,
  ) {
    this.removals = new Removals(roster.session, (topics) => this.refill(topics));
  }

  /** Sends everything again. */
  announce(): void {
    this.due = 'all';
    void this.work();
  }

  /** Sends what has changed about a sensor, or about the doorways and rooms. */
  follow(group?: Group): void {
    if (this.due !== 'all') this.due.add(group);
    void this.work();
  }

  /** What other installations go by. */
  publishOwnInventory(): void {
    if (this.stockTaken) this.publishInventory(this.roster.topics.inventoryOf(this.roster.installation));
  }

  /** Whether an entity's message comes back. Home Assistant gets it in any case, so it sees no change. */
  async discoveryComesBack(): Promise<boolean> {
    const [first] = this.announcementsOf(undefined);
    if (!first) return true;
    await listenTo(this.roster.session, [first.topic]);
    return (await probe(this.roster.session, first.topic, first.payload())).heard;
  }

  /**
   * Removes what this installation published before a change of `bridge_id` or `base_topic`. That is done before the
   * new entities are announced, so that Home Assistant gives them the old ones' names.
   */
  async clearFormerRoots(): Promise<void> {
    const { session, topics, installation } = this.roster;
    const { state, config } = this.parts.bridge;
    // The first release remembered only its default id.
    const firstId = state.identity.get('provisional') ? undefined : state.identity.get('bridge_id');
    const known = state.announced.get('roots') ?? (firstId ? [new Topics(config.mqtt.base_topic, firstId).root] : []);
    const roots = known.filter((root) => root !== topics.root);
    state.announced.set('roots', [...roots, topics.root]);
    for (const root of roots) {
      const former = new Roster(session, Topics.at(root), installation);
      const { heard } = await former.call();
      if (!session.client.connected) return;
      former.leave();
      if (heard) this.clear(former);
      else this.parts.connection.warn(explainFormerRoot(root));
    }
  }

  /** To be called once the broker has taken all that was sent. */
  forgetClearedRoots(): void {
    const { announced } = this.parts.bridge.state;
    announced.set(
      'roots',
      announced.get('roots')?.filter((root) => !this.clearedRoots.includes(root)),
    );
  }

  private clear(former: Roster): void {
    const { topics, installation } = former;
    const { ours, theirs } = former.divide(this.knows);
    const likely = [
      ...(theirs.length > 0 ? [] : [topics.availability, topics.inventory]),
      ...this.parts.stateTopics().map((topic) => topics.root + topic.slice(this.roster.topics.root.length)),
      ...this.groups.flatMap((group) => this.announcementsOf(group, topics).map(({ topic }) => topic)),
    ];
    this.remove([topics.inventoryOf(installation), ...likely, ...ours], theirs);
    this.clearedRoots.push(topics.root);
    const but = theirs.length > 0 ? ', but for those that another bridge has too' : '';
    this.parts.connection.say('info', `removing the topics and entities of our former ${topics.root}${but}`);
  }

  private async work(): Promise<void> {
    if (this.working) return;
    this.working = true;
    const { session } = this.roster;
    const isStarting = (): boolean => !this.stockTaken && !this.parts.bridge.sensors.some(({ reading }) => reading);
    for (let ms = 0; ms < FIRST_READING_MS && isStarting(); ms += TURN_MS) await during(session, TURN_MS);
    while (session.client.connected && (this.due === 'all' || this.due.size > 0)) {
      await this.update();
      await during(session, REST_MS_PER_TOPIC * this.listed.length);
    }
    this.working = false;
  }

  private async update(): Promise<void> {
    const { due, roster, parts, devices, digests } = this;
    this.due = new Set();
    const groups = new Map<Group, Announcement[]>();
    for (const group of due === 'all' ? this.groups : due) {
      if (!(await this.giveWay())) return;
      groups.set(group, this.announcementsOf(group));
    }
    const before = new Map([...groups.keys()].flatMap((group) => [...(devices.get(group) ?? [])]));
    for (const [group, entities] of groups) {
      this.withdrawChanged(group, entities, before);
      devices.set(group, new Map(entities.map(({ topic, device }) => [topic, device])));
    }
    const relisted = this.takeStock() || due === 'all';
    if (relisted) this.publishOwnInventory();

    for (const entities of groups.values()) {
      if (!(await this.giveWay())) return;
      for (const { topic, payload } of entities) {
        if (this.removals.isResting(topic)) continue;
        const text = payload();
        const digest = createHash('sha1').update(text).digest('base64');
        if (due === 'all' || digest !== digests.get(topic)) parts.connection.retain(topic, text);
        digests.set(topic, digest);
      }
    }
    // A bridge that writes unsigned inventories removes whatever that one lists, so it is left to such a bridge.
    if (relisted && !roster.hasUnsignedTwin) this.publishInventory(roster.topics.inventory);
    if (due === 'all') parts.onAnnounced();
  }

  /** Home Assistant enables an entity, or puts it on another device, only as it adds it. */
  private withdrawChanged(group: Group, entities: Announcement[], before: Map<string, string>): void {
    const { announced } = this.parts.bridge.state;
    const key = `disabled/${group?.slug ?? ''}`;
    const wereDisabled = new Set(announced.get(key));
    const changed = entities.filter(
      ({ topic, name, device, enabled }) =>
        device !== (before.get(topic) ?? device) || (enabled && wereDisabled.has(name)),
    );
    this.remove(changed.map(({ topic }) => topic));
    // A zone's entities are left out, to spare the card a write for each new zone.
    const disabled = entities.flatMap(({ name, enabled }) => (enabled || name.startsWith('zone_') ? [] : name));
    announced.set(key, disabled.length > 0 ? disabled : undefined);
  }

  /** Announces again those of these empty topics that have an entity. */
  private refill(topics: Set<string>): void {
    for (const topic of topics) this.digests.delete(topic);
    for (const [group, wanted] of this.devices) if ([...topics].some((topic) => wanted.has(topic))) this.follow(group);
  }

  /** Lists the topics that the bridge has now, and removes its others. True if the list has changed. */
  private takeStock(): boolean {
    const { roster, parts, listed: before } = this;
    const { topics, installation } = roster;
    const listed = [...[...this.devices.values()].flatMap((group) => [...group.keys()]), ...parts.stateTopics()];
    const { ours, theirs } = roster.divide(this.knows, !this.stockTaken);
    const kept = [...listed, ...theirs, topics.availability, topics.inventory, topics.inventoryOf(installation)];
    this.remove([...(this.stockTaken ? [] : ours), ...parts.connection.retained], kept);
    [this.listed, this.stockTaken] = [listed, true];
    return !isDeepStrictEqual(listed, before);
  }

  /** Entities go before their state, so that Home Assistant never reads an empty one. */
  private remove(candidates: string[], kept: string[] = []): void {
    const gone = new Set(candidates);
    for (const topic of kept) gone.delete(topic);
    const lastFirst = [...gone].reverse();
    const entities = lastFirst.filter((topic) => topic.endsWith('/config'));
    this.removals.add(entities);
    for (const topic of new Set([...entities, ...lastFirst])) this.parts.connection.retain(topic, '');
  }

  private publishInventory(topic: string): void {
    this.parts.connection.retain(topic, inventoryJson(this.roster.installation, this.listed));
  }

  /** Waits for a turn, and until nothing is held back for the broker. False if the session has ended. */
  private async giveWay(): Promise<boolean> {
    while (await during(this.roster.session, TURN_MS)) if (!this.parts.connection.holdsBack) return true;
    return false;
  }

  /** The bridge comes first, since the others name it. */
  private get groups(): Group[] {
    return [undefined, ...this.parts.bridge.sensors];
  }

  private announcementsOf(sensor: Group, topics = this.roster.topics): Announcement[] {
    const { bridge } = this.parts;
    const { localAddress } = this.roster.session.client.stream as { localAddress?: string };
    return bridge.config.homeassistant.discovery ? announcementsOf(bridge, topics, sensor, localAddress) : [];
  }

  private readonly knows = (slug: string): boolean =>
    !!(this.parts.bridge.find(slug) ?? this.parts.bridge.state.backgrounds.get(slug));
}
