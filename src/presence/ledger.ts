import type { Echo } from '../difference/axis.ts';
import { CERTAIN, dot, type Contrast, type Tolerance } from '../difference/contrast.ts';
import { echoesOf, sceneOf, sizeOf } from '../difference/echoes.ts';
import { STIR } from '../difference/motion.ts';
import type { View } from '../difference/view.ts';
import { Doubt, toleranceAt, type Background } from './background.ts';
import { Belief, probabilityOf, type RestingBody } from './belief.ts';
import { type Arrival, type Predecessor } from './cues.ts';
import { isAlias, shadowsOf, UNCOVERED_MM, Window, type Foreground } from './foreground.ts';
import { hypothesesOf, suddenOf, weigh } from './model.ts';
import { isShiftOf, pathOf, type Step } from './movement.ts';

const MOST_RESTS = 6;
export const MOST_BODIES = 3;
/** A body may be what one within this distance was before. */
const SAME_MM = 600;
/** A body is unchanged while the light within this distance of it has changed by less than this share. */
const OWN_MM = 200;
const UNCHANGED = 0.15;
/** The odds of a body that shifted by itself, of one that came while nobody looked, and of one that came with no motion. */
export const Odds = { Shifted: 2, Unseen: 2, Crept: -5 } as const;

/** A scene in which things came to rest, and what is believed of each body in it. */
export interface Rest {
  view: View;
  beliefs: Belief[];
}

/** How a rest came about: by a movement, or across a gap in ranging, or by drift alone. */
export type Cause = { steps: readonly Step[]; foreignMs: number } | 'gap' | 'drift';

function bodiesIn({ bodies, changes }: Foreground): RestingBody[] {
  const shadows = shadowsOf(changes);
  const real = bodies.filter((body) => !isAlias(body, changes));
  if (real.length === 0 && shadows.length > 0) return [{ ...shadows[0], kind: 'shadow' }];
  return (real.length > 0 ? real : bodies).slice(0, MOST_BODIES).map((body) => {
    const hid = shadows.some((lost) => lost.mm < body.echoes[0].mm - UNCOVERED_MM && sizeOf(lost) > sizeOf(body) / 10);
    return { ...body, kind: hid ? 'uncovered' : 'solid' };
  });
}

/** Keeps the rests of one visit, and carries each body's belief from one to the next. */
export class Ledger {
  /** The latest is last. */
  rests: Rest[] = [];
  /** What the latest rest's bodies were judged on, if they were. The weights are fitted to these. */
  judgements: { arrival: Arrival; predecessors: Predecessor[] }[] = [];

  constructor(private readonly contrast: Contrast) {}

  get beliefs(): Belief[] {
    return this.rests.at(-1)?.beliefs ?? [];
  }

  /** Things have come to rest with something in view. */
  enter(view: View, foreground: Foreground, background: Background, cause: Cause): void {
    this.judgements = [];
    const same = this.sameAs(view, background, cause === 'gap' ? toleranceAt(Doubt.Rough) : STIR);
    const beliefs =
      same?.beliefs ?? bodiesIn(foreground).map((body) => this.judge(body, view, foreground, background, cause));
    // A difference that no echo fits says nothing new about anyone.
    if (beliefs.length === 0) beliefs.push(...this.beliefs);
    const steps = same && typeof cause !== 'string' ? cause.steps : [];
    // A body that shifts back to where it was is still what it has shown itself to be meanwhile.
    for (const belief of beliefs.filter(({ body }) => isShiftOf(body, steps))) {
      const meanwhile = this.beliefs.filter(({ body }) => Math.abs(body.mm - belief.body.mm) < OWN_MM);
      belief.showLife('it has shifted', Math.max(...meanwhile.map(({ prior }) => prior)));
    }
    this.rests = [...this.rests.filter((rest) => rest !== same), { view: view.clone(), beliefs }].slice(-MOST_RESTS);
  }

  /** The latest rest that looks like this one. Whoever came and went since then has changed nothing. */
  private sameAs(view: View, background: Background, tolerance: Tolerance): Rest | undefined {
    const limit = Math.min(CERTAIN, background.contrastOf(view));
    return this.rests.findLast(
      (rest) => rest.beliefs.length > 0 && this.contrast.compare(view, rest.view, tolerance) < limit,
    );
  }

  private judge(body: RestingBody, view: View, foreground: Foreground, background: Background, cause: Cause): Belief {
    const { contrast } = this;
    const predecessors = this.predecessorsOf(body, view);
    const unchanged = predecessors.find(({ change }) => change < UNCHANGED)?.belief;
    if (typeof cause === 'string') {
      const [name, odds] = cause === 'gap' ? ['it came unseen', Odds.Unseen] : ['it came with no motion', Odds.Crept];
      const prior = Math.max(odds, ...predecessors.map(({ belief }) => belief.odds));
      return unchanged ?? new Belief(contrast, body, prior, [{ name, weight: prior }]);
    }
    const beyond = (echoes: readonly Echo[]): Echo[] => echoes.filter(({ mm }) => mm > Window.Mm);
    const [fixed, changes] = [background.echoes, foreground.changes].map(beyond);
    const before = this.beliefs.map(({ body, odds }) => ({ body, alive: probabilityOf(odds) }));
    const arrival = {
      body,
      fixed,
      changes,
      contrast: foreground.contrast,
      ...cause,
      path: pathOf(cause.steps),
      before,
    };
    this.judgements.push({ arrival, predecessors });
    const { odds, cues } = suddenOf(arrival) ?? weigh(hypothesesOf(arrival, predecessors));
    // A body that is as it was stays what it was, unless the movement makes a person of it.
    const isNews = !unchanged || (unchanged.odds < 0 && odds > Odds.Shifted);
    return isNews ? new Belief(contrast, body, odds, cues) : unchanged;
  }

  /** What a body may have been: the likeliest near it in the latest rest, and the least changed in any before. */
  private predecessorsOf(body: RestingBody, view: View): (Predecessor & { belief: Belief })[] {
    const { contrast, rests } = this;
    const all = rests.toReversed().flatMap((rest, age) => {
      const near = rest.beliefs.filter(
        (belief) => Math.abs(belief.body.mm - body.mm) <= SAME_MM || [belief.body.kind, body.kind].includes('shadow'),
      );
      if (near.length === 0) return [];
      const changes = echoesOf(contrast, view, { view: rest.view, echoes: sceneOf(contrast, rest.view) }, STIR);
      return near.map((belief) => ({
        belief,
        body: belief.body,
        alive: probabilityOf(belief.odds),
        age,
        change: this.changeOf(belief.body, changes),
      }));
    });
    const latest = all.filter(({ age }) => age === 0).sort((a, b) => b.belief.odds - a.belief.odds);
    const earlier = all.filter(({ age }) => age > 0).sort((a, b) => a.change - b.change);
    return [...latest.slice(0, 1), ...earlier.slice(0, 1)];
  }

  /** How much these changes alter a body's own light, as a share of that light. */
  private changeOf({ echoes }: RestingBody, changes: readonly Echo[]): number {
    const [nearest, farthest] = [echoes[0].mm - OWN_MM, echoes[echoes.length - 1].mm + OWN_MM];
    const own = changes.filter(({ mm }) => mm >= nearest && mm <= farthest);
    const [change, light] = [own, echoes].map((each) => this.contrast.axis.draw(each));
    return Math.sqrt(dot(change, change) / dot(light, light));
  }
}
