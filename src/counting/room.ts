import { EventEmitter } from 'node:events';
import type { RoomConfig } from '../config/schema.ts';
import type { StateFile } from '../storage/state-file.ts';
import { slugOf } from '../text/slug.ts';
import { named, parseCount, stepCount, type Counter, type CounterEvents } from './head-count.ts';
import type { Sensor } from '../daemon/sensor.ts';

/** Counts the people in a room, from its doorways and the sensors in it. */
export class Room extends EventEmitter<CounterEvents> implements Counter {
  readonly kind = 'room';
  readonly name: string;
  readonly slug: string;
  readonly watchers: Sensor[];
  private readonly sensors: Sensor[];
  private present = false;
  /** Since when there has been no sign of anyone. */
  private quietSince: number | undefined;

  constructor(
    private readonly config: RoomConfig,
    home: { sensors: readonly Sensor[]; doorways: readonly Counter[] },
    private readonly store: StateFile<number>,
  ) {
    super();
    this.name = config.name;
    this.slug = slugOf(config.name);
    this.sensors = named(home.sensors, config.sensors);
    const leadingIn = named(home.doorways, config.inside_of);
    const doorways = [...leadingIn, ...named(home.doorways, config.outside_of)];
    for (const doorway of doorways) {
      const inwards = leadingIn.includes(doorway) ? 'entered' : 'left';
      doorway.on('passed', (direction) => this.setCount(stepCount(this.counted, direction === inwards)));
    }
    this.watchers = [...new Set([...this.sensors, ...doorways.flatMap(({ watchers }) => watchers)])];
    for (const sensor of this.watchers) sensor.on('reading', ({ ms }) => this.watch(ms));
    for (const sensor of this.sensors) sensor.on('status', () => this.notePresence());
  }

  /** Presence is never added to what was counted: it starts before a doorway reports an entry, and outlasts an exit. */
  get counts(): { count: number; occupied: boolean } {
    const count = Math.max(this.counted, Number(this.present));
    return { count, occupied: count > 0 };
  }

  correct(value: unknown): void {
    this.setCount(parseCount(value));
  }

  private get counted(): number {
    return this.store.get(this.slug) ?? 0;
  }

  private setCount(count: number): void {
    this.quietSince = undefined;
    this.store.set(this.slug, count);
    this.emit('counts');
  }

  private notePresence(): void {
    const present = this.sensors.some(({ reading }) => reading?.presence.present);
    // A sensor that does not look cannot say that the room is empty.
    if (present || this.sensors.some(({ reading }) => !reading)) this.quietSince = undefined;
    if (present === this.present) return;
    this.present = present;
    if (this.counted === 0) this.emit('counts');
  }

  private watch(ms: number): void {
    this.notePresence();
    this.quietSince ??= ms;
    const limitMs = 1000 * this.config.expire_after_s;
    if (limitMs > 0 && this.counted > 0 && ms - this.quietSince >= limitMs) this.setCount(0);
  }
}
