import type { Echo } from '../difference/axis.ts';
import type { Contrast, Projection } from '../difference/contrast.ts';
import { lightAround, sizeOf, type Body } from '../difference/echoes.ts';
import { STIR } from '../difference/motion.ts';
import type { View } from '../difference/view.ts';
import { clamp } from '../ranging/numbers.ts';
import type { Background } from './background.ts';
import type { RestingBody } from './belief.ts';
import { Window } from './bodies.ts';
import type { Movement, Step } from './movement.ts';

/** A body of an earlier rest. */
export interface Earlier {
  body: RestingBody;
  /** The probability. */
  alive: number;
  /** How much its light has changed since, as a share of that light. */
  change: number;
}

/** How a difference matches the body's own light, a shift of that by 1 mm, and the room's light behind it. */
type Matches = readonly Projection[];

/** All that is known of a body as it comes to rest. */
export interface Arrival extends Movement {
  body: RestingBody;
  /** The empty room's echoes, and how the rest differs from them. Neither has the window's. */
  fixed: readonly Echo[];
  changes: readonly Echo[];
  contrast: number;
  /** The rest against the empty room, and each step against the rest. */
  matches: { rest: Matches; steps: readonly Matches[] };
  /** The earlier rests of this visit, the latest first, and how this one differs from each. */
  rests: readonly { changes: readonly Echo[]; bodies: readonly Earlier[] }[];
}

/** An arrival as numbers of about ±1: how the body looks, what was there before, and each step of the movement. */
export interface Inputs {
  look: number[];
  past: number[];
  steps: number[][];
}

/** A profile gathers light at these distances from the body, closely enough to show a lean. */
const OFFSETS_MM = [-1200, -700, -400, -190, -64, 64, 190, 400, 700, 1200];
/** Further behind than this, light is not made up for distance. That would blow up the aliases of a bright mover. */
const BEHIND_MM = 400;
/** The light within this distance of a body is its own, and a body within that one may be what it was before. */
export const OWN_MM = 200;
const SAME_MM = 600;
/** Sizes are reflectance times the share of the view. Noise is about the first, and a person twice the second. */
const Size = { Noise: 0.01, Body: 0.05 } as const;
const USUAL_STEP_MS = 132;

/** For each match: how large its multiple can be, a multiple that is slight, and a usual standard deviation. */
const MATCH_SCALES = [
  { most: 2, slight: 1 / 3, range: 1.5, sigma: Math.exp(-2) },
  { most: 100, slight: 20, range: 1.5, sigma: 20 },
  { most: 0.5, slight: 0.03, range: 2, sigma: 0.05 },
];

/** A fit leaves out every echo that is weak in one moment. These say what a faint body did all the same. */
export function matchesOf(
  contrast: Contrast,
  body: RestingBody,
  rest: View,
  room: Background,
  steps: readonly Step[],
): Arrival['matches'] {
  const { axis } = contrast;
  const behind = room.echoes.filter(({ mm }) => mm > (body.kind === 'shadow' ? Window.Mm : body.mm + OWN_MM));
  const patterns = [axis.draw(body.echoes), axis.drawShift(body.echoes), axis.draw(behind)];
  const matchesIn = (view: View, reference = rest, tolerance = STIR): Matches => {
    contrast.prepare(view, reference, tolerance, true);
    return patterns.map((pattern) => contrast.project(pattern));
  };
  return { rest: matchesIn(rest, room.view, room.tolerance), steps: steps.map(({ view }) => matchesIn(view)) };
}

const precisionOf = ({ strength }: Projection, index: number): number => strength + MATCH_SCALES[index].most ** -2;
const multipleOf = (match: Projection, index: number): number =>
  Math.asinh(match.along / precisionOf(match, index) / MATCH_SCALES[index].slight) / MATCH_SCALES[index].range;
const surenessOf = (match: Projection, index: number): number =>
  Math.log(Math.sqrt(precisionOf(match, index)) * MATCH_SCALES[index].sigma) / 2;

const compressed = (size: number): number => Math.asinh(size / Size.Noise) / 2;

function profileOf(echoes: readonly Echo[], bodyMm: number): number[] {
  const sizes = OFFSETS_MM.map(() => 0);
  for (const { mm, rate } of echoes) {
    const offset = clamp(mm - bodyMm, OFFSETS_MM[0], -OFFSETS_MM[0]);
    const after = Math.max(
      OFFSETS_MM.findIndex((each) => each >= offset),
      1,
    );
    const share = (OFFSETS_MM[after] - offset) / (OFFSETS_MM[after] - OFFSETS_MM[after - 1]);
    const size = sizeOf({ mm: Math.min(mm, bodyMm + BEHIND_MM), rate });
    sizes[after - 1] += share * size;
    sizes[after] += (1 - share) * size;
  }
  return sizes.map(compressed);
}

