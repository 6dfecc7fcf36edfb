import type { Sighting } from './beam.ts';
import type { Outcome } from './outcome.ts';
import { Streaks, type Streak } from './streaks.ts';
import { PASSAGE_MM, unlikeness, walkOf, type Walk } from './walk.ts';

/** Someone who shows this far behind a walker is the next person: less if they too are seen to walk that way. */
const BehindMm = { Walking: 120, Any: 350 } as const;
/** A walker who is lost from view goes on at this share of their pace at least. */
const UNSEEN_PACE = 0.4;
/**
 * How long someone may be out of view and still be the same walker. The beam cannot see into the frame, where people
 * stand for a while, and a slow walker takes longer to get there and back. One who stands in view becomes the reference.
 */
const UnseenMs = { Anywhere: 2500, InFrame: 6000, ToFrame: 3000, Standing: 60_000 } as const;
/** A trolley or a pram is low, and so flat that its distance hardly changes. Its pusher shows before it has gone. */
const Pushed = { LowerMm: 350, DeepMm: 400, WithinMs: 300, PaceShare: 0.6 } as const;
/**
 * A shoulder that shows from the frame is small, near to where the head left the beam, and slower than a walk. After
 * that sign of someone standing there, whoever comes back may be this many times as unlike them.
 */
const Shoulder = { Share: 0.35, WithinMm: 500, MmPerMs: 0.3, Unlike: 2 } as const;
/** Someone who came through the door, and has been in view for this long, is counted without waiting for them to go. */
const STAYED_MS = 8000;

const isPushed = (thing: Walk, pusher: Walk): boolean =>
  pusher.heading > 0 &&
  thing.leastMm - pusher.leastMm > Pushed.LowerMm &&
  thing.rangeMm < Pushed.DeepMm &&
  thing.pace < Pushed.PaceShare * pusher.pace &&
  pusher.fromMs - thing.toMs < Pushed.WithinMs;

const isShoulder = (walk: Walk, next: Walk): boolean =>
  walk.heading < 0 &&
  next.size < Shoulder.Share * walk.size &&
  next.leastMm + next.rangeMm < walk.headMm + Shoulder.WithinMm &&
  (next.heading === 0 || Math.abs(next.lastMm - next.firstMm) < Shoulder.MmPerMs * (next.toMs - next.fromMs));

function isNextPerson(walk: Walk, next: Walk): boolean {
  const stepMm = next.firstMm - walk.lastMm;
  if (walk.heading === 0) return Math.abs(stepMm) > BehindMm.Any && Math.abs(walk.lastMm - walk.firstMm) < BehindMm.Any;
  const behindMm = -stepMm * walk.heading;
  if (next.heading !== walk.heading) return next.heading === 0 && behindMm > BehindMm.Any;
  return behindMm + UNSEEN_PACE * walk.pace * (next.fromMs - walk.toMs) > BehindMm.Walking;
}

/**
 * Tells who passes, and which way, from one sensor that is tilted from the top of a door's frame. Its beam meets a
 * walker's head near the door and their feet far from it, so the distance grows as they walk away from the door.
 */
export class Lintel {
  private streaks = new Streaks();
  /** One person's streaks, joined. */
  private walk: Walk | undefined;
  /** What has been reported of that walk, as a heading. */
  private counted = 0;
  /** Someone who went to the door, and may be standing in its frame. */
  private inFrame: Walk | undefined;
  private shoulderAt = -Infinity;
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
    this.endWait();
    this.streaks = new Streaks();
  }

  private watch(beam: Sighting, ms: number): void {
    this.take(this.streaks.update(beam.gains(), ms));
    if (beam.verdicts.at(-1)?.state === 'clear') this.clearAt = ms;
    const { walk, inFrame, clearAt } = this;
    const quiet = !this.streaks.believed && !beam.blocked;
    if (walk) {
      // The beam was clear until the walker came and has not been since, so they have come to rest in it.
      const standing = clearAt < walk.toMs && clearAt > walk.fromMs - UnseenMs.Anywhere;
      if (walk.heading > 0 && (standing ? ms : walk.toMs) - walk.fromMs >= STAYED_MS) this.count(walk);
      if (quiet && ms - walk.toMs > (standing ? UnseenMs.Standing : UnseenMs.Anywhere)) this.endWalk();
    } else if (inFrame && quiet && !this.streaks.searching) {
      const walkMs = Math.min(inFrame.toMs - inFrame.fromMs, UnseenMs.ToFrame);
      if (ms - Math.max(inFrame.toMs, this.shoulderAt) > UnseenMs.InFrame + walkMs) this.endWait();
    }
  }

  private take(streak: Streak | undefined): void {
    if (!streak) return;
    const [{ walk }, next] = [this, walkOf(streak)];
    const last = walk ?? this.inFrame;
    if (last && isShoulder(last, next)) {
      this.shoulderAt = next.toMs;
      return;
    }
    if (walk && this.counted === 0 && isPushed(walk, next)) this.walk = undefined;
    else if (walk && isNextPerson(walk, next)) this.endWalk();
    this.walk = this.walk ? walkOf([...this.walk.peaks, ...streak]) : next;
    if (this.walk.heading < 0) this.endWait();
  }

  private endWalk(): void {
    const { walk, counted } = this;
    if (!walk) return;
    if (counted !== 0 || walk.heading > 0) this.count(walk);
    else {
      this.endWait();
      if (walk.heading < 0) this.inFrame = walk;
      else this.outcomes.push(walk.rangeMm < PASSAGE_MM ? 'no_direction' : 'turned_back');
    }
    [this.walk, this.counted] = [undefined, 0];
  }

  /** Reports a walk from the door, or its undoing. It cancels the walk to the door, if that was the same person's. */
  private count(walk: Walk): void {
    const { inFrame, counted } = this;
    if (walk.heading === counted) return;
    this.counted = walk.heading;
    if (inFrame && unlikeness(inFrame, walk) < (this.shoulderAt > inFrame.toMs ? Shoulder.Unlike : 1)) {
      this.inFrame = undefined;
      this.outcomes.push('turned_back');
    } else {
      this.endWait();
      this.report(walk.heading > counted);
    }
  }

  private endWait(): void {
    if (this.inFrame) this.report(false);
    this.inFrame = undefined;
  }

  private report(awayFromDoor: boolean): void {
    this.outcomes.push(awayFromDoor === (this.facing === 'inside') ? 'entered' : 'left');
  }
}
