import { Background, Doubt, toleranceAt } from './background.ts';
import { subtract } from '../difference/contrast.ts';
import { echoesOf, sceneOf, type Scene } from '../difference/echoes.ts';
import { Learning } from './learning.ts';
import { Life } from './life.ts';
import { isPlain, look, NOBODY, type Sight } from './sight.ts';
import { compact, isObjectList, sketchOf, type StoredBackground } from './stored.ts';
import type { PresenceOptions } from './types.ts';
import { View } from '../difference/view.ts';
import type { Watch } from '../difference/watch.ts';
import { isWithin } from './zones.ts';

/** The background follows the room once nobody has been in view for this long. */
const QUIET_MS = 1000;
/** Nobody who is awake sits still for longer. */
const TRIAL_MS = 300_000;
/** Dust and the seasons change a background too slowly to notice, so it is stored this often whatever happens. */
const DRIFT_MS = 24 * 3_600_000;
/** How long a new run looks before it trusts that the scene is the one that the last run saw. */
const CARRY_MS = 1500;
/**
 * Placing someone is most of the work. It is done in every frame while they are new, then this often until a while after
 * they move, and then this often.
 */
const Look = { NewMs: 300, MovingMs: 60, AgileMs: 1500, RestingMs: 250 } as const;

interface Expected extends Scene {
  until: number;
}

/** The background through its life: it is learned, follows drift, takes in what was left, and outlives each run. */
export class Room {
  readonly life: Life;
  background: Background | undefined;
  sight: Sight = NOBODY;
  /** Goes up whenever the background is worth storing again. */
  revision = 0;
  private learning: Learning | undefined;
  /** The occupied scene that the last run saw, until this one has seen it too. */
  private expected: Expected | undefined;
  private watch: Watch | undefined;
  private offsetMm = 0;
  private revisedAt = 0;
  private seenAt = 0;
  private emptyAt = 0;
  private lookedAt = 0;
  private momentAt = 0;

  constructor(
    options: PresenceOptions,
    private kept: StoredBackground | undefined,
  ) {
    this.life = new Life(options);
  }

  get isLearning(): boolean {
    return this.watch ? !this.background : !this.kept;
  }

  /** While it is being learned again, this is still the old one. */
  get stored(): StoredBackground | undefined {
    const { background, watch, sight } = this;
    if (!background || !watch || this.expected || background.sketched) return this.kept;
    const empty = { mode: background.mode, room: compact(background.echoes) };
    if (!sight.someone || !watch.steady.whole) return empty;
    // The next start could not know that someone was seen to leave.
    if (this.life.isLapsing) return { mode: watch.axis.mode, room: compact(sceneOf(watch.contrast, watch.steady)) };
    return { ...empty, changes: compact(background.changesIn(watch.steady)) };
  }

  relearn(): void {
    this.kept = this.stored;
    this.background = this.learning = this.expected = undefined;
    this.sight = NOBODY;
    this.life.reset(true);
    if (!this.watch) this.kept = undefined;
  }

  /** A run begins. It has a watch of its own if its mode or budget is new, and then the background is drawn from its echoes. */
  begin(watch: Watch, offsetMm: number, now: number): void {
    const [{ background, isLearning }, { contrast, axis }] = [this, watch];
    this.offsetMm = offsetMm;
    this.momentAt = now;
    if (watch === this.watch) {
      watch.restart();
      if (background) background.doubt = Math.max(background.doubt, this.sight.someone ? Doubt.Hidden : Doubt.Rough);
      return;
    }
    const stored = (this.kept = this.stored);
    this.watch = watch;
    this.learning = this.expected = undefined;
    this.life.reset();
    if (!stored || isLearning) return;
    const { mode, room, changes } = isObjectList(stored) ? sketchOf(stored, offsetMm) : stored;
    this.background = Background.drawn(contrast, room, Doubt.Rough, mode);
    const echoes = changes && [...room, ...changes];
    if (echoes) this.expected = { view: View.of(axis, echoes), echoes, until: now + CARRY_MS };
  }

  update(watch: Watch, moment: View | undefined, now: number): void {
    const { background, life } = this;
    const ms = now - this.momentAt;
    if (moment) this.momentAt = now;
    if (!background) {
      const room = moment && (this.learning ??= new Learning(watch, now - ms)).update(now);
      if (room) this.adopt(Background.seen(watch.contrast, room, Doubt.Hidden), now).trialMs = TRIAL_MS;
      return;
    }
    if (watch.movedAt === now) life.reset();
    if (this.expected && moment && this.carry(watch, background, this.expected, now)) return;
    if (!watch.latest.whole) return;
    if (!this.sight.someone) this.emptyAt = now;
    const pauseMs = now - watch.since < Look.AgileMs ? Look.MovingMs : Look.RestingMs;
    if (now - this.emptyAt < Look.NewMs || now - this.lookedAt >= pauseMs) {
      this.lookedAt = now;
      const ignored = (mm: number): boolean => life.options.ignore.some((band) => isWithin(mm + this.offsetMm, band));
      const sight = look(watch, background, this.sight, ignored);
      if (sight.someone || !this.expected) this.sight = sight;
    }
    if (this.sight.someone) this.seenAt = now;
    if (!moment || this.expected) return;

    if (now - this.revisedAt > DRIFT_MS) this.revise(now);
    const quiet = now - this.seenAt > QUIET_MS;
    if (quiet && !background.sketched) background.follow(moment, ms);
    else background.age(moment, ms);
    life.update(watch, background, this.sight, moment, ms, now);
    const sleeper = life.sleeperIn(background, this.sight);
    if (sleeper) this.adopt(background.without(sleeper), now);
    else if (life.isOver || (quiet && background.sketched && watch.anchor.whole))
      this.adopt(Background.seen(watch.contrast, watch.steady), now);
  }

  /**
   * A drawn background is too rough to show someone who sinks into a sofa. But if the scene is still the one that was
   * expected, then the error of its drawing is known, and is the background's too. True if that has just been mended.
   */
  private carry({ contrast, steady }: Watch, background: Background, expected: Expected, now: number): boolean {
    const changed = echoesOf(contrast, steady, expected, toleranceAt(Doubt.Shifted)).some((echo) =>
      isPlain(echo, steady.frames[0]),
    );
    if (!changed && now < expected.until) return false;
    this.expected = undefined;
    const [occupied, empty] = [expected, background].map(({ view }) =>
      contrast.compare(steady, view, toleranceAt(Doubt.Hidden)),
    );
    // Across a change of mode no time has passed. Across a restart of the daemon they may have gone.
    if (changed || (!this.sight.someone && occupied > empty + 1)) return false;
    const room = steady.clone();
    subtract(room.rates, 1, expected.view.rates);
    subtract(room.rates, -1, background.view.rates);
    this.background = new Background(contrast, room, background.echoes, Doubt.Hidden, background.mode);
    this.sight = { ...this.sight, someone: true };
    return true;
  }

  private adopt(background: Background, now: number): Background {
    this.background = background;
    this.learning = undefined;
    this.sight = NOBODY;
    this.life.reset(true);
    this.revise(now);
    return background;
  }

  private revise(now: number): void {
    this.revision++;
    this.revisedAt = now;
  }
}
