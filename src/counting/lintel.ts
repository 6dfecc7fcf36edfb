import type { Sighting } from './beam.ts';
import type { Outcome } from './outcome.ts';
import { Streaks, type Streak } from './streaks.ts';

/** The least change of distance that is a passage. A head that only nods or turns changes it by less. */
const PASSAGE_MM = 160;
/** Less will do for someone who only brushes the edge of the beam. */
const Glimpse = { Ms: 500, Mm: 100 } as const;
/** A walk that ends less than this share of its whole range from where it began has turned back. */
const ONE_WAY_SHARE = 0.65;
/** Someone who shows this far behind a walker is the next person: less if they too are seen to walk that way. */
const BehindMm = { Walking: 120, Any: 350 } as const;
/**
 * How long someone may be out of view and still be the same walker. The beam cannot see into the frame, where people
 * stand for a while, and a slow walker takes longer to get there and back. One who stands in view becomes the reference.
 */
const UnseenMs = { Anywhere: 2500, InFrame: 6000, ToFrame: 3000, Standing: 60_000 } as const;
/** Two walks are one person's if they come as near and as fast, and in most stretches of the beam are as bright, to within this. */
const Alike = { Mm: 170, HeadMm: 450, Times: 1.23, Share: 0.6, PaceTimes: 1.9 } as const;
/** A trolley or a pram is low, and so flat that its distance hardly changes. Its pusher shows before it has gone. */
const Pushed = { LowerMm: 350, DeepMm: 400, WithinMs: 300, PaceShare: 0.6 } as const;
/** Someone who came through the door, and has been in view for this long, is counted without waiting for them to go. */
const STAYED_MS = 8000;

/** 1 for a way from the door into the view, −1 for one to the door, and 0 for one that ends on the side where it began. */
function headingOf({ firstMm, lastMm, leastMm, mostMm, fromMs, toMs }: Streak): number {
  const netMm = lastMm - firstMm;
  const passageMm = toMs - fromMs < Glimpse.Ms ? Glimpse.Mm : PASSAGE_MM;
  return Math.abs(netMm) < Math.max(passageMm, ONE_WAY_SHARE * (mostMm - leastMm)) ? 0 : Math.sign(netMm);
}

const isAtDoor = (walk: Streak): boolean =>
  headingOf(walk) < 0 || (walk.firstMm - walk.lastMm > PASSAGE_MM && walk.lastMm - walk.leastMm < BehindMm.Any);

function isAlike(one: Streak, other: Streak): boolean {
  const ratios = one.sizes.map((size, at) => size / other.sizes[at]).filter((ratio) => ratio > 0 && ratio < Infinity);
  const equal = ratios.filter((ratio) => Math.max(ratio, 1 / ratio) < Alike.Times);
  const tallerMm = Math.max(one.leastMm, Alike.HeadMm) - Math.max(other.leastMm, Alike.HeadMm);
  return (
    Math.abs(tallerMm) < Alike.Mm &&
    Math.max(one.pace / other.pace, other.pace / one.pace) < Alike.PaceTimes &&
    equal.length >= Alike.Share * Math.max(ratios.length, 1)
  );
}

const isPushed = (thing: Streak, pusher: Streak): boolean =>
  headingOf(pusher) > 0 &&
  thing.leastMm - pusher.leastMm > Pushed.LowerMm &&
  thing.mostMm - thing.leastMm < Pushed.DeepMm &&
  thing.pace < Pushed.PaceShare * pusher.pace &&
  pusher.fromMs - thing.toMs < Pushed.WithinMs;

function isNextPerson(walk: Streak, streak: Streak, standing: boolean): boolean {
  const [before, now] = [headingOf(walk), headingOf(streak)];
  const lingers = standing || Math.max(streak.mostMm - walk.lastMm, walk.lastMm - streak.leastMm) < PASSAGE_MM;
  if (!lingers && streak.fromMs - walk.toMs > UnseenMs.Anywhere && !isAlike(walk, streak)) return true;
  const behindMm = (walk.lastMm - streak.firstMm) * before;
  return now !== -before && behindMm > (now === before ? BehindMm.Walking : BehindMm.Any);
}

const joined = (walk: Streak, streak: Streak): Streak => ({
  ...walk,
  lastMm: streak.lastMm,
  toMs: streak.toMs,
  leastMm: Math.min(walk.leastMm, streak.leastMm),
  mostMm: Math.max(walk.mostMm, streak.mostMm),
  pace: Math.max(walk.pace, streak.pace),
  sizes: walk.sizes.map((size, at) => Math.max(size, streak.sizes[at])),
});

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
  private clearAt = 0;
  private readonly outcomes: Outcome[] = [];

  constructor(private readonly facing: 'inside' | 'outside') {}

  /** Takes each frame, which shows nothing while the doorway is learned. A crossing is reported once it is too late to turn back. */
  update(beam: Sighting | undefined, ms: number): Outcome | undefined {
    if (beam) this.watch(beam, ms);
    else this.interrupt();
    return this.outcomes.shift();
  }

  /** The sensor has stopped, so whoever is in view cannot be followed. Whoever is through still counts. */
  interrupt(): void {
    this.take(this.streaks.end());
    this.endWalk();
    this.streaks = new Streaks();
  }

  /** The beam was clear until the walker came and has not been since, so they have come to rest in it. */
  private get standing(): boolean {
    const { walk, clearAt } = this;
    return walk !== undefined && clearAt < walk.toMs && clearAt > walk.fromMs - UnseenMs.Anywhere;
  }

  private watch(beam: Sighting, ms: number): void {
    this.take(this.streaks.update(beam.gains(), ms));
    if (beam.verdicts.at(-1)?.state === 'clear') this.clearAt = ms;
    const { walk } = this;
    if (!walk) return;
    const heading = headingOf(walk);
    if (heading > 0 && (this.standing ? ms : walk.toMs) - walk.fromMs >= STAYED_MS) this.report(1);
    const inFrameMs = UnseenMs.InFrame + Math.min(walk.toMs - walk.fromMs, UnseenMs.ToFrame);
    const unseenMs = this.standing ? UnseenMs.Standing : isAtDoor(walk) ? inFrameMs : UnseenMs.Anywhere;
    if (!this.streaks.busy && !beam.blocked && ms - walk.toMs > unseenMs) this.endWalk();
  }

  private take(streak: Streak | undefined): void {
    if (!streak) return;
    if (this.walk && this.counted === 0 && isPushed(this.walk, streak)) this.walk = undefined;
    if (this.walk && isNextPerson(this.walk, streak, this.standing)) this.endWalk();
    this.walk = this.walk ? joined(this.walk, streak) : streak;
  }

  private endWalk(): void {
    const { walk, counted } = this;
    if (!walk) return;
    if (counted !== 0 || headingOf(walk) !== 0) this.report(headingOf(walk));
    else this.outcomes.push(walk.mostMm - walk.leastMm < PASSAGE_MM ? 'no_direction' : 'turned_back');
    [this.walk, this.counted] = [undefined, 0];
  }

  private report(heading: number): void {
    if (heading === this.counted) return;
    const awayFromDoor = heading > this.counted;
    this.outcomes.push(awayFromDoor === (this.facing === 'inside') ? 'entered' : 'left');
    this.counted = heading;
  }
}
