import type { Axis, Echo } from '../difference/axis.ts';
import { CERTAIN, type Contrast } from '../difference/contrast.ts';
import { MotionDetector } from '../difference/motion.ts';
import { Sway } from '../difference/sway.ts';
import type { View } from '../difference/view.ts';
import { Background, Doubt } from './background.ts';
import { CERTAIN_ODDS, CLEAR_ODDS, type Belief } from './belief.ts';
import { LISTENING } from './breath.ts';
import { breathesAsPerson, breathIn, putOnTrial, shiftIn, type Sign } from './dormant.ts';
import { NOBODY, type Foreground } from './foreground.ts';
import { matchAfterGap } from './gap.ts';
import { ignoredBetween } from './ignored.ts';
import { Learning } from './learning.ts';
import { Ledger } from './ledger.ts';
import { stepsOf, type Movement } from './movement.ts';
import { REST_MS, RestTimer } from './rest-timer.ts';
import { Told } from './told.ts';
import type { PresenceOptions } from './types.ts';
import { LATELY_MS, Visit, type Resting } from './visit.ts';
import { isWithin } from './zones.ts';

/** Dust and the seasons change a background too slowly to notice, so it is stored this often whatever happens. */
const DRIFT_MS = 24 * 3_600_000;
/** For this long, a body that was woken may still turn out to sway. */
const WAKING_MS = 120_000;

/** Keeps the background, what differs from it, and the beliefs about that, for one mode and budget. */
export class Observer implements Resting {
  readonly motion: MotionDetector;
  readonly contrast: Contrast;
  readonly sway: Sway;
  readonly ledger: Ledger;
  readonly visit: Visit;
  readonly timer: RestTimer;
  background: Background | undefined;
  told: Told | undefined;
  /** Goes up whenever the background is worth storing again. */
  revision = 0;
  private learning: Learning | undefined;
  /** The background that held a body which has just been woken. */
  private woken: { from: Background; belief: Belief; at: number } | undefined;
  private revisedAt: number;
  private momentAt: number;

  constructor(
    axis: Axis,
    public options: PresenceOptions,
    /** What calibration adds to the distances of the axis. */
    public offsetMm: number,
    public now: number,
    /** The frames keep step with the mains, so a lamp's flicker lasts as a person does. */
    private readonly isInStep: boolean,
  ) {
    this.motion = new MotionDetector(axis, now, (view, reference) => this.allowForIgnored(view, reference));
    this.contrast = this.motion.contrast;
    this.sway = new Sway(this.contrast);
    this.ledger = new Ledger(this.contrast);
    this.visit = new Visit(this.motion, this.ignored, this);
    this.timer = new RestTimer(this.motion);
    this.momentAt = this.revisedAt = now;
  }

  get foreground(): Foreground {
    return this.visit.foreground;
  }

  /** The beliefs about what is at rest in view. */
  get beliefs(): readonly Belief[] {
    return !this.timer.isMoving && this.foreground.someone ? this.ledger.beliefs : [];
  }

  /** Ranging has started again, which undoes its drift. */
  restart(): void {
    const { background, foreground } = this;
    this.motion.restart(this.now);
    this.timer.restart();
    if (background) background.doubt = Math.max(background.doubt, foreground.someone ? Doubt.Hidden : Doubt.Rough);
  }

  relearn(): void {
    this.background = undefined;
    this.clear();
  }

  /** Takes a user's word for whether someone is here. */
  correct(someone: boolean): void {
    const { background, motion, ledger } = this;
    if (!someone) {
      this.sway.trust();
      if (motion.latest.whole) this.forget([], motion.steady.whole ? motion.steady : motion.latest);
    } else if (background) {
      const [forgotten] = background.former ? background.dormant : [];
      if (!this.foreground.someone && forgotten)
        this.wake({ belief: forgotten, name: 'someone said so', odds: CERTAIN_ODDS });
      const [likeliest] = this.foreground.someone ? ledger.beliefs.toSorted((a, b) => b.odds - a.odds) : [];
      likeliest?.showLife('someone said so', CERTAIN_ODDS);
      if (!likeliest || !this.timer.judged)
        this.told = new Told(this.contrast, motion.latest.clone().add(motion.steady), this.now);
      this.timer.review = undefined;
      this.revise();
    }
  }

