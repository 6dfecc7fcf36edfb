import type { Echo } from '../difference/axis.ts';
import { Doubt, type Background } from './background.ts';
import { Breath } from './breath.ts';
import { EXACT, LIKELY } from '../difference/contrast.ts';
import { hadCompany, hasLeft } from './departure.ts';
import { pathTo } from './path.ts';
import { bodiesOf, sceneOf, sizeOf } from '../difference/echoes.ts';
import { Rests, type Rest } from './rests.ts';
import { isNear, peopleOf, UNCOVERED_MM, Window, type Sight } from './sight.ts';
import type { PresenceOptions, Reason } from './types.ts';
import type { View } from '../difference/view.ts';
import type { Watch } from '../difference/watch.ts';

/**
 * The evidence of breath that keeps a body from being forgotten, and that makes a person of a piece of the background.
 * Noise reaches the first in about one hour, and the second in years.
 */
const Evidence = { Alive: 11, Clear: 22 } as const;
/** How long to listen for breath, once someone was seen to leave. With the off delay, it stays under a minute. */
const LISTEN_MS = 48_000;
/** A chest moves at least this far to either side. Where that would be heard, silence after a sitter got up is proof. */
const LEAST_BREATH_MM = 1.5;
/** What was hidden by a thing lies at least this far behind it. Anything nearer may be someone in its place. */
const BEHIND_MM = 450;
/** Someone who leans gains and loses light within this of their place. Under this rate, so does one who takes a chair. */
const Lean = { Mm: 250, LeastRate: 3, RestMs: 1500 } as const;
/** A faint person shows within this time of their last motion. */
const CREEP_MS = 10_000;
const MOST_BODIES = 3;

/** A single shift has strong evidence too, but no rate. */
const isClear = ({ evidence, perMinute }: Breath): boolean => evidence > Evidence.Clear && perMinute !== undefined;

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

  constructor(public options: PresenceOptions) {}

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
    if (forget) this.rests = new Rests();
  }

  /** Takes each moment. */
  update(watch: Watch, background: Background, sight: Sight, moment: View, ms: number, now: number): void {
    if (!watch.anchor.whole || !watch.steady.whole) return;
    if (this.judged !== sight.someone) this.judge(watch, background, sight, now);
    watch.contrast.compare(moment, watch.steady, EXACT);
    for (const breath of this.breaths) breath.update(ms);
    const { rest, breathing } = this;
    if (!rest) return;
    rest.breathed ||= this.breaths.some(isClear);
    this.rests.prolong(rest, breathing, ms, now);
  }

  /** A piece of the background that is someone who was there while it was learned: it breathes, or has leaned. */
  sleeperIn(background: Background, { bodies, changes }: Sight): readonly Echo[] | undefined {
    if (!this.rest) return this.breaths.find(isClear)?.echoes;
    if (!background.onTrial || this.rest.ms < Lean.RestMs) return undefined;
    const losses = changes.filter(({ rate }) => rate < 0);
    const hasLeaned = ({ mm, rate }: Echo): boolean =>
      rate > Lean.LeastRate && isNear(bodies, mm, Lean.Mm) && isNear(losses, mm, Lean.Mm);
    return peopleOf(background.echoes).find(hasLeaned)?.echoes;
  }

  /** What is at rest will be forgotten, unless it shows life. */
  get isLapsing(): boolean {
    const { rest, breaths } = this;
    if (!rest || this.breathing || (this.options.stillObjects === 'hold' && !this.uncovered)) return false;
    const isSilent = (breath: Breath): boolean =>
      breath.evidence < Evidence.Alive / 2 && breath.evidenceAt(LEAST_BREATH_MM) > Evidence.Alive;
    return rest.left || (rest.gotUp && breaths.slice(0, 1).some(isSilent));
  }

  /** What is at rest should become background now. */
  get isOver(): boolean {
    const { rest, options } = this;
    if (!rest || this.breathing) return false;
    if (this.surelyEmpty || (options.backgroundAfterMs > 0 && rest.lifelessMs >= options.backgroundAfterMs))
      return true;
    return rest.lifelessMs >= LISTEN_MS && this.isLapsing;
  }

  private judge(watch: Watch, background: Background, sight: Sight, now: number): void {
    const { someone, bodies, changes } = sight;
    const { contrast, steady } = watch;
    // What appears with no motion at all is drift, or the gap left by someone too faint to have been seen.
    const crept = this.judged === false && now - watch.since > CREEP_MS;
    this.reset(!someone);
    this.judged = someone;
    const heard = someone ? bodies : peopleOf(background.echoes);
    this.breaths = heard.slice(0, MOST_BODIES).map(({ echoes }) => new Breath(contrast, echoes));
    if (!someone) return;

    const echoes = sceneOf(contrast, steady);
    const path = pathTo({ view: steady, echoes }, sight, watch);
    const losses = changes.filter(({ mm, rate }) => rate < 0 && mm > Window.Mm);
    const [lost] = bodiesOf(losses.map(({ mm, rate }) => ({ mm, rate: -rate })));
    this.uncovered = lost !== undefined && bodies.every(({ mm }) => mm > losses[0].mm);
    // The mover was a part of the background, and what is left is what they hid.
    const vacated =
      path !== undefined &&
      this.uncovered &&
      lost.mm < path.fromMm + UNCOVERED_MM &&
      sizeOf(lost) > path.size / 2 &&
      bodies.every(({ mm }) => mm > lost.mm + BEHIND_MM);
    const own = vacated ? bodies.filter((body) => sizeOf(body) < 2 * path.size) : bodies;
    // With no mover of its own, what uncovers the room just after someone has left is the door that they pulled.
    const left = path ? hasLeft(path, own, [...echoes, ...losses]) : this.uncovered && this.rests.hasJustLeft(now);
    const sitting = this.rests.sittingBefore(watch.since);
    const company = path && sitting && !this.uncovered && hadCompany(path, bodies, sitting.changes);
    this.rest = this.rests.find(watch, sight, path?.size ?? 0, (left && !company) || crept);
    const trifling = background.doubt > Doubt.Hidden / 2 && background.contrastOf(steady, Doubt.Drifted) < LIKELY;
    this.surelyEmpty = left && this.rest.left && (trifling || vacated);
  }
}
