import type { Presence } from './types.ts';

export type Side = 'outer' | 'inner';
export type Crossing = 'entered' | 'left';

/** A beam is clear once it has seen nobody for this many frames and this long. */
const CLEAR_FRAMES = 3;
const CLEAR_MS = 90;
/** With frames this slow, a runner shows in only one. */
const SLOW_FRAME_MS = 45;
/** How long someone may be between the beams. */
const GAP_MS = { min: 400, max: 3000 };
/** The time between the beams over the time in one, for sensors a metre apart. It does not depend on the speed. */
const WIDEST_GAP_RATIO = 3;

/** Whether someone is in one sensor's view, steady across dropped frames. */
class Beam {
  blocked = false;
  firstMs = 0;
  lastMs = 0;
  private sightings = 0;
  private misses = 0;
  private frameAt = -Infinity;

  update(sighted: boolean, ms: number): void {
    if (sighted) {
      if (this.sightings++ === 0) this.firstMs = ms;
      this.blocked ||= this.sightings > 1 || ms - this.frameAt > SLOW_FRAME_MS;
      this.lastMs = ms;
      this.misses = 0;
    } else if (++this.misses >= CLEAR_FRAMES && ms - this.lastMs >= CLEAR_MS) {
      this.blocked = false;
      this.sightings = 0;
    }
    this.frameAt = ms;
  }
}

/** A time in which one beam or both were blocked without a break. */
interface Visit {
  first: Side;
  firstMs: number;
  last: Side;
  lastMs: number;
  both: boolean;
}

/** Someone on their way. */
interface Walk {
  from: Side;
  at: Side;
  /** They were across and the first beam was blocked again: by them turning back, or by the next person. */
  doubted: boolean;
  /** When they were last seen, and for how long. */
  lastMs: number;
  dwellMs: number;
  /** How long they took from beam to beam. */
  gapMs: number;
}

/** Tells from two sensors who passes, and which way. Their views may overlap or lie apart. */
export class Doorway {
  private beams = { outer: new Beam(), inner: new Beam() };
  private visit: Visit | undefined;
  private walk: Walk | undefined;
  private gapRatio = WIDEST_GAP_RATIO;
  private readonly crossings: Crossing[] = [];

  /** Takes each frame of either sensor. A crossing is reported once it is too late to turn back. */
  update(side: Side, { sighted }: Presence, ms: number): Crossing | undefined {
    const beam = this.beams[side];
    const { outer, inner } = this.beams;
    beam.update(sighted, ms);
    if (beam.blocked) this.extendVisit(side, beam);
    else if (this.visit && !outer.blocked && !inner.blocked) this.endVisit(this.visit);
    if (!this.visit && this.walk && ms - this.walk.lastMs > this.patienceMs(this.walk)) this.endWalk();
    return this.crossings.shift();
  }

  /** A sensor has stopped, so whoever is in the doorway cannot be followed. */
  interrupt(): void {
    if (!this.visit) this.endWalk();
    this.beams = { outer: new Beam(), inner: new Beam() };
    this.visit = this.walk = undefined;
  }

  private extendVisit(side: Side, { firstMs, lastMs }: Beam): void {
    const visit = (this.visit ??= { first: side, firstMs, last: side, lastMs, both: false });
    visit.both ||= side !== visit.first;
    if (firstMs < visit.firstMs) Object.assign(visit, { first: side, firstMs });
    if (lastMs > visit.lastMs) Object.assign(visit, { last: side, lastMs });
  }

  private endVisit({ first, firstMs, last, lastMs, both }: Visit): void {
    this.visit = undefined;
    // Someone who is seen by both beams at once does not continue a walk that was already across.
    if (both && first === last && this.walk?.at !== this.walk?.from && firstMs - (this.walk?.lastMs ?? 0) > 200) {
      this.endWalk();
    }
    let walk = this.reach(first, firstMs);
    if (last !== first) walk = this.reach(last, (walk.lastMs = firstMs));
    walk.lastMs = lastMs;
    walk.dwellMs = lastMs - firstMs;
    if (both && last === first && walk.at === walk.from) this.walk = undefined;
  }

  private reach(side: Side, ms: number): Walk {
    const { walk } = this;
    if (!walk || side === walk.at) {
      this.endWalk();
      return (this.walk = { from: side, at: side, doubted: false, lastMs: ms, dwellMs: 0, gapMs: 0 });
    }
    if (side !== walk.from) {
      if (walk.doubted) this.count(walk);
      walk.gapMs = ms - walk.lastMs;
    }
    walk.doubted = side === walk.from;
    walk.at = side;
    return walk;
  }

  private endWalk(): void {
    const { walk } = this;
    this.walk = undefined;
    if (!walk || walk.at === walk.from) return;
    this.count(walk);
    const ratio = Math.min(walk.gapMs / Math.max(walk.dwellMs, 1), WIDEST_GAP_RATIO);
    this.gapRatio += (ratio - this.gapRatio) * (ratio > this.gapRatio ? 0.5 : 0.2);
  }

  private count({ from }: Walk): void {
    this.crossings.push(from === 'outer' ? 'entered' : 'left');
  }

  /** How long the other beam may take to see the same person. */
  private patienceMs({ from, at, dwellMs, gapMs }: Walk): number {
    const expectedMs = at !== from && gapMs === 0 ? 0 : Math.max(this.gapRatio * dwellMs, gapMs);
    return Math.min(GAP_MS.min + 1.5 * expectedMs, GAP_MS.max);
  }
}
