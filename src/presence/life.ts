import type { Echo } from './axis.ts';
import { Doubt, toleranceAt, type Background } from './background.ts';
import { Breath } from './breath.ts';
import { CERTAIN, EXACT } from './contrast.ts';
import { endingOf } from './departure.ts';
import { sceneOf } from './echoes.ts';
import { peopleOf, type Sight } from './sight.ts';
import type { PresenceOptions, Reason } from './types.ts';
import type { View } from './view.ts';
import { REST_MS, type Watch } from './watch.ts';

/**
 * The evidence of breath that keeps a body from being forgotten, and that makes a person of a piece of the background.
 * Noise reaches the first in about one hour, and the second in years.
 */
const Evidence = { Alive: 11, InBackground: 22 } as const;
/** How long to listen for breath, once someone was seen to leave. With the off delay, it stays under a minute. */
const LISTEN_MS = 48_000;
/** Whoever breathed audibly before will do so again by at least this much, after any move short of getting up. */
const LEAST_BREATH_MM = 1;
/** To get up is to move at least this size, which is a third of a person who faces the sensor. */
const GETTING_UP_SIZE = 0.05;
/** Nobody gets this far from where they were last seen without being seen. */
const OUT_OF_REACH_MM = 800;
/** Someone who leans gains and loses light within this of their place. */
const LEAN_MM = 250;
const MOST_BODIES = 3;
const MOST_RESTS = 8;
/** Someone who keeps still for less than this has only paused. */
const SETTLED_MS = 5000;

/** A scene in which things came to rest. It is known again after someone has passed. */
interface Rest {
  view: View;
  /** Whoever moved it was seen to leave. */
  left: boolean;
  /** Someone who had been heard to breathe made a large move just before. */
  gotUp: boolean;
  /** How long it has lasted in all, and since its last sign of life. */
  ms: number;
  lifelessMs: number;
}

/** Decides, whenever things come to rest, whether what differs from the background is alive. */
export class Life {
  private rests: Rest[] = [];
  private rest: Rest | undefined;
  private last: Rest | undefined;
  private breaths: Breath[] = [];
  private breathed = false;
  /** Whether someone was in view when the present rest was judged. Undefined until it has been. */
  private judged: boolean | undefined;
  /** What is at rest is no more than what something that has gone was hiding. */
  private uncovered = false;
  private surelyEmpty = false;
  /** Something has come into view, and not only shifted in it. */
  private arrived = false;
  private leaner: readonly Echo[] | undefined;

  get reason(): Reason {
    if (!this.rest) return 'moving';
    return this.breathing ? 'breathing' : this.rest.left ? 'held' : 'stayed';
  }

  get breathsPerMin(): number | undefined {
    return this.rest && this.breaths.find(({ perMinute }) => perMinute !== undefined)?.perMinute;
  }

  /** A piece of the background that is someone who was there while it was learned: it breathes, or has leaned. */
  get sleeper(): readonly Echo[] | undefined {
    return this.rest ? this.leaner : this.breaths.find(({ evidence }) => evidence > Evidence.InBackground)?.echoes;
  }

  private get breathing(): boolean {
    return this.breaths.some(({ evidence }) => evidence > Evidence.Alive);
  }

  /** Makes it judge the scene anew. With `forget`, nothing that went before counts. */
  reset(forget = false): void {
    this.judged = this.rest = undefined;
    this.breaths = [];
    if (forget) [this.rests, this.breathed, this.arrived, this.last] = [[], false, false, undefined];
  }

  /** Takes each moment. */
  update(watch: Watch, background: Background, sight: Sight, moment: View, ms: number, now: number): void {
    this.arrived ||= sight.someone && !background.matches(moment, Doubt.Sketchy);
    if (now - watch.since < REST_MS || !watch.steady.whole) return;
    if (this.judged !== sight.someone) this.judge(watch, background, sight);
    watch.contrast.compare(moment, watch.steady, EXACT);
    for (const breath of this.breaths) breath.update(ms);
    const { rest, breathing } = this;
    if (!rest) return;
    this.breathed ||= breathing;
    rest.view.clear().add(watch.steady);
    rest.ms += ms;
    rest.lifelessMs = breathing ? 0 : rest.lifelessMs + ms;
  }

  /** Whether what is at rest should become background. */
  isOver({ stillObjects, backgroundAfterMs }: PresenceOptions): boolean {
    const { rest } = this;
    if (!rest || this.breathing) return false;
    if (this.surelyEmpty || (backgroundAfterMs > 0 && rest.lifelessMs >= backgroundAfterMs)) return true;
    if (rest.lifelessMs < LISTEN_MS || (stillObjects === 'hold' && !this.uncovered)) return false;
    return (
      rest.left || (rest.gotUp && this.breaths.some((breath) => breath.evidenceAt(LEAST_BREATH_MM) > Evidence.Alive))
    );
  }

  private judge(watch: Watch, background: Background, sight: Sight): void {
    const { someone, bodies, changes } = sight;
    const { contrast, steady } = watch;
    this.reset(!someone);
    this.judged = someone;
    const heard = someone ? bodies : peopleOf(background.echoes);
    this.breaths = heard.slice(0, MOST_BODIES).map(({ echoes }) => new Breath(contrast, echoes));
    if (!someone) return;

    const ending = endingOf({ view: steady, echoes: sceneOf(contrast, steady) }, sight, watch);
    const isWithin = (doubt: number) => (rest: Rest) =>
      rest.view.axis === watch.axis && contrast.compare(steady, rest.view, toleranceAt(doubt)) < CERTAIN;
    this.rests = this.rests.filter(({ ms, left }) => left || ms >= SETTLED_MS);
    let rest = watch.movedAt < watch.since ? this.last : this.rests.findLast(isWithin(Doubt.Drifted));
    if (!rest) {
      // Someone who shifts in their seat is no longer as they were, and a heap that looks like that is not them.
      if (this.last && !ending?.left && isWithin(Doubt.Sketchy)(this.last))
        this.rests = this.rests.filter((old) => old !== this.last);
      const gotUp = this.breathed && (ending?.size ?? 0) >= GETTING_UP_SIZE;
      rest = { view: steady, left: ending?.left ?? false, gotUp, ms: 0, lifelessMs: 0 };
    }
    rest.view = steady.clone();
    this.rests = [...this.rests.filter((old) => old !== rest), rest].slice(-MOST_RESTS);
    this.rest = this.last = rest;
    // Whoever passes leaves a thing as still as it was. Any other motion was its own.
    if (!ending?.left && watch.movedAt === watch.since) rest.lifelessMs = 0;

    const lost = changes.find(({ rate }) => rate < 0);
    this.uncovered = bodies.every(({ mm }) => lost !== undefined && lost.mm < mm);
    const outOfReach = bodies.every(({ mm }) => mm > (ending?.mm ?? Infinity) + OUT_OF_REACH_MM);
    const trifling = background.matches(steady, Doubt.Drifted);
    const leaned = (body: Echo): boolean =>
      [bodies[0], lost].every((echo) => echo && Math.abs(echo.mm - body.mm) < LEAN_MM);
    this.leaner = background.onTrial && !this.arrived ? peopleOf(background.echoes).find(leaned)?.echoes : undefined;
    this.surelyEmpty = rest.left && (trifling || (this.uncovered && outOfReach));
  }
}
