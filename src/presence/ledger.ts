import type { Echo } from '../difference/axis.ts';
import { CERTAIN, dot, FAINT, type Contrast, type Tolerance } from '../difference/contrast.ts';
import { BODY_GAP_MM, echoesOf, sceneOf } from '../difference/echoes.ts';
import { STIR } from '../difference/motion.ts';
import type { View } from '../difference/view.ts';
import { matchesOf, OWN_MM, predecessorsOf, type Earlier } from './arrival.ts';
import { Doubt, toleranceAt, type Background } from './background.ts';
import { Belief, CERTAIN_ODDS, CLEAR_ODDS, probabilityOf, REVIEW_MS, type RestingBody } from './belief.ts';
import { beyondWindow, isMisfit, isNear, isUncovered, shadowsOf } from './bodies.ts';
import type { Foreground } from './foreground.ts';
import { weigh } from './model.ts';
import { isShiftOf, type Movement } from './movement.ts';

const MOST_RESTS = 6;
export const MOST_BODIES = 3;
/** A body is unchanged while its own light has changed by less than the first share, and not gone by less than the second. */
const [UNCHANGED, GONE] = [0.15, 0.5];
/** Five times what an echo must be worth to stay in a fit. */
const PLAIN_CHI_SQUARE = 50;
/** The odds of a body that came while nobody looked, and of one that came with no motion. */
const Odds = { Unseen: 2, Crept: -5 } as const;

/** A scene in which things came to rest, and what is believed of each body in it. */
export interface Rest {
  view: View;
  beliefs: Belief[];
}

/** How a rest came about: by a movement, or across a gap in ranging, or by drift alone. */
export type Cause = Movement | 'gap' | 'drift';

/**
 * The verdicts that do not bind a later rest. They were never reviewed, and either left doubt, or saw a person in a rest so
 * faint and brief that the scene would look the same after they had gone.
 */
function weakIn({ view, beliefs }: Rest, background: Background): Belief[] {
  const brief = beliefs.filter(({ breath, prior }) => breath.heardMs < REVIEW_MS && prior < CERTAIN_ODDS);
  const isFaint = brief.length > 0 && background.contrastOf(view) < FAINT;
  return brief.filter(({ odds }) => odds > -CLEAR_ODDS && (isFaint || odds < CLEAR_ODDS));
}

/** Whether a rest had only things, and none of them is among the bodies that a later fit finds. They were errors of its fit. */
const isDisproved = ({ beliefs }: Rest, { bodies }: Foreground): boolean =>
  bodies.length > 0 &&
  beliefs.every(({ odds, body }) => odds < 0 && body.kind !== 'shadow' && !isNear(bodies, body.mm, BODY_GAP_MM));

/**
 * Over these odds a first verdict is not lowered by its review. A later movement is news, and so is a better look at a
 * faint body. A plain one was seen as well the first time, so two verdicts that differ on it only show doubt.
 */
function standingOdds({ restMs }: Movement, { contrast }: Foreground): number {
  if (restMs <= REVIEW_MS) return Infinity;
  return contrast < FAINT ? CLEAR_ODDS : -CLEAR_ODDS;
}

/** Whether a body is an earlier one as it was. That its light is unchanged says nothing of a body beside it. */
const isStill = ({ body: was, change }: Earlier, body: RestingBody): boolean =>
  change < UNCHANGED && (isNear(body.echoes, was.mm, BODY_GAP_MM) || [was.kind, body.kind].includes('shadow'));

function bodiesIn({ bodies, changes }: Foreground): RestingBody[] {
  const shadows = shadowsOf(changes);
  const real = bodies.filter((body) => !isMisfit(body, changes));
  if (real.length === 0 && shadows.length > 0) return [{ ...shadows[0], kind: 'shadow' }];
  return (real.length > 0 ? real : bodies)
    .slice(0, MOST_BODIES)
    .map((body) => ({ ...body, kind: isUncovered(body, changes) ? 'uncovered' : 'solid' }));
}

/** Keeps the rests of one visit, and carries each body's belief from one to the next. */
export class Ledger {
  /** The latest is last. */
  rests: Rest[] = [];
  /** Fitting the model puts the truth in its place. */
  weigh = weigh;

  constructor(private readonly contrast: Contrast) {}

  get beliefs(): Belief[] {
    return this.rests.at(-1)?.beliefs ?? [];
  }

  /** Things have come to rest with something in view. */
  enter(view: View, foreground: Foreground, background: Background, cause: Cause): void {
    // Of a scene that has come about twice, the later rest is the one to keep.
    this.rests = this.rests.filter((rest, _, all) => rest === all.findLast(({ beliefs }) => beliefs === rest.beliefs));
    // With no movement to judge by, even a weak verdict is the best there is.
    const weakOf = (rest: Rest): Belief[] => (isDisproved(rest, foreground) ? rest.beliefs : weakIn(rest, background));
    const weak = typeof cause === 'string' ? [] : this.rests.flatMap(weakOf);
    const same = this.sameAs(view, background, cause === 'gap' ? toleranceAt(Doubt.Rough) : STIR, weak);
    const beliefs = same?.beliefs ?? this.judge(view, foreground, background, cause, weak);
    // A difference that no echo fits says nothing new about anyone.
    if (beliefs.length === 0) beliefs.push(...this.beliefs);
    const steps = same && typeof cause !== 'string' ? cause.steps : [];
    // A body that shifts back to where it was is still what it has shown itself to be meanwhile.
    for (const belief of beliefs.filter(({ body }) => isShiftOf(body, steps))) {
      const meanwhile = this.beliefs.filter(({ body }) => Math.abs(body.mm - belief.body.mm) < OWN_MM);
      belief.showLife('it has shifted', Math.max(...meanwhile.map(({ prior }) => prior)));
    }
    this.rests = [...this.rests, { view: view.clone(), beliefs }].slice(-MOST_RESTS);
  }

