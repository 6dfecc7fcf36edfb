import { EventEmitter } from 'node:events';
import { Refusal } from '../config/formats.ts';
import type { Config } from '../config/schema.ts';
import type { StateFile } from '../storage/state-file.ts';
import { isMapping } from '../text/mapping.ts';
import { quote } from '../text/quote.ts';
import { sameName } from '../text/slug.ts';
import { DoorwayCounter, RoomCounter, type Counter, type CountStores, type Walk, type Watcher } from './counters.ts';
import { findIn, storeLayout, withItem, withStoredLayout, type ListChanges } from './layout.ts';
import { isCrossing } from './outcome.ts';

interface CountingEvents {
  /** A doorway or a room was added, changed or removed. Those that stay are the same objects as before. */
  changed: [];
  /** A doorway has counted someone, or has seen something that it does not count. */
  walk: [doorway: DoorwayCounter, walk: Walk];
}

const named = <T extends { name: string }>(all: readonly T[], names: readonly (string | null)[]): T[] =>
  all.filter((each) => names.some((name) => name !== null && sameName(name, each.name)));

/** All doorways and rooms. Each change applies at once and is stored, or throws a Refusal and changes nothing. */
export class Counting extends EventEmitter<CountingEvents> {
  doorways: DoorwayCounter[] = [];
  rooms: RoomCounter[] = [];
  /** With the changes that were made while running. */
  private config: Config;

  constructor(
    private readonly configured: Config,
    private readonly sensors: readonly Watcher[],
    private readonly stores: CountStores & { layout: StateFile<ListChanges> },
    warn: (message: string) => void,
  ) {
    super();
    this.config = withStoredLayout(stores.layout, configured, warn);
    this.arrange();
    for (const sensor of sensors) {
      sensor.on('reading', () => this.watch(sensor));
      sensor.on('status', () => this.rooms.forEach((room) => room.notePresence()));
      sensor.on('interrupted', () => this.doorwaysOf(sensor).forEach((doorway) => doorway.interrupt()));
    }
  }

  get counters(): Counter[] {
    return [...this.doorways, ...this.rooms];
  }

  /** Takes a doorway as the file has it. */
  addDoorway(value: unknown): void {
    this.apply(withItem(this.config, 'doorways', value));
  }

  /** Swaps inside and outside. */
  reverseDoorway(name: unknown): void {
    const doorway = findIn(this.config, 'doorways', name);
    const facing = doorway.facing && (doorway.facing === 'inside' ? 'outside' : 'inside');
    const reversed = { ...doorway, outer: doorway.inner, inner: doorway.outer, facing };
    this.apply(withItem(this.config, 'doorways', reversed, doorway));
  }

  removeDoorway(name: unknown): void {
    const { config } = this;
    const doorway = findIn(config, 'doorways', name);
    const room = config.rooms.find((each) => named([doorway], [...each.inside_of, ...each.outside_of]).length > 0);
    if (room) throw new Refusal(`the room ${quote(room.name)} counts with this doorway. Change or remove it first`);
    this.apply({ ...config, doorways: config.doorways.filter((each) => each !== doorway) });
  }

  /** Takes a room as the file has it. */
  addRoom(value: unknown): void {
    this.apply(withItem(this.config, 'rooms', value));
  }

  /** Changes only the keys that `value` has. A room keeps its name. */
  changeRoom(name: unknown, value: unknown): void {
    const room = findIn(this.config, 'rooms', name);
    this.apply(withItem(this.config, 'rooms', isMapping(value) ? { ...room, ...value, name: room.name } : value, room));
  }

  removeRoom(name: unknown): void {
    const room = findIn(this.config, 'rooms', name);
    this.apply({ ...this.config, rooms: this.config.rooms.filter((each) => each !== room) });
  }

  /** Resolves when all that has been counted so far is stored and told. */
  async flush(): Promise<void> {
    await Promise.all(this.counters.map((counter) => counter.announced()));
  }

  private apply(config: Config): void {
    const { stores, counters } = this;
    this.config = config;
    storeLayout(stores.layout, this.configured, config);
    this.arrange();
    for (const gone of counters.filter((counter) => !this.counters.includes(counter))) {
      gone.removeAllListeners();
      (gone.kind === 'room' ? stores.rooms : stores.counts).set(gone.slug, undefined);
    }
    this.emit('changed');
  }

  private arrange(): void {
    const { sensors, stores } = this;
    this.doorways = this.config.doorways.map((config) => {
      const doorway = named(this.doorways, [config.name]).at(0) ?? new DoorwayCounter(config.name, stores);
      doorway.configure(config, named(sensors, [config.outer, config.inner, config.sensor]));
      return doorway;
    });
    this.rooms = this.config.rooms.map((config) => {
      const room = named(this.rooms, [config.name]).at(0) ?? new RoomCounter(config.name, stores);
      const doorways = named(this.doorways, [...config.inside_of, ...config.outside_of]);
      room.configure(config, named(sensors, config.sensors), doorways);
      return room;
    });
    for (const doorway of this.doorways) this.shareCount(doorway);
    for (const counter of this.counters) counter.announce();
    for (const sensor of sensors) {
      const watchers = this.doorwaysOf(sensor).flatMap((doorway) => doorway.watchers);
      sensor.setDoorway(watchers.length > 0 ? watchers.filter((other) => other !== sensor) : undefined);
    }
  }

  /** A doorway and the room that it leads into have one count, if they have one name or the room has no other door. */
  private shareCount(doorway: DoorwayCounter): void {
    const behind = this.rooms.filter(({ config }) => named([doorway], config.inside_of).length > 0);
    const room =
      named(behind, [doorway.name]).at(0) ??
      behind.find(({ config }) => config.inside_of.length + config.outside_of.length === 1);
    if (room === doorway.room) return;
    const count = doorway.room?.counted ?? doorway.counts.count;
    doorway.room = room;
    if (!room || this.stores.rooms.get(room.slug) === undefined) doorway.setCount(count);
  }

  private doorwaysOf(sensor: Watcher): DoorwayCounter[] {
    return this.doorways.filter(({ watchers }) => watchers.includes(sensor));
  }

  private watch(sensor: Watcher): void {
    if (!sensor.reading) return;
    const { beam, ms } = sensor.reading;
    for (const doorway of this.doorways) {
      const walk = doorway.watchers.includes(sensor) && doorway.watch(sensor, beam, ms);
      if (!walk) continue;
      if (isCrossing(walk.outcome)) {
        for (const room of this.rooms) room.pass(doorway, walk.outcome);
        doorway.pass(walk.outcome);
      }
      this.emit('walk', doorway, walk);
    }
    for (const room of this.rooms) if (room.watchers.includes(sensor)) room.watch(ms);
  }
}
