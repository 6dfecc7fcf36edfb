import type { Axis } from './axis.ts';
import { CERTAIN, Contrast, EXACT, type Tolerance } from './contrast.ts';
import { View } from './view.ts';

/** More than a chest moves with a breath, so that breathing is not motion. */
export const STIR: Tolerance = { gain: 0.01, share: 0.02, mm: 6 };
/** Where someone is known to be about, a false alarm costs little, and a dim motion must not be missed. */
export const DIM_STIR: Tolerance = { ...STIR, evenLight: true };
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
/** Noise is learned from each of the first frames, and then from one in a few. That is odd, so both timings have a turn. */
const Noise = { FirstFrames: 300, EveryFrames: 5 } as const;
/** The contrast that counts as a slow motion of someone in view. Noise reaches it a few times a day. */
const DIM_CONTRAST = 4.2;
const MOMENT_MS = 125;
/** Enough moments for a movement and the start of a rest. As many again are kept, for the rest to go on. */
export const MOVEMENT_MOMENTS = 64;

export interface Moment {
  view: View;
  /** Its end. */
  at: number;
}

/** Has the chance to put a difference down to something that does not count, and says whether it did. */
export type AllowFor = (view: View, reference: View) => boolean;

/** Notices motion, and averages the frames for as long as there is none. */
export class MotionDetector {
  readonly contrast: Contrast;
  /** The newest frame of each timing. */
  readonly latest: View;
  /** The last few frames since the last motion. */
  readonly recent: View;
  /** The last few seconds since then. */
  readonly steady: View;
  /** The scene as it came to rest, renewed now and then, which shows up a slow motion. Empty until then. */
  readonly anchor: View;
  /** Oldest first. */
  readonly moments: Moment[] = [];
  /** When `steady` was begun. */
  since: number;
  movedAt = -Infinity;
  anchoredAt = -Infinity;
  /** Between `recent` and `steady`, for a motion too dim for the first. */
  private readonly late: View;
  /** The frames since they began to look odd, which show a dim newcomer soonest, and their cumulative sum of contrast. */
  private readonly onset: View;
  private odds = 0;
  private filling: View;
  private filledAt: number;
  private frames = 0;

  constructor(
    readonly axis: Axis,
    now: number,
    private readonly allowFor: AllowFor,
  ) {
    this.contrast = new Contrast(axis);
    const blank = (): View => new View(axis);
    [this.latest, this.recent, this.late, this.steady] = [blank(), blank(), blank(), blank()];
    [this.anchor, this.onset, this.filling] = [blank(), blank(), blank()];
    this.since = this.filledAt = now;
  }

  /** After a start of ranging all distances may have shifted, which is no motion. */
  restart(now: number): void {
    for (const view of [this.latest, this.recent, this.filling]) view.clear();
    this.begin(now);
  }

  /** Goes on in a rest that began at a time, with what has been averaged of it. */
  resume(steady: View, since: number, now: number): void {
    this.since = since;
    for (const view of [this.steady, this.late]) view.add(steady);
    if (now - since < REST_MS) return;
    this.anchor.add(steady);
    this.anchoredAt = now;
  }

  /** Gives the moment that this frame completes, if it does. Noise is not learned while someone moves. */
  update(frame: View, frameMs: number, now: number, empty: boolean): View | undefined {
    const { contrast, recent, steady } = this;
    // The first frames after a motion still hold its end, so each average forgets faster while it is young.
    const youngMs = (now - this.since) / YOUTH + frameMs;
    const shareOf = (spanMs: number): number => Math.min((2 * frameMs) / Math.min(spanMs, youngMs), MOST_SHARE);
    this.latest.add(frame, 1);
    const isNoiseDue = contrast.learned < Noise.FirstFrames || ++this.frames % Noise.EveryFrames === 0;
    if (isNoiseDue && (empty || now - this.since > REST_MS)) {
      contrast.prepare(frame, recent, EXACT, false);
      contrast.learnNoise();
    }
    recent.add(frame, shareOf(Span.RecentMs));
    const moved = this.motionIn(frame, empty);
    if (moved) {
      this.begin((this.movedAt = now));
      recent.clear().add(moved);
    }
    steady.add(moved ?? frame, shareOf(Span.SteadyMs));
    this.late.add(frame, shareOf(Span.LateMs));

    const view = this.filling.add(frame);
    if (now - this.filledAt < MOMENT_MS || !view.whole) return undefined;
    const spare = this.moments.length >= 2 * MOVEMENT_MOMENTS ? this.moments.shift() : undefined;
    this.moments.push({ view, at: (this.filledAt = now) });
    this.filling = spare?.view.clear() ?? new View(this.axis);
    if (now - this.since >= REST_MS && steady.whole) this.checkSlowly(now, empty);
    return view;
  }

  /** The frames since a motion, if there has just been one. */
  private motionIn(frame: View, empty: boolean): View | undefined {
    const { recent, steady, onset } = this;
    const own = this.contrast.compare(frame, steady, STIR);
    if (own > CERTAIN && this.outlasts(frame, steady, this.latest)) return frame;
    if (this.odds === 0) onset.clear();
    this.odds = Math.max(this.odds + own - ODD, 0);
    if (this.odds === 0) return undefined;
    if (empty) onset.add(frame);
    if (empty && this.odds > ODD && this.differs(onset, steady, recent)) return onset;
    return this.differs(recent, steady) ? frame : undefined;
  }

  private checkSlowly(now: number, empty: boolean): void {
    const { steady, late, anchor } = this;
    const creeps = (view: View, reference: View): boolean =>
      empty ? this.differs(view, reference) : this.differs(view, reference, view, DIM_STIR, DIM_CONTRAST);
    // The young averages follow a dim mover, so the first part of a rest is held against what came after it.
    if (!empty && now - this.since < Span.SteadyMs) {
      const halves = [new View(this.axis), new View(this.axis)];
      const calm = this.moments.filter(({ at }) => at > this.since + 2 * MOMENT_MS);
      calm.forEach(({ view }, index) => halves[Number(2 * index >= calm.length)].add(view));
      if (halves[1].whole && creeps(halves[1], halves[0])) return this.creep(now);
    }
    // The first anchor is a short average, so it is renewed as soon as there is a full one.
    if (now - this.anchoredAt > (this.anchoredAt - this.since < Span.SteadyMs ? Span.SteadyMs : ANCHOR_MS)) {
      anchor.clear().add(steady);
      this.anchoredAt = now;
    } else if (creeps(late, anchor) || creeps(steady, anchor)) this.creep(now);
  }

  private creep(now: number): void {
    this.begin((this.movedAt = now));
    this.steady.add(this.recent);
  }

  private differs(view: View, reference: View, whole = view, tolerance = STIR, limit = CERTAIN): boolean {
    return (
      this.contrast.compare(view, reference, tolerance) > limit &&
      this.outlasts(view, reference, whole, tolerance, limit)
    );
  }

  /**
   * Whether a difference is still there once what does not count is allowed for. It takes both timings to say where it
   * is, so `whole` stands in for a view that may have only one.
   */
  private outlasts(view: View, reference: View, whole: View, tolerance = STIR, limit = CERTAIN): boolean {
    return !this.allowFor(whole, reference) || this.contrast.compare(view, reference, tolerance) > limit;
  }

  private begin(now: number): void {
    this.since = now;
    this.odds = 0;
    this.anchoredAt = -Infinity;
    for (const view of [this.steady, this.late, this.anchor]) view.clear();
  }
}
