import type { Verdict } from './beam.ts';

export type Side = 'outer' | 'inner';

/** A beam is clear once it has seen nobody for this many frames and this long. */
const CLEAR_FRAMES = 3;
const CLEAR_MS = 90;
/** One frame is a ghost, unless frames are so slow that a runner shows in only one. */
const SLOW_FRAME_MS = 45;

/** Someone who turns or lingers is lost now and then, for up to this share of their time in view. */
const Lull = { Share: 0.3, MostMs: 700 } as const;

/**
 * A door is so narrow that whoever passes comes near. So for this long after its leaf has moved, what is faint is the
 * leaf, or someone who works it from beside the beam.
 */
const LEAF_MS = 20_000;

/** A time in which one beam or both were blocked without a break. */
export interface Visit {
  first: Side;
  last: Side;
  both: boolean;
  /** For how long the first beam was blocked. */
  firstMs: number;
  fromMs: number;
  toMs: number;
}

/** One beam's verdicts, until their turn comes. */
export class Feed {
  readonly waiting: Verdict[] = [];
  frameAt = -Infinity;
  private sweptAt = -Infinity;
  private clear = true;
  private stayed = false;
  private stoodIn = false;

  add(verdicts: readonly Verdict[], ms: number): void {
    this.waiting.push(...verdicts);
    this.frameAt = ms;
    if (verdicts.some(({ swept }) => swept)) this.sweptAt = ms;
  }

  /** What comes to stay in one beam is a bag. While the other beam is not clear either, it is someone standing. */
  next(other: Feed): { ms: number; sighted: boolean } {
    const { ms, state: seen } = this.waiting.shift() as Verdict;
    const byLeaf = ms - Math.max(this.sweptAt, other.sweptAt) < LEAF_MS;
    const state = seen === 'faint' ? (byLeaf ? 'clear' : 'blocked') : seen;
    this.stoodIn = state === 'stays' && (this.stoodIn || !this.stayed) && !other.clear;
    if (state !== 'blocked') this.stayed = state === 'stays';
    this.clear = state === 'clear';
    return { ms, sighted: state === 'blocked' || this.stoodIn };
  }
}

/** Whether someone is in one sensor's view, steady across dropped frames. */
class Barrier {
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
export class Barriers {
  private readonly outer = new Barrier();
  private readonly inner = new Barrier();

  get blocked(): boolean {
    return Math.min(this.outer.fromMs, this.inner.fromMs) < Infinity;
  }

  /** Returns a visit when it is over. */
  update(side: Side, sighted: boolean, ms: number): Visit | undefined {
    const { outer, inner } = this;
    this[side].update(sighted, ms);
    const [fromMs, toMs] = [Math.min(outer.fromMs, inner.fromMs), Math.max(outer.toMs, inner.toMs)];
    const lullMs = Math.min(Lull.Share * (toMs - fromMs), Lull.MostMs);
    if (!this.blocked || outer.blocked || inner.blocked || ms - toMs < lullMs) return undefined;

    const visit: Visit = {
      first: outer.fromMs < inner.fromMs ? 'outer' : 'inner',
      last: outer.toMs > inner.toMs ? 'outer' : 'inner',
      firstMs: (outer.fromMs < inner.fromMs ? outer : inner).toMs - fromMs,
      both: Number.isFinite(outer.fromMs + inner.fromMs),
      fromMs,
      toMs,
    };
    outer.fromMs = inner.fromMs = Infinity;
    outer.toMs = inner.toMs = -Infinity;
    return visit;
  }
}