  /** Notes how the bodies of the only rest looked before they shifted. */
  precede(view: View): void {
    this.rests.unshift({ view: view.clone(), beliefs: this.beliefs });
  }

  /** Enters the latest rest anew, now that it has been seen for longer. */
  review(view: View, foreground: Foreground, background: Background, movement: Movement): void {
    if (bodiesIn(foreground).length === 0) return;
    const first = this.rests.pop()?.beliefs ?? [];
    const known = this.rests.flatMap(({ beliefs }) => beliefs);
    this.enter(view, foreground, background, movement);
    const rest = this.rests[this.rests.length - 1];
    const firstOf = ({ body }: Belief): Belief | undefined =>
      first.find((was) => Math.abs(was.body.mm - body.mm) < OWN_MM / 2);
    const fresh = rest.beliefs.filter((belief) => !known.includes(belief));
    for (const belief of fresh) belief.succeed(firstOf(belief), standingOdds(movement, foreground));
    // A longer average also brings out the errors of a fit, as faint things that were not there at first.
    const errors = fresh.filter((belief) => !firstOf(belief) && belief.odds < 0);
    if (errors.length > 0 && errors.length < rest.beliefs.length)
      rest.beliefs = rest.beliefs.filter((each) => !errors.includes(each));
  }

  /** The latest rest that looks like this one. Whoever came and went since then has changed nothing. */
  private sameAs(view: View, background: Background, tolerance: Tolerance, weak: Belief[]): Rest | undefined {
    const limit = Math.min(CERTAIN, background.contrastOf(view));
    return this.rests
      .filter(({ beliefs }) => beliefs.length > 0 && !beliefs.some((belief) => weak.includes(belief)))
      .findLast((rest) => this.contrast.compare(view, rest.view, tolerance) < limit);
  }

  private judge(view: View, foreground: Foreground, background: Background, cause: Cause, weak: Belief[]): Belief[] {
    const rests = this.rests.toReversed().map((rest) => this.since(rest, view));
    const [fixed, changes] = [background.echoes, foreground.changes].map(beyondWindow);
    const bodies = bodiesIn(foreground);
    // Someone faint is lost in the fit beside a brighter newcomer, though their own light is still there.
    const outshone = (rests.at(0)?.bodies ?? []).filter(
      ({ body, alive, change }) =>
        alive > 0.5 &&
        change < GONE &&
        body.kind === 'solid' &&
        !isNear(bodies, body.mm, BODY_GAP_MM) &&
        !this.isMissing(body, view, foreground, background),
    );
    const beliefs = bodies.map((body) => {
      const predecessors = predecessorsOf(body, rests).filter((was) => was !== undefined);
      const unchanged = predecessors.find((was) => isStill(was, body) && !weak.includes(was.belief))?.belief;
      if (typeof cause === 'string') {
        const [name, odds] = cause === 'gap' ? ['it came unseen', Odds.Unseen] : ['it came with no motion', Odds.Crept];
        const weight = Math.max(odds, ...predecessors.map(({ belief }) => belief.odds));
        return unchanged ?? new Belief(this.contrast, body, [{ name, weight }]);
      }
      const matches = matchesOf(this.contrast, body, view, background, cause.steps);
      const cues = this.weigh({ ...cause, body, fixed, changes, contrast: foreground.contrast, matches, rests });
      const belief = new Belief(this.contrast, body, cues);
      // A body that is as it was stays what it was, unless the movement makes a person of it.
      return !unchanged || (unchanged.odds < 0 && belief.odds > CLEAR_ODDS) ? belief : unchanged;
    });
    // A body that is now fitted as two is still one belief, which must hear each moment once.
    const all = new Set([...beliefs, ...outshone.slice(0, MOST_BODIES).map(({ belief }) => belief)]);
    return [...all].sort((a, b) => a.body.mm - b.body.mm);
  }

  /** Whether a body is too bright to be lost in a fit, and this one has no light near it. An earlier fit then made it up. */
  private isMissing(body: RestingBody, view: View, { changes }: Foreground, background: Background): boolean {
    const { contrast } = this;
    if (changes.some(({ mm, rate }) => rate > 0 && Math.abs(mm - body.mm) <= BODY_GAP_MM)) return false;
    contrast.prepare(view, background.view, background.tolerance, true);
    return contrast.project(contrast.axis.draw(body.echoes)).strength > PLAIN_CHI_SQUARE;
  }

  /** How a view differs from an earlier rest, and how much that alters each of its bodies. */
  private since(rest: Rest, view: View): { changes: Echo[]; bodies: (Earlier & { belief: Belief })[] } {
    const { contrast } = this;
    const changes = echoesOf(contrast, view, { view: rest.view, echoes: sceneOf(contrast, rest.view) }, STIR);
    const bodies = rest.beliefs.map((belief) => {
      const { body, odds } = belief;
      const [nearest, farthest] = [body.echoes[0].mm - OWN_MM, body.echoes[body.echoes.length - 1].mm + OWN_MM];
      const own = changes.filter(({ mm }) => mm >= nearest && mm <= farthest);
      const [change, light] = [own, body.echoes].map((each) => contrast.axis.draw(each));
      return { belief, body, alive: probabilityOf(odds), change: Math.sqrt(dot(change, change) / dot(light, light)) };
    });
    return { changes, bodies };
  }
}