  /** `ranged` are the valid objects that ranging found in the frame. */
  update(frame: View, frameMs: number, now: number, ranged: readonly Echo[]): void {
    const { motion, timer } = this;
    this.now = now;
    const moment = motion.update(frame, frameMs, now, !this.foreground.someone);
    const ms = now - this.momentAt;
    if (moment) this.momentAt = now;
    if (motion.movedAt === now) timer.move(now);
    if (!this.background) return moment && this.learn(moment, ms);
    if (!motion.latest.whole) return;

    const { someone } = this.foreground;
    if (moment && !this.isInStep) this.visit.note(moment, this.background);
    this.visit.update(this.background, ranged, timer.isMoving, now);
    // What shows or fades with no motion may be the start of a slow one, so it too is given time to come to rest.
    if (timer.judged && someone !== this.foreground.someone) timer.move(now);
    if (moment) this.take(moment, ms);
  }

  private learn(moment: View, ms: number): void {
    const { motion, contrast, now } = this;
    this.sway.update(moment, ms, { someone: true });
    const room = (this.learning ??= new Learning(motion, now - ms)).update(now);
    if (!room) return;
    const background = this.adopt(Background.seen(contrast, room, Doubt.Hidden));
    background.dormant = putOnTrial(contrast, background);
  }

  /** Whether a body of the latest rest may be alive. */
  get mayBeAlive(): boolean {
    return this.ledger.beliefs.some(({ odds, body }) => odds > -CLEAR_ODDS && !this.sway.includes(body.echoes));
  }

  /** Whether the scene is as like the latest rest as like the empty room, however faint drift makes both. */
  isUnchanged(): boolean {
    const { background, ledger, motion, timer } = this;
    if (!timer.judged) return true;
    return (background as Background).leadOf(ledger.rests[ledger.rests.length - 1].view, motion.steady) > -1;
  }

  private take(moment: View, ms: number): void {
    const { motion, timer, visit, now } = this;
    this.learnSway(moment, ms);
    if (this.told?.isOver(this.options.backgroundAfterMs, motion.movedAt, now)) this.told = undefined;
    if (now - this.revisedAt > DRIFT_MS) this.revise();
    // Someone who has faded is kept in view for a moment, but is no body at rest unless they show again.
    if (timer.isDue(now) && !(timer.isMoving && visit.isKept)) this.judge();
    this.reviewIfDue();
    this.followRoom(moment, ms);
    if (!timer.judged) return;
    if (motion.anchoredAt === now) this.ledger.rests.at(-1)?.view.clear().add(motion.anchor);
    if (this.foreground.someone) this.listenToBodies(moment, ms);
    else this.listenToDormant(moment, ms);
  }

  /** While nobody is about, the background follows the room's drift, and a sketch of it gives way to what is seen. */
  private followRoom(moment: View, ms: number): void {
    const { contrast, motion, visit, timer, now } = this;
    const background = this.background as Background;
    const quiet =
      !this.foreground.someone && (timer.judged || (!visit.wasLately(now) && this.ledger.rests.length === 0));
    if (quiet && !background.sketched) return background.follow(moment, ms);
    background.age(ms);
    if (quiet && timer.judged && now - visit.seenAt > REST_MS)
      this.adopt(Background.seen(contrast, motion.steady).after(background.former));
  }

  /** Once every body is over, the scene is forgotten. */
  private listenToBodies(moment: View, ms: number): void {
    const { beliefs, options, motion } = this;
    this.contrast.compare(moment, motion.steady, LISTENING);
    const held = beliefs.filter((belief) => !belief.isOver(options));
    for (const belief of beliefs) if (!held.some((other) => belief.isDrownedBy(other))) belief.listen(ms);
    if (!this.told && beliefs.every((belief) => belief.isOver(options))) this.forget(beliefs, motion.steady);
  }

  private listenToDormant(moment: View, ms: number): void {
    const background = this.background as Background;
    if (background.dormant.length === 0) return;
    this.contrast.compare(moment, this.motion.steady, LISTENING);
    for (const belief of background.dormant) belief.listen(ms);
    const sign = breathIn(background, this.sway);
    if (sign) this.wake(sign);
  }

  /** Whoever came does not sway. A body that was woken may turn out to. */
  private learnSway(moment: View, ms: number): void {
    const { sway, visit, woken } = this;
    const { view, dormant } = this.background as Background;
    const room = visit.isSeen && !woken ? view : undefined;
    const empty = !room && (visit.isKept || !visit.foreground.someone);
    sway.update(moment, ms, { someone: visit.underWay || dormant.length > 0, empty, room });
    if (woken && sway.includes(woken.belief.body.echoes)) this.adopt(woken.from).dormant = [];
    else if (woken && (this.now - woken.at > WAKING_MS || breathesAsPerson(woken.belief))) this.woken = undefined;
  }

