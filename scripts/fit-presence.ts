// Fits src/presence/weights.ts to ray-traced stories: npm run fit-presence
// Each body's cues depend on how the bodies before it were judged, so run it twice after a large change.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { PresenceDetector } from '../src/presence/detector.ts';
import { hypothesesOf } from '../src/presence/model.ts';
import { Ranger } from '../src/ranging/ranger.ts';
import { decodeFrame } from '../src/vl53l3cx/frame.ts';
import { OPTIONS } from '../test/presence/room.ts';
import { filmed } from '../test/rooms/film.ts';
import { hurried } from '../test/rooms/hurry.ts';
import { KINDS, SETS } from '../test/rooms/kinds.ts';
import { beam, cast } from '../test/rooms/rays.ts';

const RAYS = 250;
const HOME = 'desk sofa bed hall cat vacuum couple bumped coat sunbeam evening'.split(' ');
const OTHERS = [
  ...Object.keys({ ...SETS.everyday, ...SETS.sitters }),
  'motor-blind',
  'blind',
  'delivery',
  'robot-sitter',
];
/** No score is quoted from these seeds. Drawn stories hold many hard things at once, so they weigh less. */
const STORIES = [
  { kinds: ['drawn'], seeds: [1, 999], weight: 0.7 },
  { kinds: ['vacuum'], seeds: [2071, 2140], weight: 1.5 },
  { kinds: 'motor-blind delivery lavatory pair table dog'.split(' '), seeds: [2025, 2070], weight: 1 },
  { kinds: ['wanderer'], seeds: [2025, 2200], weight: 1.5 },
  { kinds: ['hall'], seeds: [2071, 2200], weight: 1.5 },
  { kinds: HOME, seeds: [2001, 2070], weight: 1 },
  { kinds: OTHERS, seeds: [2001, 2024], weight: 1 },
];
/** Ranging has learned the pulse by then, and presence needs no more of it. */
const RANGED_FRAMES = 160;
/** The truth is read this far back, in the middle of the rest. */
const REST_FRAMES = 15;
/** A body holds a person if this share of the beam lands on them within this distance of its echoes. */
const [LEAST_SHARE, REACH_MM] = [0.03, 200];
/** Where each hypothesis starts, which gives it its meaning. */
const STARTS = {
  'stopped in view': { bias: -1, 'its light came last': 2, 'mover lost far from it': -1 },
  'sat down': { bias: -4, 'mover followed': 4, 'mover lost far from it': -3, 'mover closed in': 1 },
  'came with someone': { bias: -4, 'mover followed': 2, 'someone was there': -2 },
  'came from the side': { bias: 0, 'mover followed': -4, 'its light is new': 1 },
  'changed places': { bias: -3, 'mover closed in': 2, 'its light is new': 1, 'mover lost far from it': -1 },
  shifted: { bias: -1, 'size of the mover': -1, 'it has moved': -1 },
  'stayed while another moved': { bias: -1, 'its light has changed': -2, 'light that moved': 1 },
};
/** The lasso's pull towards 0, and the least weight that is written. */
const [LASSO, LEAST_WEIGHT] = [1, 0.1];
const ADAM = { rounds: 700, rate: 0.08 };
/** Some labels are wrong: a person can be hidden, or a body be only their chair. */
const WRONG_LABELS = 0.002;

/** Each rest at which bodies were judged: its time, the truth then, and what each was judged on. */
export function restsOf({ header, frames, truth }) {
  const ranger = new Ranger(header);
  const detector = new PresenceDetector(OPTIONS);
  detector.start(ranger);
  const rests = [];
  let last;
  frames.forEach(({ ms, bytes }, index) => {
    const frame = decodeFrame(bytes);
    const histogram = ranger.histograms[frame.streamCount & 1];
    if (index < RANGED_FRAMES) ranger.measure(frame);
    else histogram.load(frame);
    if (index > 0) detector.update(histogram, [], ms);
    const judgements = detector.observer?.ledger.judgements;
    if (judgements !== last)
      rests.push({ s: ms / 1000, present: truth.frames[Math.max(index - REST_FRAMES, 0)].present, judgements });
    last = judgements;
  });
  return rests;
}

/** The distance of each ray that lands on a person, and its share of the beam. */
function peopleAt({ sensor, sensorAt, fixed, shapesAt }, seconds) {
  const [light, shapes] = [beam(sensorAt?.(seconds) ?? sensor, RAYS), [...fixed, ...shapesAt(seconds)]];
  const view = cast(light, shapes);
  return [...light.weights].flatMap((share, ray) =>
    shapes[view.shape[ray]]?.person ? { share, mm: view.mm[ray] } : [],
  );
}

/**
 * A body that holds a person is a sample, and one that holds nobody is another. A person whom no body holds is looked
 * for in all of them together. A rest weighs more the longer it lasts, and less if the score would allow either answer.
 */
