import type { Crossing } from './doorway.ts';
import type { Gain } from './gains.ts';
import { Streaks, type Streak } from './streaks.ts';

/** The least change of distance that is a passage. A head that only nods or turns changes it by less. */
const PASSAGE_MM = 160;
/** A walk that ends less than this share of its whole range from where it began has turned back. */
const ONE_WAY_SHARE = 0.65;
/** Someone who shows this far behind a walker is the next person: less if they too are seen to walk that way. */
const BehindMm = { Walking: 120, Any: 350 } as const;
/** How long someone may be out of view, as while they turn in the doorway, and still be the same walker. */
const UNSEEN_MS = 2500;
/** Someone who came through the door, and has been in view for this long, is counted without waiting for them to go. */
const STAYED_MS = 8000;

/** 1 for a way from the door into the view, −1 for one to the door, and 0 for one that ends on the side where it began. */
function headingOf({ firstMm, lastMm, leastMm, mostMm }: Streak): number {
  const netMm = lastMm - firstMm;
  return Math.abs(netMm) < Math.max(PASSAGE_MM, ONE_WAY_SHARE * (mostMm - leastMm)) ? 0 : Math.sign(netMm);
}

function isNextPerson(walk: Streak, streak: Streak): boolean {
  const [before, now] = [headingOf(walk), headingOf(streak)];
  return (
    now !== -before && (walk.lastMm - streak.firstMm) * before > (now === before ? BehindMm.Walking : BehindMm.Any)
  );
}

/**
 * Tells who passes, and which way, from one sensor that is tilted from the top of a door's frame. Its beam meets a
 * walker's head near the door and their feet far from it, so the distance grows as they walk away from the door.
 */
export class Lintel {
  private streaks = new Streaks();
  /** One person's streaks, joined. */
  private walk: Streak | undefined;
  /** What has been reported of that walk, as `headingOf` gives it. */
  private counted = 0;
  private readonly crossings: Crossing[] = [];

  constructor(private readonly facing: 'inside' | 'outside') {}

  /** Takes each frame, which has no gains while the background is learned. A crossing is reported once it is too late to turn back. */
  update(gains: readonly Gain[] | undefined, ms: number): Crossing | undefined {
    if (gains) this.take(this.streaks.update(gains, ms));
    else this.interrupt();
    if (this.walk && !this.streaks.busy && ms - this.walk.toMs > UNSEEN_MS) this.endWalk();
    return this.crossings.shift();
  }

  /** The sensor has stopped, so whoever is in view cannot be followed. Whoever is through still counts. */
  interrupt(): void {
    this.take(this.streaks.end());
    this.endWalk();
    this.streaks = new Streaks();
  }

  private take(streak: Streak | undefined): void {
    if (!streak) return;
    if (this.walk && isNextPerson(this.walk, streak)) this.endWalk();
    const { firstMm, fromMs, leastMm, mostMm } = this.walk ?? streak;
    const range = { leastMm: Math.min(leastMm, streak.leastMm), mostMm: Math.max(mostMm, streak.mostMm) };
    this.walk = { ...streak, ...range, firstMm, fromMs };
    if (streak.toMs - fromMs >= STAYED_MS && headingOf(this.walk) > 0) this.report(1);
  }

  private endWalk(): void {
    if (this.walk) this.report(headingOf(this.walk));
    this.walk = undefined;
    this.counted = 0;
  }

  private report(heading: number): void {
    if (heading === this.counted) return;
    const awayFromDoor = heading > this.counted;
    this.crossings.push(awayFromDoor === (this.facing === 'inside') ? 'entered' : 'left');
    this.counted = heading;
  }
}
