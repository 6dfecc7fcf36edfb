import type { Echo } from '../difference/axis.ts';
import { sizeOf } from '../difference/echoes.ts';

/**
 * Ranging follows a mover once it has found them for longer than a remote control flashes, with no gap of this length,
 * and while they go this far in this time.
 */
const Followed = { ForMs: 500, GapMs: 700, MovedMm: 80, MovedMs: 2500 } as const;
/** An object is the same one from frame to frame unless it jumps this far, or changes its size by this ratio. */
const Same = { Mm: 150, Times: 1.4 } as const;

/** What ranging adds to the looks at the foreground. It knows a pulse's shape, so it sees fainter movers, and lags less. */
export class RangedObjects {
  /** Those of the last look that the room lacks. */
  newcomers: readonly Echo[] = [];
  /** All those of that look, and the same ones as they were last tracked. */
  private atLook: readonly Echo[] = [];
  private tracked: readonly Echo[] = [];
  private readonly mover = { mm: -Infinity, foundAt: 0, seenAt: -Infinity, movedAt: -Infinity };

  /** Takes the objects at a look, and says whether ranging follows a mover. */
  look(objects: readonly Echo[], isNew: (object: Echo) => boolean, now: number): boolean {
    const { mover } = this;
    this.atLook = this.tracked = objects;
    this.newcomers = objects.filter(isNew);
    const [nearest] = this.newcomers;
    if (now - mover.seenAt > Followed.GapMs) mover.foundAt = Infinity;
    if (nearest) [mover.foundAt, mover.seenAt] = [Math.min(mover.foundAt, now), now];
    if (nearest && Math.abs(nearest.mm - mover.mm) > Followed.MovedMm) [mover.mm, mover.movedAt] = [nearest.mm, now];
    return mover.seenAt - mover.foundAt > Followed.ForMs && now - mover.movedAt < Followed.MovedMs;
  }

  /** Takes the objects between looks, and says whether they are still those of the last one, with a newcomer among them. */
  track(objects: readonly Echo[]): boolean {
    const { atLook, tracked } = this;
    const isSame = (object: Echo, index: number): boolean =>
      Math.abs(object.mm - tracked[index].mm) < Same.Mm &&
      Math.abs(Math.log(sizeOf(object) / sizeOf(atLook[index]))) < Math.log(Same.Times);
    if (this.newcomers.length === 0 || objects.length !== atLook.length || !objects.every(isSame)) return false;
    this.tracked = objects;
    return true;
  }

  /** Where a body of the last look is now. A newcomer who is `moving` is where ranging has them. */
  placeOf(mm: number, moving: boolean): number {
    const { atLook, tracked } = this;
    const index = atLook.findIndex((object) => Math.abs(object.mm - mm) < Same.Mm);
    if (index < 0) return mm;
    return moving && this.newcomers.includes(atLook[index])
      ? tracked[index].mm
      : mm + tracked[index].mm - atLook[index].mm;
  }
}
