import type { Counter } from '../counting/counters.ts';
import type { Bridge } from '../daemon/bridge.ts';
import type { Log } from '../text/log.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import { explainRejections, explainSilence, explainSilentDiscovery, explainTwin, NO_RETAIN } from './advice.ts';
import { Announcer } from './announcer.ts';
import { CommandRouter } from './commands.ts';
import { Connection } from './connection.ts';
import { isProvisional, settleBridgeId } from './identity.ts';
import { CounterPublisher, SensorPublisher, type Publisher } from './publishers.ts';
import { installationOf, Roster, UNSIGNED } from './roster.ts';
import { during, type Rejection, type Session } from './session.ts';
import { Topics } from './topics.ts';

/** Home Assistant's birth topic does not follow its discovery prefix. */
const BIRTH_TOPIC = 'homeassistant/status';
const CALL_AGAIN_MS = 3000;
/** With nothing retained, the state must come after Home Assistant has read discovery and subscribed to it. */
const REPEATS_AFTER_DISCOVERY_MS = [1000, 3000, 10_000];
const REPEAT_MS = 30_000;
/** Time for a twin that writes unsigned inventories to finish removing our entities. */
const UNSIGNED_TWIN_MS = 1000;

/** Puts a bridge on MQTT: its state, its discovery and its commands. */
export class MqttService {
  private readonly topics: Topics;
  private readonly installation: string;
  private readonly connection: Connection;
  private readonly sensors: Publisher[];
  private counters = new Map<Counter, Publisher>();
  private readonly router: CommandRouter;
  private readonly birthTopics: string[];
  private readonly repeats: TokenBucket;
  private readonly answers: TokenBucket;
  /** The last session in which the bridge was announced. */
  private current: { session: Session; announcer: Announcer } | undefined;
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
    this.sensors = bridge.sensors.map((sensor) => {
      const follow = (): void => this.current?.announcer.follow(sensor);
      sensor.on('settings', follow).on('status', follow);
      return new SensorPublisher(sensor, connection, topics, clock, mqtt.plain_topics);
    });
    this.followCounters();
    bridge.counting.on('changed', () => this.followCounters());
    bridge.state.on('status', () => this.publishOwnState());
    this.router = new CommandRouter(() => this.publishers, topics, connection, clock, log);
    connection.on('connect', (session) => void this.onConnect(session));
    connection.on('message', (topic, payload, retained) => this.onMessage(topic, payload, retained));
    connection.on('answered', (rejections) => this.onAnswered(rejections));
  }

  /** Whether the bridge is announced at a broker that has not refused it. */
  get connected(): boolean {
    return this.announced && this.verdict !== 'refused';
  }

  close(): Promise<void> {
    this.router.close();
    const sensors = this.sensors.map((sensor) => sensor.topic('availability'));
    return this.connection.close([...sensors, this.topics.availability]);
  }

  private get announced(): boolean {
    return this.connection.connected && !!this.current?.session.client.connected;
  }

  private get publishers(): Publisher[] {
    return [...this.sensors, ...this.counters.values()];
  }

  private followCounters(): void {
    const { bridge, connection, topics, counters: known } = this;
    const { plain_topics: plain } = bridge.config.mqtt;
    this.counters = new Map(
      bridge.counting.counters.map((each) => [
        each,
        known.get(each) ?? new CounterPublisher(each, connection, topics, plain),
      ]),
    );
    for (const publisher of this.counters.values()) publisher.publishAll();
    this.current?.announcer.follow();
  }

  private async onConnect(session: Session): Promise<void> {
    const { connection, bridge } = this;
    this.verdict = 'unknown';
    let heard = false;
    const roster = new Roster(session, this.topics, this.installation)
      .on('called', () => this.answers.take() && announcer.publishOwnInventory())
      .on('twin', (installation) => void this.onTwin(session, installation))
      .on('left', () => this.repeats.take() && this.announce());
    const announcer = new Announcer(roster, {
      bridge,
      connection,
      stateTopics: () => [this.topics.state, ...this.publishers.flatMap((each) => each.retainedTopics)],
      onAnnounced: () => {
        if (this.verdict === 'unknown' && (heard || session.qos === 1)) this.verdict = 'awaited';
        if (!session.retains) void this.repeatAfterDiscovery(session);
      },
    });
    const begin = (): void => {
      this.current = { session, announcer };
      if (roster.hasUnsignedTwin) connection.warn(explainTwin(this.topics.root));
      this.announce();
    };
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

    const call = await roster.call();
    if (session.client.connected) await announcer.clearFormerRoots();
    if (!session.client.connected) return;
    heard = call.heard;
    if (!heard && !call.rejection) connection.warn(explainSilence(bridge.config, session.qos === 1));
    begin();
    while (!heard && (await during(session, CALL_AGAIN_MS))) {
      ({ heard } = await roster.call());
      if (heard) begin();
    }
    if (session.qos === 0 && !(await announcer.discoveryComesBack()) && session.client.connected) {
      connection.warn(explainSilentDiscovery(bridge.config));
    }
  }

  /** State goes before availability, and both before discovery, so that no entity shows an old value. */
  private announce(): void {
    if (!this.announced) return;
    this.publishState();
    this.current?.announcer.announce();
  }

  private publishState(): void {
    for (const publisher of this.publishers) publisher.publishAll();
    this.publishOwnState();
    this.connection.retain(this.topics.availability, 'online');
  }

  private publishOwnState(): void {
    const { fault = null } = this.bridge.state;
    this.connection.retain(this.topics.state, JSON.stringify({ storage_problem: !!fault, storage_fault: fault }));
  }

  private async repeatAfterDiscovery(session: Session): Promise<void> {
    for (const ms of REPEATS_AFTER_DISCOVERY_MS) if (await during(session, ms)) this.publishState();
  }

  private async keepRepeating(session: Session): Promise<void> {
    while (await during(session, REPEAT_MS)) this.publishState();
  }

  private async onTwin(session: Session, installation: string): Promise<void> {
    this.connection.warn(explainTwin(this.topics.root));
    if (installation !== UNSIGNED) return;
    if (this.repeats.take() && (await during(session, UNSIGNED_TWIN_MS))) this.announce();
  }

  private onAnswered(rejections: Rejection[]): void {
    const { connection, verdict } = this;
    if (verdict === 'unknown') return;
    this.verdict = rejections.length > 0 ? 'refused' : 'taken';
    if (rejections.length > 0) return connection.warn(explainRejections(rejections, this.bridge.config));
    if (verdict === 'taken') return;
    if (verdict === 'refused') connection.startAfresh();
    connection.say('info', `connected to ${connection.shownUrl}, publishing under ${this.topics.root}`);
    this.current?.announcer.forgetClearedRoots();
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

/** The MQTT service. A new installation first makes sure that no other bridge has its default id. */
export function startMqtt(bridge: Bridge, clock: Clock, log: Log): Pick<MqttService, 'connected' | 'close'> {
  const { config, state } = bridge;
  if (!isProvisional(config, state)) return new MqttService(bridge, clock, log);

  // It has no will, which would mark the other bridge as offline.
  const scout = new Connection(
    config.mqtt,
    { clientId: `tof2mqtt_${installationOf(config.state_dir, state)}` },
    clock,
    log,
  );
  let service: MqttService | undefined;
  let closed = false;
  const settle = async (session: Session): Promise<void> => {
    if (!(await settleBridgeId(session, bridge, log)) || closed) return;
    await scout.close();
    if (!closed) service = new MqttService(bridge, clock, log);
  };
  scout.on('connect', (session) => void settle(session));
  return {
    get connected() {
      return service?.connected ?? false;
    },
    close() {
      closed = true;
      return (service ?? scout).close();
    },
  };
}
