// A dormant body is in the background, and may yet turn out to be a person. It was forgotten, or it was there while the
// room was learned and is on trial for a while.
import { CERTAIN, type Contrast } from '../difference/contrast.ts';
import type { Sway } from '../difference/sway.ts';
import type { View } from '../difference/view.ts';
import type { Background } from './background.ts';
import { Belief, CERTAIN_ODDS, CLEAR_ODDS, HEAD_MM } from './belief.ts';
import { isNear, peopleOf, type Foreground } from './foreground.ts';
import { MOST_BODIES } from './ledger.ts';
import { isShiftOf, type Movement } from './movement.ts';

/** A trial lasts this long, and longer while the body may be breathing. */
const Trial = { LeastMs: 14_000, MostMs: 300_000, MostMm: 2600, Evidence: 0.5, Odds: -3 } as const;
/** A rhythm that takes longer than this to show in a body on trial is too faint for a chest, and has leaked from a fan. */
const BREATH_MS = 90_000;
/** Whoever sat there from the start has breathed from the start. What was first this silent has begun to sway. */
const SILENCE = -0.6;
/** A lean ends this near, and is clear of the room's surfaces for less time than a walk into the room is. */
const Lean = { Mm: 300, Ms: 500 } as const;
/** A blind comes down so slowly that it is forgotten on its way. What moves again within this time has not shifted. */
const SETTLED_MS = 10_000;
/** What a shift adds to a forgotten body's odds. It is no proof, since a chair too is shifted, by someone out of view. */
const SHIFT_WEIGHT = 3;

/** A sign of life in a dormant body, in plain words, and the odds that it leaves the body with. */
export interface Sign {
  belief: Belief;
  name: string;
  odds: number;
}

export const breathesAsPerson = ({ breathes, breath }: Belief): boolean =>
  breathes && breath.perMinute !== undefined && !breath.tooDeep;

const breathOf = (belief?: Belief): Sign | undefined =>
  belief && { belief, name: 'it has breathed', odds: CERTAIN_ODDS };

/** The breath of a forgotten body. */
export function breathInForgotten(background: Background): Sign | undefined {
  // What sways leaks into the rhythm of every other body.
  if (background.dormant.some(({ breath }) => breath.tooDeep)) background.dormant = [];
  return breathOf(background.dormant.find(breathesAsPerson));
}

/** The shift of a forgotten body. */
export function shiftInForgotten({ dormant }: Background, { steps }: Movement): Sign | undefined {
  const belief = dormant.find(({ body, breath }) => breath.heardMs > SETTLED_MS && isShiftOf(body, steps));
  return belief && { belief, name: 'it has shifted', odds: Math.min(belief.prior + SHIFT_WEIGHT, CLEAR_ODDS) };
}

/** The bodies of a room that has just been learned. */
export const putOnTrial = (contrast: Contrast, { echoes }: Background): Belief[] =>
  peopleOf(echoes)
    .filter(({ mm }) => mm < Trial.MostMm)
    .slice(0, MOST_BODIES)
    .map(
      (body) => new Belief(contrast, { ...body, kind: 'solid' }, [{ name: 'it was there first', weight: Trial.Odds }]),
    );

const isOnTrial = ({ breath, body }: Belief): boolean =>
  breath.heardMs < (breath.evidence > Trial.Evidence || body.mm < HEAD_MM ? Trial.MostMs : Trial.LeastMs);

const hasBreathed = (belief: Belief): boolean =>
  belief.breath.heardMs < BREATH_MS && belief.breath.leastEvidence > SILENCE && breathesAsPerson(belief);

/** The breath of a body on trial. Trials that are over are ended. */
export function breathOnTrial(background: Background, sway: Sway): Sign | undefined {
  const { dormant, echoes } = background;
  const sways = sway.includes(echoes, 0) || dormant.some(({ breath }) => breath.tooDeep);
  background.dormant = sways ? [] : dormant.filter(isOnTrial);
  return !sways && sway.isCalm ? breathOf(dormant.find(hasBreathed)) : undefined;
}

/** The lean of a body on trial. It must have stayed in its new place, and be no wall before which someone has stopped. */
export function leanOnTrial(
  background: Background,
  { steps, foreignMs }: Movement,
  foreground: Foreground,
  rest: View,
): Sign | undefined {
  const belief = background.dormant.find(({ body, breath }) => {
    const mayBreathe = breath.evidence > Trial.Evidence;
    const maySit = mayBreathe || (body.mm < HEAD_MM && background.hides(body));
    // A small lean is passed over as a draught is.
    const hasStayed =
      foreground.someone || (mayBreathe && breath.leastEvidence > SILENCE && background.contrastOf(rest) > CERTAIN);
    if (!maySit || !hasStayed) return false;
    return (
      isShiftOf(body, steps, background.changesIn(rest)) ||
      (foreignMs < Lean.Ms && isNear(foreground.bodies, body.mm, Lean.Mm))
    );
  });
  return belief && { belief, name: 'it has shifted', odds: CLEAR_ODDS };
}
