import { Refusal } from '../config/formats.ts';
import type { Bridge } from '../daemon/bridge.ts';
import type { Log } from '../daemon/log.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { messageOf, quote } from '../text/quote.ts';
import type { Clock } from '../time/clock.ts';
import { Ration } from '../time/ration.ts';
import { COMMAND_BURST, COMMANDS_PER_SECOND, commandValue, runSensorCommand } from './commands.ts';
import { Connection } from './connection.ts';
import { CounterPublisher } from './counter-publisher.ts';
import { discoveryDigest, discoveryMessages } from './discovery.ts';
import { inventoryJson, staleTopics } from './inventory.ts';
import { SensorPublisher } from './sensor-publisher.ts';
import { Topics } from './topics.ts';

/** A sensor or a doorway, as something that takes commands. */
interface Commandable {
  name: string;
  /** What its command topics start with. */
  prefix: string;
  errorTopic: string;
  run(path: string, value: unknown): void;
  /** Publishes the values in force. */
  echo(): void;
}

/** Puts a bridge on MQTT: its state, its discovery and its commands. */
export class MqttService {
  private readonly topics: Topics;
  private readonly connection: Connection;
  private readonly publishers: SensorPublisher[];
  private readonly counters: CounterPublisher[];
  private readonly digests = new Map<Sensor, string>();
  private listed: string[] = [];
  private readonly commandables: Commandable[];
  private readonly birthTopic: string;
  private readonly commands: Ration;
  private readonly refusals: Ration;
  private readonly repeats: Ration;

  constructor(
    private readonly bridge: Bridge,
    clock: Clock,
    private readonly log: Log,
  ) {
    const { mqtt, homeassistant } = bridge.config;
    const topics = (this.topics = new Topics(mqtt.base_topic, bridge.id));
    const connection = (this.connection = new Connection(mqtt, topics, clock, log));
    this.birthTopic = `${homeassistant.prefix}/status`;
    this.commands = new Ration(clock, COMMAND_BURST, 1000 / COMMANDS_PER_SECOND);
    this.refusals = new Ration(clock, 50, 10_000);
    this.repeats = new Ration(clock, 10, 5000);
    this.publishers = bridge.sensors.map(
      (sensor) => new SensorPublisher(sensor, connection, topics, clock, mqtt.plain_topics),
    );
    this.counters = bridge.counters.map(
      (counter) =>
        new CounterPublisher(counter, connection, (leaf) => topics.counter(counter, leaf), mqtt.plain_topics),
    );
    this.commandables = [
      ...bridge.sensors.map((sensor, index) => ({
        name: sensor.name,
        prefix: topics.sensor(sensor.slug, 'set/'),
        errorTopic: topics.sensor(sensor.slug, 'error'),
        run: (path: string, value: unknown) => runSensorCommand(sensor, path, value),
        echo: () => this.publishers[index].publishSettings(),
      })),
      ...this.counters,
    ];
    for (const sensor of bridge.sensors) {
      this.digests.set(sensor, discoveryDigest(sensor));
      sensor.on('settings', () => this.follow(sensor)).on('status', () => this.follow(sensor));
    }
    connection.on('connect', () => this.onConnect());
    connection.on('message', (topic, payload, retained) => this.onMessage(topic, payload, retained));
  }

  get connected(): boolean {
    return this.connection.connected;
  }

  close(): Promise<void> {
    const sensors = this.bridge.sensors.map(({ slug }) => this.topics.sensor(slug, 'availability'));
    return this.connection.close([...sensors, this.topics.availability]);
  }

  /** Entities come and go with their zones. After an outage, the broker's inventory shows those that went. */
  private follow(sensor: Sensor): void {
    const digest = discoveryDigest(sensor);
    if (digest === this.digests.get(sensor)) return;
    this.digests.set(sensor, digest);
    const inUse = new Set(this.retainedTopics());
    for (const topic of this.listed) if (!inUse.has(topic)) this.connection.retain(topic, '');
    for (const [topic, payload] of this.discovery(sensor)) this.connection.retain(topic, payload());
    this.publishInventory();
  }

  private publishInventory(): void {
    this.listed = this.retainedTopics();
    this.connection.retain(this.topics.inventory, inventoryJson(this.listed));
  }

  private discovery(only?: Sensor): Iterable<[topic: string, payload: () => string]> {
    return this.bridge.config.homeassistant.discovery ? discoveryMessages(this.bridge, this.topics, only) : [];
  }

  private retainedTopics(): string[] {
    return [
      ...Array.from(this.discovery(), ([topic]) => topic),
      ...this.publishers.flatMap((publisher) => publisher.retainedTopics),
      ...this.counters.flatMap((counter) => counter.retainedTopics),
    ];
  }

  private onConnect(): void {
    const { connection, topics } = this;
    // The broker hands over the last run's inventory on this subscription, before it sees the new one.
    const commandFilters = this.commandables.map(({ prefix }) => `${prefix}#`);
    connection.subscribe([topics.inventory, topics.availability, this.birthTopic, ...commandFilters]);
    this.announce();
    this.publishInventory();
  }

  /** State goes before availability, and both before discovery, so that no entity shows an old value. */
  private announce(): void {
    for (const publisher of this.publishers) publisher.publishAll();
    for (const counter of this.counters) counter.echo();
    this.connection.retain(this.topics.availability, 'online');
    for (const [topic, payload] of this.discovery()) this.connection.retain(topic, payload());
  }

  private onMessage(topic: string, payload: Buffer, retained: boolean): void {
    const { connection, topics } = this;
    const says = (word: string): boolean => !retained && payload.length === word.length && payload.toString() === word;
    if (topic === topics.inventory) {
      if (retained)
        for (const stale of staleTopics(payload, this.retainedTopics(), topics)) connection.retain(stale, '');
    } else if (topic === this.birthTopic) {
      if (says('online') && this.repeats.take()) this.announce();
    } else if (topic === topics.availability) {
      // The will of a connection that died earlier can arrive late.
      if (says('offline') && this.repeats.take()) connection.retain(topic, 'online');
    } else {
      const target = this.commandables.find(({ prefix }) => topic.startsWith(prefix));
      // An empty message is how a retained command is removed.
      if (target && payload.length > 0) this.command(target, topic.slice(target.prefix.length), payload, retained);
    }
  }

  private command(target: Commandable, path: string, payload: Buffer, retained: boolean): void {
    try {
      if (retained) throw new Refusal('it is retained, and would run again at every connect. Publish it unretained');
      if (!this.commands.take()) throw new Refusal(`the limit is ${COMMANDS_PER_SECOND} commands a second`);
      target.run(path, commandValue(payload));
    } catch (error) {
      const reason = messageOf(error);
      const logged = this.refusals.take();
      if (logged) this.log.warn(`${target.name}: refused the command ${quote(path)}: ${reason}`);
      if (!logged && !this.commands.take()) return;
      this.connection.send(target.errorTopic, JSON.stringify({ command: path.slice(0, 128), error: reason }));
      target.echo();
    }
  }
}
