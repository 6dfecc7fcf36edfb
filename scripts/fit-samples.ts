// Films stories, and labels each body that comes to rest in them by what the rays really meet.
import { rawFrameOf } from '../src/pipeline/pipeline.ts';
import { gaussian } from '../src/simulator/random.ts';
import { film, seedOf } from '../test/rooms/film.ts';
import { KINDS } from '../test/rooms/kinds.ts';
import { dice } from '../test/rooms/props.ts';
import { beam, cast } from '../test/rooms/rays.ts';
import { varied } from '../test/rooms/vary.ts';
import { pipelineOf } from '../test/support/pipeline.ts';

/** The kinds, by how many stories of each are in a round. */
const ROUND = {
  36: 'drawn',
  8: 'wanderer hall boards by-itself',
  6: 'escort wallflower',
  4: 'evening vacuum',
  3: 'desk sofa couple bumped pair table lavatory parcel',
  2: 'bed cat coat dog motor-blind blind delivery cupboard armchair living',
  1: 'ceiling corridor sunbeam company kitchen dinner lengthwise overdesk sidedesk headboard passer-by standing visitor child relay nap served look-in robot-sitter fan',
};
/** No score is quoted from these seeds. */
const FIRST_SEED = 100_000;
/** Moments are as long at 66 ms as at 33, and take half the work. */
const BUDGETS_MS = [33, 33, 33, 66, 66, 66, 66, 66, 66, 66, 66, 100, 200, 400];
const MODES = ['short', 'long', 'long', ...new Array(7).fill('medium')];
const FILM = { rays: 150, untilS: 240 };
/** A body holds whoever is within this distance of its echoes. */
const REACH_MM = 200;
export const LEAST_SHARE = 0.03;

/** The rays that land on someone or on a pet. */
function livingAt({ sensor, sensorAt, fixed, shapesAt }, seconds) {
  const [light, shapes] = [beam(sensorAt?.(seconds) ?? sensor, FILM.rays), [...fixed, ...shapesAt(seconds)]];
  const view = cast(light, shapes);
  return [...light.weights].flatMap((share, ray) => {
    const { person, pet } = shapes[view.shape[ray]] ?? {};
    return person || pet ? { share, mm: view.mm[ray], pet } : [];
  });
}

const shareOf = (rays) => rays.reduce((sum, { share }) => sum + share, 0);

function truthOf({ echoes, kind }, living) {
  const isWithin = ({ mm }) => kind === 'shadow' || (mm > echoes[0].mm - REACH_MM && mm < echoes.at(-1).mm + REACH_MM);
  const [people, pets] = [living.filter(({ pet }) => !pet), living.filter(({ pet }) => pet)];
  return { own: shareOf(people.filter(isWithin)), all: shareOf(people), pet: shareOf(pets.filter(isWithin)) };
}

/**
 * Odds to go on with, which owe nothing to the weights. They are as often wrong as they say, so that the model learns
 * how far to trust an earlier verdict. Rests are cut short, so a thing is often forgotten at once.
 */
function oddsOf({ between, chance, uniform }, { own, all, pet }, isLong) {
  if (all + pet === 0 && chance(isLong ? 0.85 : 0.25)) return -20;
  const sureness = between(1, 8);
  const alive = own >= LEAST_SHARE || (own + pet > 0 && chance(0.5));
  return Math.max((alive ? sureness : -sureness) + Math.sqrt(2 * sureness) * gaussian(uniform), -6);
}

/** Each arrival of a story, with the `seconds` that it stayed, and the shares of the beam on its `own` people, `all` people and a `pet`. */
export function samplesOf(kind, number) {
  const luck = dice(-seedOf(kind, number));
  const settings = { ...FILM, timingBudgetMs: luck.oneOf(BUDGETS_MS), distanceMode: luck.oneOf(MODES) };
  const { story, header, frames } = film(varied(KINDS[kind]), seedOf(kind, number), settings);
  const pipeline = pipelineOf(header);
  const { detector } = pipeline;
  const samples = [];
  let resting = [];
  frames.forEach(({ ms, bytes }) => {
    const s = ms / 1000;
    if (detector.observer)
      detector.observer.ledger.weigh = (arrival) => {
        const sample = { s, arrival, ...truthOf(arrival.body, livingAt(story, s - 0.5)), seconds: 0 };
        samples.push(sample);
        resting.push(sample);
        return [{ name: 'the truth', weight: oddsOf(luck, sample, story.realAt(s + 5) - story.realAt(s) > 30) }];
      };
    pipeline.process(rawFrameOf(bytes), ms);
    if (!detector.observer?.judged) resting = [];
    for (const sample of resting) sample.seconds = story.realAt(s) - story.realAt(sample.s);
  });
  return samples;
}

/** The kind and the seed of each story in a round. */
export const storiesOf = (round) =>
  Object.entries(ROUND).flatMap(([count, kinds]) =>
    kinds
      .split(' ')
      .flatMap((kind) => Array.from({ length: count }, (_, each) => [kind, FIRST_SEED + round * count + each])),
  );
