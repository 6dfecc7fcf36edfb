import { Barriers, Feed, type Side, type Visit } from './barriers.ts';
import type { Verdict } from './beam.ts';
import type { Outcome } from './outcome.ts';

/** How long someone may be between the beams. */
const GAP_MS = { min: 400, max: 2500 };
const SLOWDOWN = 1.5;
/** The time between the beams over the time in one, for sensors a metre apart. It does not depend on the speed. */
const WIDEST_GAP_RATIO = 3;

/** How long someone may stand between views that lie apart. */
const PAUSE_MS = 7000;
/** Whoever walks through a beam blocks it for longer than this, or than this share of their time in the other. */
const Brush = { Ms: 200, Share: 0.5 } as const;

const crossingFrom = (side: Side): Outcome => (side === 'outer' ? 'entered' : 'left');

/** Someone on their way. */
interface Walker {
  from: Side;
  at: Side;
  /** They were across and the first beam was blocked again: by them turning back, or by the next person. */
  doubted: boolean;
  /** When they were last seen, and for how long. */
  seenAt: number;
  dwellMs: number;
  /** How long they were between the beams. */
  gapMs: number;
}

/** Tells from two sensors who passes, and which way. Their views may overlap or lie apart. */
export class Pair {
  private barriers = new Barriers();
  private walk: Walker | undefined;
  /** Someone whom only one beam saw, and who may now stand between the two. */
  private halfway: Walker | undefined;
  /** When both beams last saw someone, who may yet turn round to shut the door. */
  private throughAt = -Infinity;
  /** Learned from those who pass. */
  private gapRatio = WIDEST_GAP_RATIO;
  private readonly outcomes: Outcome[] = [];

  private readonly feeds = { outer: new Feed(), inner: new Feed() };

  /** Takes each frame of either sensor. A crossing is reported once it is too late to turn back. */
  update(side: Side, verdicts: readonly Verdict[], ms: number): Outcome | undefined {
    const { outer, inner } = this.feeds;
    this.feeds[side].add(verdicts, ms);
    // Each beam's verdicts come late by its own time, so one waits for the other, unless that one has no frames.
    if (ms - Math.min(outer.frameAt, inner.frameAt) > GAP_MS.max) this.drain();
    while (outer.waiting.length > 0 && inner.waiting.length > 0) this.step();
    return this.outcomes.shift();
  }

  /** A sensor has stopped, so whoever is in the doorway cannot be followed. Whoever is through still counts. */
  interrupt(): void {
    this.drain();
    this.endWalk();
    if (this.barriers.blocked) this.outcomes.push('interrupted');
    [this.barriers, this.halfway] = [new Barriers(), undefined];
  }

  private drain(): void {
    while (this.feeds.outer.waiting.length + this.feeds.inner.waiting.length > 0) this.step();
  }

  /** Takes the oldest verdict. */
  private step(): void {
    const { outer, inner } = this.feeds;
    const side = (outer.waiting.at(0)?.ms ?? Infinity) <= (inner.waiting.at(0)?.ms ?? Infinity) ? 'outer' : 'inner';
    const { ms, sighted } = side === 'outer' ? outer.next(inner) : inner.next(outer);
    const visit = this.barriers.update(side, sighted, ms);
    if (visit) this.take(visit);
    const { walk } = this;
    if (walk && !this.barriers.blocked && ms - walk.seenAt > this.patienceMs(walk)) this.endWalk();
  }

  private take({ first, last, both, firstMs, fromMs, toMs }: Visit): void {
    // Where the views overlap, this is the whole story of someone who turned back, whoever went before.
    if (both && first === last && this.walk?.gapMs === 0 && fromMs - this.walk.seenAt > GAP_MS.min / 2) this.endWalk();
    const { halfway } = this;
    // Someone who stood between the views brushes the second one as they turn round, and goes back through the first.
    const brushes =
      halfway && !this.walk && first !== halfway.from && firstMs < Math.min(Brush.Share * halfway.dwellMs, Brush.Ms);
    if (brushes && fromMs - halfway.seenAt < PAUSE_MS) return;
    let walk = this.reach(first, fromMs);
    walk.seenAt = fromMs;
    if (last !== first) walk = this.reach(last, fromMs);
    walk.seenAt = toMs;
    walk.dwellMs = toMs - fromMs;
    if (both && first === last && walk.at === walk.from) this.endWalk(true);
  }

  private reach(side: Side, ms: number): Walker {
    const { walk } = this;
    if (!walk || side === walk.at) {
      this.endWalk();
      return (this.walk = { from: side, at: side, doubted: false, seenAt: ms, dwellMs: 0, gapMs: 0 });
    }
    if (side !== walk.from) {
      if (walk.doubted) this.count(walk);
      walk.gapMs = ms - walk.seenAt;
    }
    walk.doubted = side === walk.from;
    walk.at = side;
    return walk;
  }

  private endWalk(turnedBack = false): void {
    const { walk } = this;
    this.walk = undefined;
    if (!walk) return;
    if (walk.at === walk.from && !walk.doubted && !turnedBack) return this.takeHalf(walk);
    if (walk.at === walk.from) this.outcomes.push('turned_back');
    else this.count(walk);
    [this.halfway, this.throughAt] = [undefined, walk.seenAt];
  }

  /** Only one beam saw them. They have gone back, or they stand between the two and the other will see them later. */
  private takeHalf(walk: Walker): void {
    const cameAt = walk.seenAt - walk.dwellMs;
    const before = this.halfway && cameAt - this.halfway.seenAt < PAUSE_MS ? this.halfway : undefined;
    this.outcomes.push(before && before.from !== walk.from ? crossingFrom(before.from) : `${walk.from}_only`);
    this.halfway = before || cameAt - this.throughAt < GAP_MS.max ? undefined : walk;
  }

  private count({ from, gapMs, dwellMs }: Walker): void {
    this.outcomes.push(crossingFrom(from));
    const ratio = Math.min(gapMs / Math.max(dwellMs, 1), WIDEST_GAP_RATIO);
    this.gapRatio += (ratio - this.gapRatio) * (ratio > this.gapRatio ? 0.5 : 0.25);
  }

  /** How long the other beam may take to see the same person. */
  private patienceMs({ from, at, dwellMs, gapMs }: Walker): number {
    const expectedMs = at === from ? this.gapRatio * dwellMs : gapMs;
    return Math.min(GAP_MS.min + SLOWDOWN * expectedMs, GAP_MS.max);
  }
}