export function samplesOf(rests, story, weight) {
  const realAt = story.realAt ?? ((seconds) => seconds);
  return rests.flatMap(({ s, present, judgements }, index) => {
    const seconds = index + 1 < rests.length ? realAt(rests[index + 1].s) - realAt(s) : Infinity;
    const people = judgements.length > 0 ? peopleAt(story, s - 0.5) : [];
    const shareOf = (rays) => rays.reduce((sum, { share }) => sum + share, 0);
    const bodies = judgements.map(({ arrival, predecessors }) => {
      const { echoes, kind } = arrival.body;
      const isWithin = ({ mm }) =>
        kind === 'shadow' || (mm > echoes[0].mm - REACH_MM && mm < echoes.at(-1).mm + REACH_MM);
      return { share: shareOf(people.filter(isWithin)), hypotheses: hypothesesOf(arrival, predecessors) };
    });
    const sample = (alive, hypotheses, times) => ({
      alive,
      hypotheses,
      weight: times * weight * Math.min(Math.max((seconds / 16) ** 2, 0.08), 2),
    });
    const unsure = present === null ? 0.4 : 1;
    const all = bodies.flatMap(({ hypotheses }) => hypotheses);
    if (people.length === 0) return all.length > 0 ? sample(false, all, unsure) : [];
    const held = bodies.filter(({ share }) => share >= LEAST_SHARE);
    if (held.length === 0) return present ? sample(true, all, 1) : [];
    return bodies.flatMap(({ share, hypotheses }) => {
      if (share >= LEAST_SHARE) return sample(true, hypotheses, Math.max(unsure, 0.7));
      return share === 0 ? sample(false, hypotheses, 0.3) : [];
    });
  });
}

/** The weights that make the labels likeliest. Any one hypothesis of a sample may be the true one. */
export function fit(samples) {
  const cuesOf = {};
  for (const { name, values } of samples.flatMap(({ hypotheses }) => hypotheses))
    cuesOf[name] ??= ['bias', ...Object.keys(values)];
  const keys = Object.keys(STARTS).flatMap((name) => cuesOf[name].map((cue) => [name, cue]));
  const firstOf = (name) => keys.findIndex(([each]) => each === name);
  const data = samples.map(({ hypotheses, ...sample }) => ({
    ...sample,
    rows: hypotheses.map(({ name, given, values }) => ({
      given,
      first: firstOf(name),
      x: Float64Array.of(1, ...Object.values(values)),
      p: 0,
    })),
  }));
  const weights = Float64Array.from(keys, ([name, cue]) => STARTS[name][cue] ?? 0);
  const [mean, power] = [new Float64Array(keys.length), new Float64Array(keys.length)];
  for (let round = 1; round <= ADAM.rounds; round++) {
    const slopes = weights.map((weight, at) =>
      keys[at][1] === 'bias' ? 0 : (LASSO * weight) / Math.hypot(weight, 0.03),
    );
    for (const { alive, weight, rows } of data) {
      let none = 1;
      for (const row of rows) {
        let odds = 0;
        for (let at = 0; at < row.x.length; at++) odds += weights[row.first + at] * row.x[at];
        row.p = 1 / (1 + Math.exp(-Math.min(odds, 20)));
        none *= 1 - row.given * row.p;
      }
      const byNone = weight * (alive ? 1 / (1 - none + WRONG_LABELS / 10) : -1 / (none + WRONG_LABELS));
      for (const { given, first, x, p } of rows) {
        const byOdds = (-byNone * none * given * p * (1 - p)) / (1 - given * p);
        for (let at = 0; at < x.length; at++) slopes[first + at] += byOdds * x[at];
      }
    }
    slopes.forEach((slope, at) => {
      mean[at] += 0.1 * (slope - mean[at]);
      power[at] += Math.max(0.01, 1 / round) * (slope ** 2 - power[at]);
      weights[at] -= (ADAM.rate * (1 - round / ADAM.rounds) * mean[at]) / Math.sqrt(power[at] + 1e-9);
    });
  }
  const fitted = Object.fromEntries(Object.keys(STARTS).map((name) => [name, {}]));
  keys.forEach(([name, cue], at) => {
    if (cue === 'bias' || Math.abs(weights[at]) >= LEAST_WEIGHT) fitted[name][cue] = Number(weights[at].toFixed(2));
  });
  return fitted;
}

export async function write(weights, path) {
  const head =
    '// Written by `npm run fit-presence`. Each weight is what one unit of a cue adds to the logarithm of the odds.';
  const text = `${head}\nexport const WEIGHTS = ${JSON.stringify(weights)};\n`;
  writeFileSync(path, await format(text, { ...(await resolveConfig(path)), parser: 'typescript' }));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const samples = [];
  for (const { kinds, seeds, weight } of STORIES) {
    for (const kind of kinds) {
      const tell = kind === 'drawn' ? KINDS[kind] : hurried(KINDS[kind]);
      for (let seed = seeds[0]; seed <= seeds[1]; seed++) {
        const film = filmed(kind, seed, { rays: RAYS }, tell);
        samples.push(...samplesOf(restsOf(film), film.story, weight));
      }
      console.error(`${kind}: ${samples.length} rests so far`);
    }
  }
  await write(fit(samples), fileURLToPath(new URL('../src/presence/weights.ts', import.meta.url)));
}
