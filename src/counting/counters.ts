import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { number } from '../config/formats.ts';
import type { DoorwayConfig, RoomConfig } from '../config/schema.ts';
import { parseField } from '../config/section.ts';
import { clamp } from '../ranging/numbers.ts';
import type { StateFile, StateFormat } from '../storage/state-file.ts';
import { isMapping } from '../text/mapping.ts';
import { sameName, slugOf } from '../text/slug.ts';
import type { Sighting } from './beam.ts';
import { Lintel } from './lintel.ts';
import type { Crossing, Outcome } from './outcome.ts';
import { Pair } from './pair.ts';

const MOST_PEOPLE = 9999;
const WALKS_KEPT = 10;
export const COUNT_FORMAT = number(0, MOST_PEOPLE);

export interface DoorwayCounts {
  count: number;
  entered: number;
  left: number;
}

export interface RoomCounts {
  count: number;
  occupied: boolean;
}

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

export const COUNTS_FILE: StateFormat<DoorwayCounts> = {
  file: 'counts.json',
  version: 1,
  isEntry: (value): value is DoorwayCounts =>
    isMapping(value) && [value.count, value.entered, value.left].every(isCount),
};
export const ROOMS_FILE: StateFormat<number> = { file: 'rooms.json', version: 1, isEntry: isCount };

export interface CountStores {
  counts: StateFile<DoorwayCounts>;
  rooms: StateFile<number>;
}

/** What counting needs of a sensor. */
export interface Watcher {
  readonly name: string;
  readonly slug: string;
  readonly reading: { ms: number; presence: { present: boolean | undefined }; beam?: Sighting } | undefined;
  on(event: 'reading' | 'interrupted' | 'status', listener: () => void): unknown;
  /** In a doorway its readings need a `beam`, and it must not restart together with its partners. Undefined is in none. */
  setDoorway(partners: readonly Watcher[] | undefined): void;
}

/** One line of the walk test. */
export interface Walk {
  /** Counts up from 1. */
  id: number;
  ms: number;
  outcome: Outcome;
}

interface CounterEvents {
  /** `storedCounts` has changed. */
  counts: [];
  /** Only a doorway tells of passages, each after its counts. */
  passed: [direction: Crossing];
}

/** Someone who was inside before counting began leaves a room that is empty, not one with -1 people. */
const stepCount = (count: number, inwards: boolean): number => clamp(count + (inwards ? 1 : -1), 0, MOST_PEOPLE);

/** Something that counts people. */
export abstract class Counter<
  Counts extends { count: number } = { count: number },
> extends EventEmitter<CounterEvents> {
  abstract readonly kind: 'doorway' | 'room';
  readonly slug: string;
  /** The sensors that the count depends on. */
  watchers: readonly Watcher[] = [];
  private stored: Counts | undefined;
  private storing = Promise.resolve();

  constructor(
    readonly name: string,
    protected readonly stores: CountStores,
  ) {
    super();
    this.slug = slugOf(name);
  }

  /** In force at once. */
  abstract get counts(): Counts;

  /** The newest counts that a power cut cannot take back, which are the ones to publish. */
  get storedCounts(): Counts {
    return (this.stored ??= this.counts);
  }

  /** Throws a Refusal for a value that is no count. */
  correct(value: unknown): void {
    this.setCount(parseField<number>({ format: COUNT_FORMAT }, value));
  }

  /** Tells of the counts once they are on disk, or could not be written. */
  announce(direction?: Crossing): void {
    const { counts, stores } = this;
    this.stored ??= counts;
    this.storing = Promise.all([this.storing, stores.counts.flush(), stores.rooms.flush()]).then(() => {
      if (!isDeepStrictEqual(counts, this.stored)) {
        this.stored = counts;
        this.emit('counts');
      }
      if (direction) this.emit('passed', direction);
    });
  }

  /** Resolves when all that has been counted so far has been told. */
  announced(): Promise<void> {
    return this.storing;
  }

  abstract setCount(count: number): void;
}

/** Counts the people behind one doorway. */
export class DoorwayCounter extends Counter<DoorwayCounts> {
  readonly kind = 'doorway';
  config!: DoorwayConfig;
  /** The room that it leads into, if the two stand for the same people. Its count is then that room's. */
  room: RoomCounter | undefined;
  /** The last few things that it saw, oldest first. */
  walks: Walk[] = [];
  private door!: Lintel | Pair;

