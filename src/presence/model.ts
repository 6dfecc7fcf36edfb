import { BODY_GAP_MM, lightAround } from '../difference/echoes.ts';
import { clamp } from '../ranging/numbers.ts';
import { inputsOf, OWN_MM, type Arrival } from './arrival.ts';
import { isNear, UNCOVERED_MM } from './bodies.ts';
import type { Step } from './movement.ts';
import { oddsOf } from './network.ts';
import type { Cue } from './types.ts';

/** No way of arriving is as sure as breath, or rules a person out. */
const MOST_ODDS = 9;
/** In less contrast than this, the end of a gradual arrival is lost in the noise and looks sudden. */
const Sudden = { Odds: 3, Contrast: 7, Share: 0.7 } as const;

/**
 * What is there from one moment to the next, with no mover, has no way of arriving to be judged by. It is held, unless it
 * is where the room goes on behind a thing that has gone.
 */
function suddenOf({ body, fixed, changes, steps }: Arrival): Cue | undefined {
  const lacks = (step: Step): boolean => -lightAround(step.changes, body.mm, OWN_MM) > Sudden.Share * body.rate;
  const isSudden =
    (steps.at(-2)?.contrast ?? 0) > Sudden.Contrast && steps.slice(-4, -2).every(lacks) && steps.slice(-2).some(lacks);
  if (!isSudden) return undefined;
  const movers = steps.flatMap(({ mover }) => mover ?? []);
  const isBehind = isNear(fixed, body.mm, UNCOVERED_MM) || fixed.every(({ mm }) => mm < body.mm);
  if (!isBehind || -lightAround(changes, 0, body.mm - BODY_GAP_MM) <= body.rate)
    return movers.length > 0 ? undefined : { name: 'it came all at once', weight: Sudden.Odds };
  // The thing that has gone looks like a mover that never moved.
  const isAlone = movers.every(({ mm }) => isNear(fixed, mm, UNCOVERED_MM));
  return isAlone ? { name: 'a thing before it has gone', weight: -MOST_ODDS } : undefined;
}

/** What speaks for and against a body's being alive. The weights add up to the logarithm of the odds. */
export function weigh(arrival: Arrival): Cue[] {
  const sudden = suddenOf(arrival);
  if (sudden) return [sudden];
  const [byLook, byPast, byAll] = oddsOf(inputsOf(arrival)).map((odds) => clamp(odds, -MOST_ODDS, MOST_ODDS));
  const isFirst = arrival.rests.length === 0;
  return [
    { name: 'its size and place', weight: isFirst ? byPast : byLook },
    ...(isFirst ? [] : [{ name: 'what was there before', weight: byPast - byLook }]),
    { name: 'the way it came to rest', weight: byAll - byPast },
  ];
}