  /** Things have come to rest, after a movement or a gap in ranging. */
  private judge(): void {
    const { motion, ledger, visit, timer, now } = this;
    const { isMoving, restarted } = timer;
    const from = timer.settle(now, this.foreground.someone);
    if ((!isMoving || restarted) && ledger.rests.length > 0) {
      const before = { motion, visit, rests: ledger.rests, mayBeAlive: this.mayBeAlive };
      this.background = matchAfterGap(before, this.background as Background, now);
    }
    const { foreground, told } = this;
    const background = this.background as Background;
    const former = foreground.contrast > CERTAIN && background.formerIn(motion.steady);
    if (former) return void (this.adopt(former).doubt = Doubt.Hidden);
    if (!foreground.someone) ledger.rests = [];
    if (!foreground.someone && !told && background.dormant.length === 0) return;

    const movement = this.movementSince(from);
    if (ledger.rests.length === 0 && this.wakeBy(movement, background, from)) return;
    const drifted = movement.steps.length === 0 && now - motion.movedAt > LATELY_MS;
    if (foreground.someone) {
      ledger.enter(motion.steady, foreground, background, !isMoving ? 'gap' : drifted ? 'drift' : movement);
      if (isMoving && !drifted) timer.review = { from, judgedAt: now };
    }
    if (told && !told.holdsIn(motion.steady, this.beliefs, movement.steps, background)) this.told = undefined;
  }

  private reviewIfDue(): void {
    const from = this.timer.takeReview(this.now);
    if (from === undefined) return;
    this.ledger.review(this.motion.steady, this.foreground, this.background as Background, this.movementSince(from));
  }

  private movementSince(from: number): Movement {
    const steps = stepsOf(this.motion, this.foreground, from, this.ignored);
    return { steps, restMs: this.now - (steps.at(-1)?.at ?? -Infinity), foreignMs: this.visit.foreignMs };
  }

  /** Whether a movement was that of a dormant body. */
  private wakeBy(movement: Movement, background: Background, from: number): boolean {
    const sign = shiftIn(background, movement, this.foreground, this.motion.steady);
    if (!sign) return false;
    // Someone who sits down on a forgotten chair can pass for its shift, so the review judges the rest against the one before.
    if (this.wake(sign) && background.former) {
      this.ledger.precede(background.view);
      this.timer.review = { from, judgedAt: this.now };
    }
    return true;
  }

  /** Takes a body out of the background again, unless it sways. Says whether it did. */
  private wake({ belief, name, odds }: Sign): boolean {
    const from = this.background as Background;
    if (this.sway.includes(belief.body.echoes)) {
      from.dormant = [];
      return false;
    }
    const { former } = from;
    this.adopt(former ?? from.without(belief.body.echoes));
    belief.showLife(name, odds);
    this.ledger.rests = [{ view: this.motion.steady.clone(), beliefs: former ? from.dormant : [belief] }];
    this.visit.assume({ ...NOBODY, bodies: [belief.body] }, this.now);
    this.woken = { from, belief, at: this.now };
    return true;
  }

  /** Takes the scene into the background. */
  private forget(beliefs: readonly Belief[], view: View): void {
    this.adopt(this.background?.forgetting(beliefs, view) ?? Background.seen(this.contrast, view));
  }

  private adopt(background: Background): Background {
    this.clear();
    this.revise();
    return (this.background = background);
  }

  private clear(): void {
    this.learning = this.woken = this.told = this.timer.review = undefined;
    this.visit.end();
    this.ledger.rests = [];
  }

  private revise(): void {
    this.revision++;
    this.revisedAt = this.now;
  }

  private readonly ignored = (mm: number): boolean =>
    this.options.ignore.some((band) => isWithin(mm + this.offsetMm, band));

  /** What changes in an ignored band is allowed for before motion is judged. */
  private allowForIgnored(view: View, reference: View): boolean {
    if (this.options.ignore.length === 0 || !view.whole || !reference.whole) return false;
    const ignored = ignoredBetween(this.contrast, view, reference, this.background?.echoes, this.ignored);
    if (ignored.length > 0) this.sway.ignore(ignored);
    return ignored.length > 0;
  }
}
