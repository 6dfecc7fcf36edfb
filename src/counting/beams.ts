export type Side = 'outer' | 'inner';

/** A beam is clear once it has seen nobody for this many frames and this long. */
const CLEAR_FRAMES = 3;
const CLEAR_MS = 90;
/** One frame is a ghost, unless frames are so slow that a runner shows in only one. */
const SLOW_FRAME_MS = 45;

/** A time in which one beam or both were blocked without a break. */
export interface Visit {
  first: Side;
  last: Side;
  both: boolean;
  fromMs: number;
  toMs: number;
}

/** Whether someone is in one sensor's view, steady across dropped frames. */
class Beam {
  blocked = false;
  /** Its first and last sighting in the visit. */
  fromMs = Infinity;
  toMs = -Infinity;
  private sightedSince: number | undefined;
  private sightedAt = 0;
  private misses = 0;
  private frameAt = Infinity;

  update(sighted: boolean, ms: number): void {
    if (sighted) {
      this.blocked ||= this.sightedSince !== undefined || ms - this.frameAt > SLOW_FRAME_MS;
      this.sightedSince ??= ms;
      this.sightedAt = ms;
      this.misses = 0;
      if (this.blocked) [this.fromMs, this.toMs] = [Math.min(this.fromMs, this.sightedSince), ms];
    } else if (++this.misses >= CLEAR_FRAMES && ms - this.sightedAt >= CLEAR_MS) {
      this.blocked = false;
      this.sightedSince = undefined;
    }
    this.frameAt = ms;
  }
}

/** The two sensors of a doorway. */
export class Beams {
  private readonly outer = new Beam();
  private readonly inner = new Beam();

  get blocked(): boolean {
    return this.outer.blocked || this.inner.blocked;
  }

  /** Returns a visit when it is over. */
  update(side: Side, sighted: boolean, ms: number): Visit | undefined {
    const { outer, inner, blocked } = this;
    this[side].update(sighted, ms);
    if (!blocked || this.blocked) return undefined;

    const visit: Visit = {
      first: outer.fromMs < inner.fromMs ? 'outer' : 'inner',
      last: outer.toMs > inner.toMs ? 'outer' : 'inner',
      both: Number.isFinite(outer.fromMs + inner.fromMs),
      fromMs: Math.min(outer.fromMs, inner.fromMs),
      toMs: Math.max(outer.toMs, inner.toMs),
    };
    outer.fromMs = inner.fromMs = Infinity;
    outer.toMs = inner.toMs = -Infinity;
    return visit;
  }
}
