import { EventEmitter } from 'node:events';
import type { DoorwayConfig } from '../config/schema.ts';
import { Lintel } from './lintel.ts';
import { REACH_MM } from './streaks.ts';
import { Doorway } from './doorway.ts';
import type { StateFile } from '../storage/state-file.ts';
import { sameName, slugOf } from '../text/slug.ts';
import { named, parseCount, stepCount, type Counter, type CounterEvents } from './head-count.ts';
import type { Sensor } from '../daemon/sensor.ts';
import type { Counts } from '../daemon/state.ts';

/** Counts the people behind one doorway. */
export class PeopleCounter extends EventEmitter<CounterEvents> implements Counter {
  readonly kind = 'doorway';
  readonly watchers: Sensor[];
  readonly name: string;
  readonly slug: string;

  constructor(
    { name, outer, inner, sensor, facing }: DoorwayConfig,
    sensors: readonly Sensor[],
    private readonly store: StateFile<Counts>,
  ) {
    super();
    this.name = name;
    this.slug = slugOf(name);
    this.watchers = named(
      sensors,
      [outer, inner, sensor].filter((each) => each !== null),
    );
    const [one, other] = this.watchers;
    if (other) one.restarts.pairWith(other.restarts);
    const door = facing ? new Lintel(facing) : new Doorway();
    for (const watcher of this.watchers) {
      const side = outer !== null && sameName(outer, watcher.name) ? 'outer' : 'inner';
      watcher.on('interrupted', () => door.interrupt());
      watcher.on('reading', ({ ms }) => {
        const { detector } = watcher;
        const direction =
          door instanceof Lintel ? door.update(detector.gains(REACH_MM), ms) : door.update(side, detector.blocked, ms);
        if (direction) this.pass(direction);
      });
    }
  }

  get counts(): Counts {
    return this.store.get(this.slug) ?? { count: 0, entered: 0, left: 0 };
  }

  correct(value: unknown): void {
    this.update({ count: parseCount(value) });
  }

  private pass(direction: 'entered' | 'left'): void {
    const { counts } = this;
    const count = stepCount(counts.count, direction === 'entered');
    this.update({ count, [direction]: counts[direction] + 1 });
    this.emit('passed', direction);
  }

  private update(change: Partial<Counts>): void {
    this.store.set(this.slug, { ...this.counts, ...change });
    this.emit('counts');
  }
}