/** The light of some echoes as a share of the room's. */
const shareOf = (echoes: readonly Echo[], { fixed }: Arrival): number =>
  Math.asinh((10 * Math.abs(lightAround(echoes, 0))) / (lightAround(fixed, 0) + 0.05)) / 2;
const lossesOf = (echoes: readonly Echo[]): Echo[] => echoes.filter(({ rate }) => rate < 0);
const logSizeOf = (body: Body): number => Math.log(Math.max(sizeOf(body), Size.Noise / 10) / Size.Body);

function lookOf(arrival: Arrival): number[] {
  const { body, changes, fixed, contrast, foreignMs, restMs, matches } = arrival;
  return [
    ...profileOf(changes, body.mm),
    ...profileOf(fixed, body.mm).map((size) => size / 2),
    logSizeOf(body) / 1.5,
    Math.min(body.mm / 1000, 4) - 1.7,
    Math.log(Math.max(contrast, 1) / 30),
    Number(body.kind === 'shadow'),
    Number(body.kind === 'uncovered'),
    shareOf(lossesOf(changes), arrival),
    Math.log((Math.min(foreignMs, 4000) + 200) / 2000),
    Math.min(restMs / 5000, 3) - 1,
    ...matches.rest.map(multipleOf),
    ...matches.rest.map(surenessOf),
  ];
}

/** What a body may have been: the likeliest near it in the latest rest, and the least changed in any before. */
export function predecessorsOf<Each extends Earlier>(
  body: RestingBody,
  rests: readonly { bodies: readonly Each[] }[],
): [Each | undefined, Each | undefined] {
  const [latest = [], ...older] = rests.map(({ bodies }) =>
    bodies.filter((was) => Math.abs(was.body.mm - body.mm) <= SAME_MM || [was.body.kind, body.kind].includes('shadow')),
  );
  return [latest.sort((a, b) => b.alive - a.alive)[0], older.flat().sort((a, b) => a.change - b.change)[0]];
}

/** Each earlier body is told twice, once as far as it was alive and once as far as it was a thing. */
function pastOf({ body, rests }: Arrival): number[] {
  const { changes = [], bodies = [] } = rests.at(0) ?? {};
  const lightOf = (weight: (alive: number) => number): Echo[] =>
    bodies.flatMap((was) => was.body.echoes.map(({ mm, rate }) => ({ mm, rate: rate * weight(was.alive) })));
  const likenessOf = (was: Earlier | undefined): number[] => {
    if (!was) return new Array<number>(8).fill(0);
    const likeness = [
      1,
      Math.log(clamp(2 * was.change, 1 / 30, 8)) / 2,
      clamp((was.body.mm - body.mm) / 300, -3, 3),
      clamp(logSizeOf(body) - logSizeOf(was.body), -3, 3) / 2,
    ];
    return [was.alive, 1 - was.alive].flatMap((weight) => likeness.map((value) => weight * value));
  };
  return [
    ...[lightOf((alive) => alive), lightOf((alive) => 1 - alive)].flatMap((light) => profileOf(light, body.mm)),
    Math.max(0, ...bodies.map(({ alive }) => alive)),
    ...predecessorsOf(body, rests).flatMap(likenessOf),
    ...profileOf(changes, body.mm),
  ];
}

function moverOf(mover: Echo, body: Body): number[] {
  const offset = clamp((mover.mm - body.mm) / BEHIND_MM, -3, 3);
  return [1, offset, Math.abs(offset), compressed(sizeOf(mover))];
}

/** Each step against the rest in which it ended, and against the empty room. */
function pathOf(arrival: Arrival): number[][] {
  const { body, steps, matches } = arrival;
  const stepMs = (steps.at(-1)?.at ?? 0) - (steps.at(-2)?.at ?? Infinity);
  return steps.map(({ changes, contrast, mover }, index) => [
    ...profileOf(changes, body.mm),
    ...profileOf([...changes, ...arrival.changes], body.mm),
    Math.log1p(Math.max(contrast, 0)) / 2,
    Math.asinh((2 * lightAround(changes, body.mm, OWN_MM)) / body.rate),
    shareOf(lossesOf(changes), arrival),
    shareOf(
      changes.filter(({ mm, rate }) => rate > 0 && mm > body.mm + OWN_MM),
      arrival,
    ),
    Math.log(Math.max(stepMs / USUAL_STEP_MS, 1)),
    ...(mover ? moverOf(mover, body) : [0, 0, 0, 0]),
    ...matches.steps[index].map(multipleOf),
  ]);
}

export const inputsOf = (arrival: Arrival): Inputs => ({
  look: lookOf(arrival),
  past: pastOf(arrival),
  steps: pathOf(arrival),
});
