import { Refusal } from '../config/formats.ts';
import { settingsJson } from '../config/settings.ts';
import type { Counter } from '../counting/counters.ts';
import type { Reading, Sensor } from '../daemon/sensor.ts';
import { measurementJson } from '../ranging/measurement-json.ts';
import { MAX_OBJECTS } from '../ranging/types.ts';
import { quote } from '../text/quote.ts';
import type { Clock } from '../time/clock.ts';
import type { Connection } from './connection.ts';
import { Pacer } from './pacer.ts';
import { EMPTY_SLOT, eventJson, objectsJson, plainMessages, plainState, stateJson, type Message } from './payloads.ts';
import type { Topics } from './topics.ts';

const SLOTS = Array.from({ length: MAX_OBJECTS }, (_, index) => `object/${index + 1}`);
const RATE_WINDOW_MS = 3000;

/** The topics of a sensor, a doorway or a room. */
export interface Publisher {
  readonly kind: 'sensor' | Counter['kind'];
  readonly name: string;
  readonly retainedTopics: string[];
  topic(leaf: string): string;
  publishAll(): void;
  /** Carries out what follows `set/`, or throws a Refusal. */
  run(path: string, value: unknown): void;
  /** Publishes the values in force even if unchanged, so that a control whose command was refused jumps back. */
  echo(): void;
}

export class CounterPublisher implements Publisher {
  readonly kind: Counter['kind'];
  readonly name: string;

  constructor(
    private readonly counter: Counter,
    private readonly connection: Connection,
    private readonly topics: Topics,
    private readonly plain: boolean,
  ) {
    ({ kind: this.kind, name: this.name } = counter);
    counter.on('counts', () => this.publishAll());
    counter.on('passed', (direction) => connection.sendEvent(this.topic('event'), { event_type: direction }));
  }

  get retainedTopics(): string[] {
    return this.messages().map(([leaf]) => this.topic(leaf));
  }

  topic(leaf: string): string {
    return this.topics.counter(this.counter, leaf);
  }

  publishAll(): void {
    for (const [leaf, payload] of this.messages()) this.connection.retain(this.topic(leaf), payload);
  }

  run(path: string, value: unknown): void {
    if (path !== 'count') throw new Refusal(`${quote(path)} is not a setting. A ${this.kind} has only count`);
    this.counter.correct(value);
  }

  echo(): void {
    this.publishAll();
  }

  private messages(): Message[] {
    const { storedCounts: counts } = this.counter;
    return [['state', JSON.stringify(counts)], ...(this.plain ? plainMessages(counts) : [])];
  }
}

export class SensorPublisher implements Publisher {
  readonly kind = 'sensor';
  readonly name: string;
  private readonly pacer: Pacer;
  /** What each retained topic holds, so that it is not sent twice. */
  private readonly retained = new Map<string, string>();
  private published: { polled: boolean; distanceMode: string } | undefined;
  private rateWindow: { ms: number; frames: number } | undefined;
  private frameRateHz: number | undefined;

  constructor(
    private readonly sensor: Sensor,
    private readonly connection: Connection,
    private readonly topics: Topics,
    clock: Clock,
    private readonly plain = false,
  ) {
    this.name = sensor.name;
    this.pacer = new Pacer(clock);
    const frameTopic = this.topic('frame');
    sensor.on('frame', (_, measurement) => {
      if (!sensor.config.publish_frames) return;
      connection.send(frameTopic, JSON.stringify(measurementJson(measurement, new Date())));
    });
    sensor.on('reading', (reading) => this.onReading(reading));
    sensor.on('interrupted', () => (this.rateWindow = undefined));
    sensor.on('status', () => this.publishStatus());
    sensor.on('settings', () => this.onSettings());
    sensor.calibrator.on('report', () => this.publishCalibration());
  }

  get retainedTopics(): string[] {
    const values = this.plain ? plainState(stateJson(this.sensor, [], undefined)).map(([leaf]) => leaf) : [];
    return ['availability', 'state', 'settings', 'calibration', ...SLOTS, ...values].map((leaf) => this.topic(leaf));
  }

  publishAll(): void {
    this.retained.clear();
    this.echo();
    this.publishCalibration();
    this.publishStatus();
  }

  run(path: string, value: unknown): void {
    this.sensor.runCommand(path, value);
  }

  echo(): void {
    this.connection.retain(this.topic('settings'), JSON.stringify(settingsJson(this.sensor.config)));
  }

  topic(leaf: string): string {
    return this.topics.sensor(this.sensor.slug, leaf);
  }

  private retain(leaf: string, payload: string): void {
    if (this.retained.get(leaf) === payload) return;
    this.retained.set(leaf, payload);
    this.connection.retain(this.topic(leaf), payload);
  }

  /** A setting can change what the state holds. The last reading does not know of it yet, so the next one goes out. */
  private onSettings(): void {
    this.echo();
    // These come and go with the settings, and may have been removed since they were sent.
    for (const leaf of this.retained.keys()) if (/^value\/(zones|level)/.test(leaf)) this.retained.delete(leaf);
    if (this.sensor.reading) this.pacer.noteSent(undefined);
    else this.publishState();
  }

  private publishCalibration(): void {
    this.retain('calibration', JSON.stringify(this.sensor.calibrator.report));
  }

  /** In this order, an old state is never shown as available. */
  private publishStatus(): void {
    const { online } = this.sensor.health;
    if (!online) this.retain('availability', 'offline');
    this.publishState();
    if (online) this.retain('availability', 'online');
  }

  private onReading(reading: Reading): void {
    const { sensor, published } = this;
    const firstRate = this.measureRate(reading.ms);
    const nudged = firstRate || sensor.polled !== published?.polled || sensor.distanceMode !== published.distanceMode;
    // The first reading of a sensor that is offline goes out with its change of status.
    if (this.pacer.isDue(reading, sensor.config, nudged) && sensor.health.online) this.publishState();
    for (const event of reading.presence.events) this.connection.sendEvent(this.topic('event'), eventJson(event));
  }

  /** True when the rate has just become known. */
  private measureRate(ms: number): boolean {
    const { frames } = this.sensor.counters;
    const window = (this.rateWindow ??= { ms, frames });
    if (ms - window.ms < RATE_WINDOW_MS) return false;
    const first = this.frameRateHz === undefined;
    this.frameRateHz = (1000 * (frames - window.frames)) / (ms - window.ms);
    this.rateWindow = { ms, frames };
    return first;
  }

  private publishState(): void {
    const { sensor, pacer } = this;
    const objects = sensor.reading ? objectsJson(sensor.reading, pacer.showsDoubtful) : [];
    pacer.noteSent(sensor.reading);
    this.published = { polled: sensor.polled, distanceMode: sensor.distanceMode };
    const state = stateJson(sensor, objects, this.frameRateHz);
    this.retain('state', JSON.stringify(state));
    SLOTS.forEach((leaf, index) => this.retain(leaf, JSON.stringify(objects[index] ?? EMPTY_SLOT)));
    if (this.plain) for (const [leaf, payload] of plainState(state)) this.retain(leaf, payload);
  }
}
