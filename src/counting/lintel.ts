import type { Crossing } from '../presence/doorway.ts';
import type { Presence } from '../presence/types.ts';

/** The least change of distance that is a passage. A head that only nods or turns changes it by less. */
const PASSAGE_MM = 150;
/** A walk that ends less than this share of its whole range from where it began has turned back. */
const ONE_WAY_SHARE = 0.65;
/** Nobody goes this far against their direction from one sighting to the next: it is the person behind them. */
const NEXT_PERSON_MM = 300;
/** How long someone may be out of view, as while they turn in the doorway, and still be the same walker. */
const UNSEEN_MS = 2000;
/** Someone who came through the door, and has been in view for this long, is counted without waiting for them to go. */
const STAYED_MS = 8000;

/** One person's time in view. */
interface Walk {
  firstMm: number;
  lastMm: number;
  leastMm: number;
  mostMm: number;
  firstAt: number;
  lastAt: number;
  /** What has been reported of it, as `headingOf` gives it. */
  counted: number;
}

/** 1 for a walk from the door into the view, −1 for one to the door, and 0 for one that ended on the side where it began. */
function headingOf({ firstMm, lastMm, leastMm, mostMm }: Walk): number {
  const netMm = lastMm - firstMm;
  return Math.abs(netMm) < Math.max(PASSAGE_MM, ONE_WAY_SHARE * (mostMm - leastMm)) ? 0 : Math.sign(netMm);
}

/**
 * Tells who passes, and which way, from one sensor that is tilted from the top of a door's frame. Its beam meets a
 * walker's head near the door and their feet far from it, so the distance grows as they walk away from the door.
 */
export class Lintel {
  private walk: Walk | undefined;
  private recentMm: number[] = [];
  private readonly crossings: Crossing[] = [];

  constructor(private readonly facing: 'inside' | 'outside') {}

  /** Takes each frame. A crossing is reported once it is too late to turn back. */
  update({ sighted, nearestMm }: Pick<Presence, 'sighted' | 'nearestMm'>, ms: number): Crossing | undefined {
    if (this.walk && ms - this.walk.lastAt > UNSEEN_MS) this.interrupt();
    if (sighted && nearestMm !== undefined) {
      // The middle one of three, which leaves out a ghost.
      this.recentMm = [...this.recentMm.slice(-2), nearestMm];
      if (this.recentMm.length === 3) this.follow(this.recentMm.toSorted((a, b) => a - b)[1], ms);
    }
    return this.crossings.shift();
  }

  /** The sensor has stopped, so whoever is in view cannot be followed. Whoever is through still counts. */
  interrupt(): void {
    this.endWalk();
    this.recentMm = [];
  }

  private follow(mm: number, ms: number): void {
    if (this.walk && (this.walk.lastMm - mm) * headingOf(this.walk) > NEXT_PERSON_MM) this.endWalk();
    const walk = (this.walk ??= {
      firstMm: mm,
      lastMm: mm,
      leastMm: mm,
      mostMm: mm,
      firstAt: ms,
      lastAt: ms,
      counted: 0,
    });
    walk.lastMm = mm;
    walk.lastAt = ms;
    walk.leastMm = Math.min(walk.leastMm, mm);
    walk.mostMm = Math.max(walk.mostMm, mm);
    if (ms - walk.firstAt > STAYED_MS && headingOf(walk) > 0) this.report(walk);
  }

  private endWalk(): void {
    if (this.walk) this.report(this.walk);
    this.walk = undefined;
  }

  private report(walk: Walk): void {
    const heading = headingOf(walk);
    if (heading === walk.counted) return;
    this.crossings.push(heading > walk.counted === (this.facing === 'inside') ? 'entered' : 'left');
    walk.counted = heading;
  }
}
