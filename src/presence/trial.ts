import { sizeOf, type Light } from './light.ts';
import type { Spot } from './spot.ts';
import type { Stillness } from './stillness.ts';
import type { Trail } from './tracker.ts';

const TRIAL_MS = 60_000;
/** Whatever led to its place in the background has had time to settle. */
const GRACE_MS = 3000;
const SWINGS = 3;
/** As a root mean square. A wall that is taken for a person leaves presence on, so something as large must sway more. */
const SWAY_MM = { small: 2.5, large: 6 };
const LARGE_SIZE = 0.25;
/** Ranging trades distance between objects this close, which looks like sway. */
const NEIGHBOUR_MM = 350;

/** The first minute of a fixed object, in which it may yet turn out to be a person who sat quietly. */
export class Trial {
  private elapsedMs = 0;

  constructor(
    readonly spot: Spot,
    readonly stillness: Stillness,
  ) {}

  /** Any doubt about the readings ends the trial in the object's favour. */
  update(spots: readonly Spot[], light: Light, calm: boolean, frameMs: number): 'fixed' | 'person' | undefined {
    const { spot } = this;
    this.elapsedMs += frameMs;
    if (this.elapsedMs > TRIAL_MS || spot.deep || !light.isPlain(spot.signalMcps)) return 'fixed';
    if (
      spots.some(
        (other) => other !== spot && other.trail && Math.abs(other.distanceMm - spot.distanceMm) < NEIGHBOUR_MM,
      )
    ) {
      return 'fixed';
    }
    if (!calm) return this.elapsedMs > GRACE_MS ? 'fixed' : undefined;
    return spot.trail && this.sways(spot.trail, frameMs) ? 'person' : undefined;
  }

  private sways({ object }: Trail, frameMs: number): boolean {
    const { spot, stillness } = this;
    stillness.add(object.distanceMm, object.sigmaMm, frameMs);
    const large = sizeOf(spot.signalMcps, spot.distanceMm) > LARGE_SIZE;
    return stillness.swings >= SWINGS && stillness.swayMm > (large ? SWAY_MM.large : SWAY_MM.small);
  }
}
