import { BODY_GAP_MM, lightAround } from '../difference/echoes.ts';
import { clamp } from '../ranging/numbers.ts';
import { probabilityOf } from './belief.ts';
import { CUES, PREDECESSOR_CUES, type Arrival, type Predecessor } from './cues.ts';
import { isNear, UNCOVERED_MM } from './foreground.ts';
import type { Step } from './movement.ts';
import type { Cue } from './types.ts';
import { WEIGHTS } from './weights.ts';

/** No way of arriving is as sure as breath, or rules a person out. */
const MOST_ODDS = 9;
/** In less contrast than this, the end of a gradual arrival is lost in the noise and looks sudden. */
const Sudden = { Odds: 3, Contrast: 7 } as const;

/** One way in which a body can be alive. Each is a logistic regression on the cues, and any one of them is enough. */
export interface Hypothesis {
  name: keyof typeof WEIGHTS;
  /** The probability of what it takes for granted: that the body before this one was alive. */
  given: number;
  values: Record<string, number>;
}

const valuesOf = <Cues extends Record<string, unknown>>(
  cues: Cues,
  of: (cue: Cues[keyof Cues]) => number,
): Record<string, number> =>
  Object.fromEntries(Object.entries(cues).map(([name, cue]) => [name, of(cue as Cues[keyof Cues])]));

/**
 * What is there from one moment to the next has no way of arriving to be judged by, as at a slow budget. It is held,
 * unless it is where the room goes on behind a thing that has gone.
 */
export function suddenOf({ body, fixed, changes, steps, path }: Arrival): { odds: number; cues: Cue[] } | undefined {
  const lacks = ({ changes }: Step): boolean => -lightAround(changes, body.mm, 200) > 0.7 * body.rate;
  const sudden =
    (steps.at(-2)?.contrast ?? 0) > Sudden.Contrast && steps.slice(-4, -2).every(lacks) && steps.slice(-2).some(lacks);
  const isBehind = isNear(fixed, body.mm, UNCOVERED_MM) || fixed.every(({ mm }) => mm < body.mm);
  const uncovered = isBehind && -lightAround(changes, 0, body.mm - BODY_GAP_MM) > body.rate;
  if (
    !sudden ||
    (path && !uncovered) ||
    (uncovered && steps.some(({ mover }) => mover && !isNear(fixed, mover.mm, UNCOVERED_MM)))
  )
    return undefined;
  const [name, odds] = uncovered ? ['a thing before it has gone', -MOST_ODDS] : ['it came all at once', Sudden.Odds];
  return { odds, cues: [{ name, weight: odds }] };
}

export function hypothesesOf(arrival: Arrival, predecessors: readonly Predecessor[]): Hypothesis[] {
  const values = valuesOf(CUES, (cue) => cue(arrival));
  return [
    ...(['stopped in view', 'sat down', 'came with someone', 'came from the side'] as const).map((name) => ({
      name,
      given: 1,
      values,
    })),
    ...predecessors.flatMap((was) => {
      const all = { ...values, ...valuesOf(PREDECESSOR_CUES, (cue) => cue(arrival.body, was)) };
      return (['shifted', 'changed places', 'stayed while another moved'] as const).map((name) => ({
        name,
        given: was.alive,
        values: all,
      }));
    }),
  ];
}

/** The logarithm of the odds that any of them holds (a noisy OR), and the cues of the likeliest, which add up to that. */
export function weigh(hypotheses: readonly Hypothesis[]): { odds: number; cues: Cue[] } {
  const weighed = hypotheses.map(({ name, given, values }) => {
    const { bias, ...weights }: Record<string, number> = WEIGHTS[name];
    const cues = Object.entries(weights).map(([cue, weight]) => ({ name: cue, weight: weight * values[cue] }));
    return { name, cues, chance: given * probabilityOf(cues.reduce((sum, { weight }) => sum + weight, bias)) };
  });
  const none = weighed.reduce((product, { chance }) => product * (1 - chance), 1);
  const odds = clamp(Math.log((1 - none) / none), -MOST_ODDS, MOST_ODDS);
  const likeliest = weighed.reduce((one, other) => (other.chance > one.chance ? other : one));
  const cues = likeliest.cues.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight)).slice(0, 3);
  const rest = cues.reduce((left, { weight }) => left - weight, odds);
  return { odds, cues: [...cues, { name: `it ${likeliest.name}`, weight: rest }] };
}
