import type { Echo } from './axis.ts';
import { Doubt, type Background } from './background.ts';
import { Breath } from './breath.ts';
import { EXACT, LIKELY } from './contrast.ts';
import { hasLeft } from './departure.ts';
import { pathTo } from './path.ts';
import { sceneOf } from './echoes.ts';
import { Rests, type Rest } from './rests.ts';
import { isNear, peopleOf, type Sight } from './sight.ts';
import type { PresenceOptions, Reason } from './types.ts';
import type { View } from './view.ts';
import type { Watch } from './watch.ts';

/**
 * The evidence of breath that keeps a body from being forgotten, and that makes a person of a piece of the background.
 * Noise reaches the first in about one hour, and the second in years.
 */
const Evidence = { Alive: 11, Clear: 22 } as const;
/** The end of a movement passes for a rhythm for a few seconds. */
const CLEAR_MS = 8000;
/** How long to listen for breath, once someone was seen to leave. With the off delay, it stays under a minute. */
const LISTEN_MS = 48_000;
/** A chest moves at least this far to either side. Where that would be heard, silence after a sitter got up is proof. */
const LEAST_BREATH_MM = 1.5;
/** Nobody gets this far from where they were last seen without being seen. */
const OUT_OF_REACH_MM = 800;
/** Someone who leans gains and loses light within this of their place. Under this rate, so does one who takes a chair. */
const Lean = { Mm: 250, LeastRate: 5 } as const;
const MOST_BODIES = 3;
/** What is left once someone has gone is mere drift if this many times the background's doubt covers it. */
const DRIFT_TIMES = 3;

/** Decides, whenever things come to rest, whether what differs from the background is alive. */
export class Life {
  private rests = new Rests();
  private rest: Rest | undefined;
  private breaths: Breath[] = [];
  /** Whether someone was in view when the present rest was judged. Undefined until it has been. */
  private judged: boolean | undefined;
  /** What is at rest is no more than what something that has gone was hiding. */
  private uncovered = false;
  private surelyEmpty = false;
  /** Something has come into view, and not only shifted in it. */
  private arrived = false;

  get reason(): Reason {
    if (!this.rest) return 'moving';
    return this.breathing ? 'breathing' : this.rest.left ? 'held' : 'stayed';
  }

  get breathsPerMin(): number | undefined {
    return this.rest && this.breaths.find(({ perMinute }) => perMinute !== undefined)?.perMinute;
  }

  private get breathing(): boolean {
    return this.breaths.some(({ evidence }) => evidence > Evidence.Alive);
  }

  /** Makes it judge the scene anew. With `forget`, nothing that went before counts. */
  reset(forget = false): void {
    this.judged = this.rest = undefined;
    this.breaths = [];
    if (forget) [this.rests, this.arrived] = [new Rests(), false];
  }

  /** Takes each moment. */
  update(watch: Watch, background: Background, sight: Sight, moment: View, ms: number, now: number): void {
    this.arrived ||= sight.someone && !background.matches(moment, Doubt.Sketchy);
    if (!watch.anchor.whole || !watch.steady.whole) return;
    if (this.judged !== sight.someone) this.judge(watch, background, sight);
    watch.contrast.compare(moment, watch.steady, EXACT);
    for (const breath of this.breaths) breath.update(ms);
    const { rest, breathing } = this;
    if (!rest) return;
    rest.breathed ||= this.breaths.some(({ evidence, heardMs }) => evidence > Evidence.Clear && heardMs > CLEAR_MS);
    this.rests.prolong(rest, breathing, ms, now);
  }

  /** A piece of the background that is someone who was there while it was learned: it breathes, or has leaned. */
  sleeperIn(background: Background, { bodies, changes }: Sight): readonly Echo[] | undefined {
    if (!this.rest) return this.breaths.find(({ evidence }) => evidence > Evidence.Clear)?.echoes;
    if (!background.onTrial || this.arrived) return undefined;
    const losses = changes.filter(({ rate }) => rate < 0);
    const hasLeaned = ({ mm, rate }: Echo): boolean =>
      rate > Lean.LeastRate && isNear(bodies, mm, Lean.Mm) && isNear(losses, mm, Lean.Mm);
    return peopleOf(background.echoes).find(hasLeaned)?.echoes;
  }

  /** Whether what is at rest should become background. */
  isOver({ stillObjects, backgroundAfterMs }: PresenceOptions): boolean {
    const { rest } = this;
    if (!rest || this.breathing) return false;
    if (this.surelyEmpty || (backgroundAfterMs > 0 && rest.lifelessMs >= backgroundAfterMs)) return true;
    if (rest.lifelessMs < LISTEN_MS || (stillObjects === 'hold' && !this.uncovered)) return false;
    const isSilent = (breath: Breath): boolean =>
      breath.evidence < Evidence.Alive / 2 && breath.evidenceAt(LEAST_BREATH_MM) > Evidence.Alive;
    return rest.left || (rest.gotUp && this.breaths.slice(0, 1).some(isSilent));
  }

  private judge(watch: Watch, background: Background, sight: Sight): void {
    const { someone, bodies, changes } = sight;
    const { contrast, steady } = watch;
    this.reset(!someone);
    this.judged = someone;
    const heard = someone ? bodies : peopleOf(background.echoes);
    this.breaths = heard.slice(0, MOST_BODIES).map(({ echoes }) => new Breath(contrast, echoes));
    if (!someone) return;

    const echoes = sceneOf(contrast, steady);
    const path = pathTo({ view: steady, echoes }, sight, watch);
    const left = path !== undefined && hasLeft(path, bodies, [...echoes, ...changes.filter(({ rate }) => rate < 0)]);
    this.rest = this.rests.find(watch, bodies[0], path?.size ?? 0, left);
    const lost = changes.find(({ rate }) => rate < 0);
    this.uncovered = bodies.every(({ mm }) => lost !== undefined && lost.mm < mm);
    const outOfReach = bodies.every(({ mm }) => mm > (path?.toMm ?? Infinity) + OUT_OF_REACH_MM);
    const trifling = background.contrastOf(steady, DRIFT_TIMES * Math.min(background.doubt, Doubt.Hidden)) < LIKELY;
    this.surelyEmpty = this.rest.left && (trifling || (bodies.length > 0 && this.uncovered && outOfReach));
  }
}
