import { EventEmitter } from 'node:events';
import { number } from '../config/formats.ts';
import { parseField } from '../config/section.ts';
import { Doorway } from '../presence/doorway.ts';
import { clamp } from '../ranging/numbers.ts';
import type { StateFile } from '../storage/state-file.ts';
import { slugOf } from '../text/slug.ts';
import type { Sensor } from './sensor.ts';
import type { Counts } from './state.ts';

const MOST_PEOPLE = 9999;
export const COUNT_FORMAT = number(0, MOST_PEOPLE);

/** Counts the people behind one doorway. */
export class PeopleCounter extends EventEmitter<{ counts: []; passed: [direction: 'entered' | 'left'] }> {
  readonly slug: string;

  constructor(
    readonly name: string,
    readonly sensors: Record<'outer' | 'inner', Sensor>,
    private readonly store: StateFile<Counts>,
  ) {
    super();
    this.slug = slugOf(name);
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

  /** Throws a Refusal for a value that is no count. */
  correct(value: unknown): void {
    this.update({ count: parseField<number>({ format: COUNT_FORMAT }, value) });
  }

  private pass(direction: 'entered' | 'left'): void {
    const { counts } = this;
    // Someone who was inside before counting began leaves a room that is empty, not one with -1 people.
    const count = clamp(counts.count + (direction === 'entered' ? 1 : -1), 0, MOST_PEOPLE);
    this.update({ count, [direction]: counts[direction] + 1 });
    this.emit('passed', direction);
  }

  private update(change: Partial<Counts>): void {
    this.store.set(this.slug, { ...this.counts, ...change });
    this.emit('counts');
  }
}
