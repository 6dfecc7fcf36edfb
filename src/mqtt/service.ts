import type { Bridge } from '../daemon/bridge.ts';
import type { Log } from '../text/log.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import { explainRejections, explainSilence, explainSilentDiscovery, explainTwin, NO_RETAIN } from './advice.ts';
import { Announcer } from './announcer.ts';
import { CommandRouter } from './command-router.ts';
import { runSensorCommand } from './commands.ts';
import { Connection } from './connection.ts';
import { CounterPublisher } from './counter-publisher.ts';
import { FormerIds } from './former-ids.ts';
import { installationOf } from './installation.ts';
import type { Inventory } from './inventory.ts';
import type { Rejection } from './outbox.ts';
import { ownershipOf } from './ownership.ts';
import { Roster } from './roster.ts';
import { SensorPublisher } from './sensor-publisher.ts';
import { during, type Session } from './session.ts';
import { Topics } from './topics.ts';

/** Home Assistant's birth topic does not follow its discovery prefix. */
const BIRTH_TOPIC = 'homeassistant/status';
const CALL_AGAIN_MS = 3000;
/** With nothing retained, the state must come after Home Assistant has read discovery and subscribed to it. */
const REPEATS_AFTER_DISCOVERY_MS = [1000, 3000, 10_000];
const REPEAT_MS = 30_000;
/** Time for a bridge of release 0.1.0 to finish removing our entities. */
const OLD_TWIN_MS = 1000;

/** Puts a bridge on MQTT: its state, its discovery and its commands. */
export class MqttService {
  private readonly topics: Topics;
  private readonly installation: string;
  private readonly connection: Connection;
  private readonly publishers: SensorPublisher[];
  private readonly counters: CounterPublisher[];
  private readonly announcer: Announcer;
  private readonly formerIds: FormerIds;
  private readonly router: CommandRouter;
  private readonly birthTopics: string[];
  private readonly repeats: TokenBucket;
  private readonly answers: TokenBucket;
  /** The last session in which the bridge was announced. */
  private session: Session | undefined;
  /** What the broker does with our messages. One that cannot say so takes them if they come back. */
  private verdict: 'unknown' | 'awaited' | 'taken' | 'refused' = 'unknown';

  constructor(
    private readonly bridge: Bridge,
    clock: Clock,
    log: Log,
  ) {
    const { mqtt, homeassistant, state_dir: stateDir } = bridge.config;
    const topics = (this.topics = new Topics(mqtt.base_topic, bridge.id));
    const installation = (this.installation = installationOf(stateDir, bridge.state));
    const will = { topic: topics.availability, payload: Buffer.from('offline'), retain: true, qos: 1 } as const;
    // A fixed id makes the broker end a dead session, and send its will, before it accepts the new one.
    const connection = (this.connection = new Connection(
      mqtt,
      { clientId: `${topics.id}_${installation}`, will },
      clock,
      log,
    ));
    this.birthTopics = [...new Set([BIRTH_TOPIC, `${homeassistant.prefix}/status`])];
    this.repeats = new TokenBucket(clock, 10, 5000);
    this.answers = new TokenBucket(clock, 20, 1000);
    this.publishers = bridge.sensors.map(
      (sensor) => new SensorPublisher(sensor, connection, topics, clock, mqtt.plain_topics),
    );
    this.counters = bridge.counters.map(
      (counter) =>
        new CounterPublisher(counter, connection, (leaf) => topics.counter(counter, leaf), mqtt.plain_topics),
    );
    const stateTopics = (): string[] => [...this.publishers, ...this.counters].flatMap((each) => each.retainedTopics);
    this.announcer = new Announcer(bridge, topics, installation, connection, stateTopics);
    this.formerIds = new FormerIds(bridge, topics, installation, connection, (old) =>
      this.announcer.retainedUnder(old),
    );
    const sensors = bridge.sensors.map((sensor, index) => ({
      name: sensor.name,
      prefix: topics.sensor(sensor.slug, 'set/'),
      errorTopic: topics.sensor(sensor.slug, 'error'),
      run: (path: string, value: unknown) => runSensorCommand(sensor, path, value),
      echo: () => this.publishers[index].publishSettings(),
    }));
    this.router = new CommandRouter([...sensors, ...this.counters], topics, connection, clock, log);
    connection.on('connect', (session) => void this.onConnect(session));
    connection.on('message', (topic, payload, retained) => this.onMessage(topic, payload, retained));
    connection.on('answered', (rejections) => this.onAnswered(rejections));
  }

