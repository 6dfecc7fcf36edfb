import { Beams, type Side, type Visit } from './beams.ts';

export type { Side };
export type Crossing = 'entered' | 'left';

/** How long someone may be between the beams. */
const GAP_MS = { min: 400, max: 2500 };
const SLOWDOWN = 1.5;
/** The time between the beams over the time in one, for sensors a metre apart. It does not depend on the speed. */
const WIDEST_GAP_RATIO = 3;

/** Someone on their way. */
interface Walk {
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
export class Doorway {
  private beams = new Beams();
  private walk: Walk | undefined;
  /** Learned from those who pass. */
  private gapRatio = WIDEST_GAP_RATIO;
  private readonly crossings: Crossing[] = [];

  /** Takes each frame of either sensor. A crossing is reported once it is too late to turn back. */
  update(side: Side, sighted: boolean, ms: number): Crossing | undefined {
    const visit = this.beams.update(side, sighted, ms);
    if (visit) this.take(visit);
    const { walk } = this;
    if (walk && !this.beams.blocked && ms - walk.seenAt > this.patienceMs(walk)) this.endWalk();
    return this.crossings.shift();
  }

  /** A sensor has stopped, so whoever is in the doorway cannot be followed. Whoever is through still counts. */
  interrupt(): void {
    this.endWalk();
    this.beams = new Beams();
  }

  private take({ first, last, both, fromMs, toMs }: Visit): void {
    // Where the views overlap, this is the whole story of someone who turned back, whoever went before.
    if (both && first === last && this.walk?.gapMs === 0 && fromMs - this.walk.seenAt > GAP_MS.min / 2) this.endWalk();
    let walk = this.reach(first, fromMs);
    walk.seenAt = fromMs;
    if (last !== first) walk = this.reach(last, fromMs);
    walk.seenAt = toMs;
    walk.dwellMs = toMs - fromMs;
    if (both && first === last && walk.at === walk.from) this.walk = undefined;
  }

  private reach(side: Side, ms: number): Walk {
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

  private endWalk(): void {
    const { walk } = this;
    this.walk = undefined;
    if (walk && walk.at !== walk.from) this.count(walk);
  }

  private count({ from, gapMs, dwellMs }: Walk): void {
    this.crossings.push(from === 'outer' ? 'entered' : 'left');
    const ratio = Math.min(gapMs / Math.max(dwellMs, 1), WIDEST_GAP_RATIO);
    this.gapRatio += (ratio - this.gapRatio) * (ratio > this.gapRatio ? 0.5 : 0.25);
  }

  /** How long the other beam may take to see the same person. */
  private patienceMs({ from, at, dwellMs, gapMs }: Walk): number {
    const expectedMs = at === from ? this.gapRatio * dwellMs : gapMs;
    return Math.min(GAP_MS.min + SLOWDOWN * expectedMs, GAP_MS.max);
  }
}
