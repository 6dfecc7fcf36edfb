import { EventEmitter } from 'node:events';
import { Doorway } from '../presence/doorway.ts';
import type { StateFile } from '../storage/state-file.ts';
import { slugOf } from '../text/slug.ts';
import { parseCount, stepCount, type Counter, type CounterEvents } from './head-count.ts';
import type { Sensor } from './sensor.ts';
import type { Counts } from './state.ts';

export { COUNT_FORMAT } from './head-count.ts';

/** Counts the people behind one doorway. */
export class PeopleCounter extends EventEmitter<CounterEvents> implements Counter {
  readonly kind = 'doorway';
  readonly watchers: Sensor[];
  readonly slug: string;

  constructor(
    readonly name: string,
    readonly sensors: Record<'outer' | 'inner', Sensor>,
    private readonly store: StateFile<Counts>,
  ) {
    super();
    this.slug = slugOf(name);
    this.watchers = Object.values(sensors);
    const doorway = new Doorway();
    for (const side of ['outer', 'inner'] as const) {
      sensors[side].on('interrupted', () => doorway.interrupt());
      sensors[side].on('reading', ({ presence, ms }) => {
        const direction = doorway.update(side, presence, ms);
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