  /** Whether the bridge is announced at a broker that has not refused it. */
  get connected(): boolean {
    return this.announced && this.verdict !== 'refused';
  }

  close(): Promise<void> {
    const sensors = this.bridge.sensors.map(({ slug }) => this.topics.sensor(slug, 'availability'));
    return this.connection.close([...sensors, this.topics.availability]);
  }

  private get announced(): boolean {
    return this.connection.connected && !!this.session?.client.connected;
  }

  private async onConnect(session: Session): Promise<void> {
    const { connection, bridge } = this;
    this.verdict = 'unknown';
    const roster = new Roster(session, this.topics, this.installation)
      .on('called', () => this.announced && this.answers.take() && this.announcer.publishOwnInventory())
      .on('twin', (inventory) => void this.onTwin(session, inventory))
      .on('left', () => this.repeats.take() && this.announce());
    session.client.subscribe([...this.birthTopics, ...this.router.filters], (error) => {
      if (!error || !session.client.connected) return;
      connection.warn(
        `it refused a subscription. Let this user read ${this.topics.root}/# and ${this.birthTopics.join(' and ')}`,
      );
    });
    if (!session.retains) {
      connection.warn(NO_RETAIN);
      void this.keepRepeating(session);
    }

    let call = await roster.call();
    if (session.client.connected) await this.formerIds.clear(session);
    if (!session.client.connected) return;
    if (!call.heard && !call.rejection) connection.warn(explainSilence(bridge.config, session.qos === 1));
    this.begin(roster, call.heard);
    while (!call.heard && (await during(session, CALL_AGAIN_MS))) {
      call = await roster.call();
      if (call.heard) this.begin(roster, true);
    }
    if (session.qos === 0 && !(await this.announcer.discoveryComesBack(session)) && session.client.connected) {
      connection.warn(explainSilentDiscovery(bridge.config));
    }
  }

  private begin(roster: Roster, heard: boolean): void {
    this.session = roster.session;
    if (heard || roster.session.qos === 1) this.verdict = 'awaited';
    if (ownershipOf(roster, this.bridge).oldTwin) this.connection.warn(explainTwin(this.topics.root));
    this.announcer.begin(roster);
    this.announce();
  }

  /** State goes before availability, and both before discovery, so that no entity shows an old value. */
  private announce(): void {
    const { session } = this;
    if (!session || !this.announced) return;
    this.publishState();
    this.announcer.publishDiscovery();
    this.announcer.publishInventory();
    if (!session.retains) void this.repeatAfterDiscovery(session);
  }

  private publishState(): void {
    for (const publisher of this.publishers) publisher.publishAll();
    for (const counter of this.counters) counter.echo();
    this.connection.retain(this.topics.availability, 'online');
  }

  private async repeatAfterDiscovery(session: Session): Promise<void> {
    for (const ms of REPEATS_AFTER_DISCOVERY_MS) if (await during(session, ms)) this.publishState();
  }

  private async keepRepeating(session: Session): Promise<void> {
    while (await during(session, REPEAT_MS)) this.publishState();
  }

  private async onTwin(session: Session, inventory: Inventory): Promise<void> {
    this.connection.warn(explainTwin(this.topics.root));
    if (inventory.signed) return;
    this.announcer.noteOldTwin(inventory);
    if (this.repeats.take() && (await during(session, OLD_TWIN_MS))) this.announce();
  }

  private onAnswered(rejections: Rejection[]): void {
    const { connection, verdict } = this;
    if (verdict === 'unknown') return;
    this.verdict = rejections.length > 0 ? 'refused' : 'taken';
    if (rejections.length > 0) return connection.warn(explainRejections(rejections, this.bridge.config));
    if (verdict === 'taken') return;
    if (verdict === 'refused') connection.startAfresh();
    connection.say('info', `connected to ${connection.shownUrl}, publishing under ${this.topics.root}`);
    this.formerIds.forgetCleared();
  }

  private onMessage(topic: string, payload: Buffer, retained: boolean): void {
    const says = (word: string): boolean => !retained && payload.length === word.length && payload.toString() === word;
    if (this.birthTopics.includes(topic)) {
      if (says('online') && this.repeats.take()) this.announce();
    } else if (topic === this.topics.availability) {
      // The will of a connection that died earlier can arrive late, and a twin's goodbye covers sensors of our names.
      if (says('offline') && this.announced && this.repeats.take()) this.publishState();
    } else {
      this.router.route(topic, payload, retained);
    }
  }
}
