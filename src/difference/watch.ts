import type { Axis } from './axis.ts';
import { CERTAIN, Contrast, EXACT, type Tolerance } from './contrast.ts';
import { View } from './view.ts';

/** More than a chest moves with a breath, so that breathing is not motion. */
export const STIR: Tolerance = { gain: 0.01, share: 0.02, mm: 6 };
/** How far back each average reaches. The long one is slow enough to let a breath through. */
const Span = { RecentMs: 300, LateMs: 900, SteadyMs: 3000 } as const;
/** An average reaches back over at most one part in this many of the time since the last motion. */
const YOUTH = 2.5;
const MOST_SHARE = 0.5;
/** With no motion for this long, things have come to rest. */
const REST_MS = 1500;
/** What changes more slowly than by one stir in this time is drift. */
const ANCHOR_MS = 20_000;
/** One frame in six has this contrast by chance. */
const ODD = 1;
const MOMENT_MS = 125;
/** Enough moments for a movement, and the rest after it. */
const MOMENTS = 56;

export interface Moment {
  view: View;
  /** Its end. */
  at: number;
}

/** Notices motion, and averages the frames for as long as there is none. */
export class Watch {
  readonly contrast: Contrast;
  /** The newest frame of each timing. */
  readonly latest: View;
  /** The last few frames since the last motion. */
  readonly recent: View;
  /** The last few seconds since then. */
  readonly steady: View;
  /** The scene as it came to rest, renewed now and then, which shows up a slow motion. Empty until then. */
  anchor: View;
  /** Oldest first. */
  readonly moments: Moment[] = [];
  /** When `steady` was begun. */
  since: number;
  movedAt = -Infinity;
  /** Between the two, for a motion too dim for the first. */
  private readonly late: View;
  /** The frames of an empty room since they began to look odd, which show a dim newcomer soonest, and how odd in all. */
  private readonly onset: View;
  private odds = 0;
  private filling: View;
  private filledAt: number;
  private anchoredAt = -Infinity;

  constructor(
    readonly axis: Axis,
    now: number,
  ) {
    this.contrast = new Contrast(axis);
    const blank = (): View => new View(axis);
    [this.latest, this.recent, this.late, this.steady] = [blank(), blank(), blank(), blank()];
    [this.anchor, this.onset, this.filling] = [blank(), blank(), blank()];
    this.since = this.filledAt = now;
  }

  /** After a start of ranging all distances may have shifted, which is no motion. */
  restart(): void {
    for (const view of [this.latest, this.recent, this.steady, this.late, this.filling]) view.clear();
    this.odds = 0;
    this.anchoredAt = -Infinity;
  }

  /** Gives the moment that this frame completes, if it does. Noise is not learned while someone moves. */
  update(frame: View, frameMs: number, now: number, empty: boolean): View | undefined {
    const { contrast, recent, steady } = this;
    // The first frames after a motion still hold its end, so each average forgets faster while it is young.
    const shareOf = (spanMs: number): number =>
      Math.min((2 * frameMs) / Math.min(spanMs, (now - this.since) / YOUTH + frameMs), MOST_SHARE);
    this.latest.add(frame, 1);
    if (empty || now - this.since > REST_MS) {
      contrast.compare(frame, recent, EXACT);
      if (contrast.degrees > 0) contrast.noise.learn(contrast.residual, contrast.weights, contrast.gainError);
    }
    recent.add(frame, shareOf(Span.RecentMs));
    const moved = this.motionIn(frame, empty);
    if (moved) {
      this.stir(now);
      recent.clear().add(moved);
    }
    steady.add(moved ?? frame, shareOf(Span.SteadyMs));
    this.late.add(frame, shareOf(Span.LateMs));

    const view = this.filling.add(frame);
    if (now - this.filledAt < MOMENT_MS || !view.whole) return undefined;
    const spare = this.moments.length === MOMENTS ? this.moments.shift() : undefined;
    this.moments.push({ view, at: (this.filledAt = now) });
    this.filling = spare?.view.clear() ?? new View(this.axis);
    if (now - this.since >= REST_MS && steady.whole) this.checkSlowly(now);
    return view;
  }

  /** The frames since a motion, if there has just been one. */
  private motionIn(frame: View, empty: boolean): View | undefined {
    const { contrast, recent, steady, onset } = this;
    const own = contrast.compare(frame, steady, STIR);
    if (own > CERTAIN) return frame;
    if (this.odds === 0) onset.clear();
    this.odds = empty ? Math.max(this.odds + own - ODD, 0) : 0;
    if (this.odds > 0) onset.add(frame);
    if (this.odds > ODD && contrast.compare(onset, steady, STIR) > CERTAIN) return onset;
    return contrast.compare(recent, steady, STIR) > CERTAIN ? frame : undefined;
  }

  private checkSlowly(now: number): void {
    const { contrast, steady, late, anchor } = this;
    if (now - this.anchoredAt > ANCHOR_MS) {
      anchor.clear().add(steady);
      this.anchoredAt = now;
    } else if (Math.max(contrast.compare(late, anchor, STIR), contrast.compare(steady, anchor, STIR)) > CERTAIN) {
      this.stir(now);
      steady.add(this.recent);
    }
  }

  private stir(now: number): void {
    this.since = this.movedAt = now;
    this.odds = 0;
    this.anchoredAt = -Infinity;
    this.steady.clear();
    this.late.clear();
    // The last one lives on in the memory of its rest.
    if (this.anchor.whole) this.anchor = new View(this.axis);
  }
}
