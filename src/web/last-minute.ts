import { isDeepStrictEqual } from 'node:util';
import type { Recipe } from '../calibration/measurer.ts';
import { frameLine, headerLine } from '../capture/format.ts';
import type { Sensor } from '../daemon/sensor.ts';
import type { Clock } from '../time/clock.ts';
import { FRAME_BYTES } from '../vl53l3cx/frame.ts';

const KEPT_MS = 60_000;
/** A frame's bytes, and then its time as a double. */
const SLOT_BYTES = FRAME_BYTES + 8;

/** A sensor's newest frames as they came off the bus, in a ring that holds a minute of them. */
export class LastMinute {
  private recipe: Recipe | undefined;
  private ring = Buffer.alloc(0);
  private added = 0;

  constructor(
    sensor: Sensor,
    private readonly clock: Clock,
  ) {
    sensor.on('frame', ({ bytes }) => sensor.measurer && this.add(sensor.measurer.recipe, bytes));
  }

  /** The minute that ends with the newest frame, however old that is. Undefined before the first frame. */
  capture(): string | undefined {
    const { recipe, ring, added } = this;
    if (!recipe) return undefined;
    const count = Math.min(added, ring.length / SLOT_BYTES);
    const frames = Array.from({ length: count }, (_, index) => {
      const at = this.offsetOf(added - count + index);
      return { ms: ring.readDoubleLE(at + FRAME_BYTES), bytes: ring.subarray(at, at + FRAME_BYTES) };
    }).filter(({ ms }, _, all) => all[count - 1].ms - ms <= KEPT_MS);
    const startMs = frames[0].ms;
    const startedAt = new Date(Date.now() - (this.clock.now() - startMs)).toISOString();
    return (
      headerLine({ ...recipe, startedAt }) + frames.map(({ ms, bytes }) => frameLine(ms - startMs, bytes)).join('')
    );
  }

  private add(recipe: Recipe, bytes: Buffer): void {
    const before = this.recipe;
    if (recipe !== before) {
      this.recipe = recipe;
      // A restart keeps what led up to it. Its first frame is meaningless, which `replay` knows only of a file's first.
      if (isDeepStrictEqual(recipe, before)) return;
      // A capture has one header, so it cannot span a change of mode, budget or calibration.
      const size = Math.ceil(KEPT_MS / recipe.timingBudgetMs) * SLOT_BYTES;
      if (size !== this.ring.length) this.ring = Buffer.alloc(size);
      this.added = 0;
    }
    const at = this.offsetOf(this.added++);
    this.ring.set(bytes, at);
    this.ring.writeDoubleLE(this.clock.now(), at + FRAME_BYTES);
  }

  private offsetOf(frame: number): number {
    return (frame * SLOT_BYTES) % this.ring.length;
  }
}