  get counts(): DoorwayCounts {
    const own = this.stores.counts.get(this.slug) ?? { count: 0, entered: 0, left: 0 };
    return this.room ? { ...own, count: this.room.counts.count } : own;
  }

  configure(config: DoorwayConfig, watchers: readonly Watcher[]): void {
    if (!isDeepStrictEqual(config, this.config)) this.door = config.facing ? new Lintel(config.facing) : new Pair();
    this.config = config;
    this.watchers = watchers;
  }

  setCount(count: number): void {
    if (this.room) return this.room.setCount(count);
    this.stores.counts.set(this.slug, { ...this.counts, count });
    this.announce();
  }

  /** Takes each reading of its sensors, and gives the walk that it completes. */
  watch(sensor: Watcher, beam: Sighting | undefined, ms: number): Walk | undefined {
    const { door, config } = this;
    const side = sameName(sensor.name, config.outer ?? '') ? 'outer' : 'inner';
    const outcome = door instanceof Lintel ? door.update(beam, ms) : door.update(side, beam?.verdicts ?? [], ms);
    if (!outcome) return undefined;
    const walk = { id: (this.walks.at(-1)?.id ?? 0) + 1, ms, outcome };
    this.walks = [...this.walks, walk].slice(-WALKS_KEPT);
    return walk;
  }

  interrupt(): void {
    this.door.interrupt();
  }

  /** Its rooms must have counted the passage already. */
  pass(direction: Crossing): void {
    const { counts } = this;
    const count = this.room ? counts.count : stepCount(counts.count, direction === 'entered');
    this.stores.counts.set(this.slug, { ...counts, count, [direction]: counts[direction] + 1 });
    this.announce(direction);
  }
}

/** Counts the people in a room, from its doorways and the sensors in it. */
export class RoomCounter extends Counter<RoomCounts> {
  readonly kind = 'room';
  config!: RoomConfig;
  /** Its sensors that have presence. While there is one, the count is at least 1, whatever it is corrected to. */
  seenBy: readonly Watcher[] = [];
  private sensors: readonly Watcher[] = [];
  private doorways: readonly DoorwayCounter[] = [];
  /** Since when there has been no sign of anyone. */
  private quietSince: number | undefined;

  /** Presence is never added to what was counted: it starts before a doorway reports an entry, and outlasts an exit. */
  get counts(): RoomCounts {
    const count = Math.max(this.counted, Math.min(this.seenBy.length, 1));
    return { count, occupied: count > 0 };
  }

  /** What its doorways and corrections add up to. */
  get counted(): number {
    return this.stores.rooms.get(this.slug) ?? 0;
  }

  configure(config: RoomConfig, sensors: readonly Watcher[], doorways: readonly DoorwayCounter[]): void {
    this.config = config;
    this.sensors = sensors;
    this.doorways = doorways;
    this.watchers = [...new Set([...sensors, ...doorways.flatMap(({ watchers }) => watchers)])];
    this.notePresence();
  }

  setCount(count: number): void {
    this.quietSince = undefined;
    this.stores.rooms.set(this.slug, count);
    this.announceAll();
  }

  /** Takes a passage through any doorway. */
  pass(doorway: DoorwayCounter, direction: Crossing): void {
    if (!this.doorways.includes(doorway)) return;
    const leadsIn = this.config.inside_of.some((name) => sameName(name, doorway.name));
    this.quietSince = undefined;
    this.stores.rooms.set(this.slug, stepCount(this.counted, leadsIn === (direction === 'entered')));
    this.announceAll(doorway);
  }

  notePresence(): void {
    const presences = this.sensors.map(({ reading }) => reading?.presence.present);
    // A sensor that does not look, or has not decided, cannot say that the room is empty.
    if (presences.some((present) => present !== false)) this.quietSince = undefined;
    const { count } = this.counts;
    this.seenBy = this.sensors.filter((_, index) => presences[index]);
    if (this.counts.count !== count) this.announceAll();
  }

  /** Takes each reading of its watchers. */
  watch(ms: number): void {
    this.notePresence();
    this.quietSince ??= ms;
    const limitMs = 1000 * this.config.expire_after_s;
    if (limitMs > 0 && this.counted > 0 && ms - this.quietSince >= limitMs) this.setCount(0);
  }

  private announceAll(but?: DoorwayCounter): void {
    this.announce();
    for (const doorway of this.doorways) if (doorway.room === this && doorway !== but) doorway.announce();
  }
}
