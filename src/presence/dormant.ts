// A dormant body is in the background, and may yet turn out to be a person. It was forgotten, or it was there while the
// room was learned and is on trial for a while.
import { CERTAIN, type Contrast } from '../difference/contrast.ts';
import type { Sway } from '../difference/sway.ts';
import type { View } from '../difference/view.ts';
import type { Background } from './background.ts';
import { Belief, CERTAIN_ODDS, CLEAR_ODDS, HEAD_MM } from './belief.ts';
import { isNear, peopleOf } from './bodies.ts';
import type { Foreground } from './foreground.ts';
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

/** The breath of a dormant body. Trials that are over are ended. */
export function breathIn(background: Background, sway: Sway): Sign | undefined {
  const { dormant, echoes, former } = background;
  // What sways leaks into the rhythm of every other body.
  const sways = dormant.some(({ breath }) => breath.tooDeep) || (!former && sway.includes(echoes, 0));
  background.dormant = sways ? [] : dormant.filter((belief) => former || isOnTrial(belief));
  const belief = background.dormant.find(former ? breathesAsPerson : (each) => sway.isCalm && hasBreathed(each));
  return belief && { belief, name: 'it has breathed', odds: CERTAIN_ODDS };
}

/** The shift of a dormant body, by the movement that has led to a rest. */
export function shiftIn(background: Background, movement: Movement, seen: Foreground, rest: View): Sign | undefined {
  const { dormant, former } = background;
  const belief = former
    ? dormant.find(({ body, breath }) => breath.heardMs > SETTLED_MS && isShiftOf(body, movement.steps))
    : dormant.find((each) => hasLeaned(each, background, movement, seen, rest));
  if (!belief) return undefined;
  const odds = former ? Math.min(belief.prior + SHIFT_WEIGHT, CLEAR_ODDS) : CLEAR_ODDS;
  return { belief, name: 'it has shifted', odds };
}

/** A body on trial must have stayed in its new place, and be no wall before which someone has stopped. */
function hasLeaned(
  { body, breath }: Belief,
  background: Background,
  { steps, foreignMs }: Movement,
  seen: Foreground,
  rest: View,
): boolean {
  const mayBreathe = breath.evidence > Trial.Evidence;
  const maySit = mayBreathe || (body.mm < HEAD_MM && background.hides(body));
  // A small lean is passed over as a draught is.
  const hasStayed =
    seen.someone || (mayBreathe && breath.leastEvidence > SILENCE && background.contrastOf(rest) > CERTAIN);
  if (!maySit || !hasStayed) return false;
  return (
    isShiftOf(body, steps, background.changesIn(rest)) || (foreignMs < Lean.Ms && isNear(seen.bodies, body.mm, Lean.Mm))
  );
}
