// Films stories, and labels each body that comes to rest in them by what the rays really meet.
import { clamp } from '../src/ranging/numbers.ts';
import { gaussian } from '../src/simulator/random.ts';
import { seedOf, setUp } from '../test/rooms/film.ts';
import { KINDS } from '../test/rooms/kinds.ts';
import { dice } from '../test/rooms/props.ts';
import { beam, cast } from '../test/rooms/rays.ts';
import { FIRST_S, varied } from '../test/rooms/vary.ts';
import { pipelineOf } from '../test/support/pipeline.ts';

/** The kinds, by how many stories of each are in a round. */
const ROUND = {
  40: 'drawn',
  8: 'hall swivel',
  6: 'wanderer boards by-itself escort wallflower',
  12: 'evening',
  4: 'vacuum bumped coat reader',
  3: 'desk sofa couple pair table lavatory parcel',
  2: 'bed cat dog motor-blind blind delivery cupboard armchair living served dusting',
  1: 'ceiling corridor sunbeam company kitchen dinner lengthwise overdesk sidedesk headboard passer-by standing visitor child relay nap look-in robot-sitter fan',
};
/** No score is quoted from these seeds. */
const FIRST_SEED = 100_000;
/** Moments are as long at 66 ms as at 33, and take half the work. */
const BUDGETS_MS = [33, 66, 66, 66, 66, 66, 66, 66, 66, 100, 200, 400];
const MODES = ['short', 'long', 'long', ...new Array(7).fill('medium')];
const FILM = { rays: 180, untilS: 240 };
/** A rest is cut short once it has been judged, and nothing has moved for this long. */
const IDLE_MS = 3500;
/** A body holds whoever is within this distance of its echoes. */
const REACH_MM = 200;
/** Of the beam: the least that makes a body a person's, and that from which they must be presence. */
const Share = { Least: 0.03, Counts: 0.1 };

/** The rays that land on someone or on a pet. */
function livingAt({ sensor, sensorAt, fixed, shapesAt }, seconds) {
  const [light, shapes] = [beam(sensorAt?.(seconds) ?? sensor, FILM.rays), [...fixed, ...shapesAt(seconds)]];
  const view = cast(light, shapes);
  return [...light.weights].flatMap((share, ray) => {
    const { person, pet } = shapes[view.shape[ray]] ?? {};
    return person || pet ? { share, mm: view.mm[ray], person, pet } : [];
  });
}

const shareOf = (rays) => rays.reduce((sum, { share }) => sum + share, 0);

/** The shares of the beam on a body's `own` people and `pet`, on `all` people, and on those who have `settled`. */
function truthOf({ echoes, kind }, living) {
  const isWithin = ({ mm }) => kind === 'shadow' || (mm > echoes[0].mm - REACH_MM && mm < echoes.at(-1).mm + REACH_MM);
  const [people, pets] = [living.filter(({ pet }) => !pet), living.filter(({ pet }) => pet)];
  return {
    own: shareOf(people.filter(isWithin)),
    pet: shareOf(pets.filter(isWithin)),
    all: shareOf(people),
    settled: shareOf(people.filter(({ person }) => person === 'settled')),
  };
}

/**
 * Whether a body should be taken to be `alive`, and the `weight` of that. If someone counts and is in none of a rest's
 * bodies, those are all that shows of them.
 *
 * A long rest matters most. Someone who stands matters less, since they sway and soon move on. So does someone at the edge
 * of the view, and a thing while someone else is there. A pet, or a sliver of a person, may be taken either way.
 */
export function labelOf({ own, pet, all, settled, seconds }, rest) {
  const counts = all >= Share.Counts;
  const alive = own >= Share.Least || (counts && rest.every((other) => other.own < Share.Least));
  const asPerson = (counts ? 1 : 0.15) * (settled >= Math.min(all / 2, Share.Counts) ? 1 : 0.25);
  const asThing = own + pet > 0 ? 0 : all > 0 ? 0.3 : 1;
  return { alive, weight: clamp(seconds / 20, 0.3, 1.5) * (alive ? asPerson : asThing) };
}

/**
 * Odds to go on with, which owe nothing to the weights. They are as often wrong as they say, so that the model learns
 * how far to trust an earlier verdict. Rests are cut short, so a thing is often forgotten at once.
 */
function oddsOf({ between, chance, uniform }, { own, all, pet }, isLong) {
  if (all + pet === 0 && chance(isLong ? 0.85 : 0.15)) return -20;
  const sureness = between(1, 8);
  const alive = own >= Share.Least || (own + pet > 0 && chance(0.5));
  return Math.max((alive ? sureness : -sureness) + Math.sqrt(2 * sureness) * gaussian(uniform), -6);
}

/** Each `arrival` of a story with its truth and its label, and the `seconds` until anything moved again. */
export function samplesOf(kind, number) {
  const luck = dice(-seedOf(kind, number));
  const settings = { rays: FILM.rays, timingBudgetMs: luck.oneOf(BUDGETS_MS), distanceMode: luck.oneOf(MODES) };
  const { story, source } = setUp(varied(KINDS[kind]), seedOf(kind, number), settings);
  const { clock } = story;
  const pipeline = pipelineOf(source.setup);
  const samples = [];
  let [s, hurryS] = [0, FIRST_S];
  while (s < FILM.untilS && s + clock.skippedS < story.seconds) {
    const { observer } = pipeline.detector;
    const { ms, ...frame } = source.next();
    s = ms / 1000;
    const isReview = observer?.timer.judged;
    if (observer)
      observer.ledger.weigh = (arrival) => {
        const sample = { s, arrival, ...truthOf(arrival.body, livingAt(story, s - 0.5)), seconds: clock.stillS(s, 30) };
        samples.push(sample);
        return [{ name: 'the truth', weight: oddsOf(luck, sample, isReview && sample.seconds > 20) }];
      };
    pipeline.process(frame, ms);
    if (s < hurryS || observer.timer.review || observer.now - observer.motion.movedAt < IDLE_MS) continue;
    clock.skippedS += clock.stillS(s);
    hurryS = s + IDLE_MS / 1000;
  }
  const restOf = (sample) => samples.filter((other) => other.s === sample.s);
  return samples.map((sample) => ({ ...sample, ...labelOf(sample, restOf(sample)) }));
}

/** The kind and the seed of each story in a round. */
export const storiesOf = (round) =>
  Object.entries(ROUND).flatMap(([count, kinds]) =>
    kinds
      .split(' ')
      .flatMap((kind) => Array.from({ length: count }, (_, each) => [kind, FIRST_SEED + round * count + each])),
  );
