// A dormant body is in the background, and may yet turn out to be a person. It was forgotten, or it was there while the
// room was learned and is on trial for a while.
import { CERTAIN, type Contrast } from '../difference/contrast.ts';
import type { View } from '../difference/view.ts';
import type { Background } from './background.ts';
import { Belief, HEAD_MM } from './belief.ts';
import { isNear, peopleOf, type Foreground } from './foreground.ts';
import { MOST_BODIES } from './ledger.ts';
import { isShiftOf, type Step } from './movement.ts';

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

export const isOnTrial = ({ breath, body }: Belief): boolean =>
  breath.heardMs < (breath.evidence > Trial.Evidence || body.mm < HEAD_MM ? Trial.MostMs : Trial.LeastMs);

export const hasBreathed = (belief: Belief): boolean =>
  belief.breath.heardMs < BREATH_MS && belief.breath.leastEvidence > SILENCE && breathesAsPerson(belief);

export const hasShifted = ({ body, breath }: Belief, steps: readonly Step[]): boolean =>
  breath.heardMs > SETTLED_MS && isShiftOf(body, steps);

/** A body on trial must have stayed in its new place, and be no wall before which someone has stopped. */
export function hasLeaned(
  { body, breath }: Belief,
  background: Background,
  { foreground, foreignMs }: { foreground: Foreground; foreignMs: number },
  steps: readonly Step[],
  rest: View,
): boolean {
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
}
