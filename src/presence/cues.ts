import type { Echo } from '../difference/axis.ts';
import { lightAround, sizeOf, type Body } from '../difference/echoes.ts';
import { clamp } from '../ranging/numbers.ts';
import { isShiftOf, moverSize, sizeOfMover, stepsBefore, type Path, type Step } from './movement.ts';

/** A body, and the probability that it was alive. */
export interface Earlier {
  body: Body;
  alive: number;
}

/** What a body at rest may have been before. */
export interface Predecessor extends Earlier {
  /** How many rests lie between. */
  age: number;
  /** How much its light has changed since, as a share of that light. */
  change: number;
}

/** All that is known of a body as it comes to rest. */
export interface Arrival {
  body: Body;
  /** The empty room's echoes, and how the rest differs from them. Neither has the window's. */
  fixed: readonly Echo[];
  changes: readonly Echo[];
  contrast: number;
  steps: readonly Step[];
  path: Path | undefined;
  /** For how long something has moved clear of the room's surfaces, as a walker does and a robot on the floor does not. */
  foreignMs: number;
  /** The bodies of the rest before. */
  before: readonly Earlier[];
}

/** The sizes of a person who is plainly in view, and of the least that can be told from noise. */
const Size = { Person: 0.1, Least: 0.003 } as const;
/** The unit of the distances below. It is about the depth of a body. */
const DEPTH_MM = 300;

/** The logarithm of a ratio, which counts up to a factor of 30 either way. */
const logOf = (ratio: number): number => Math.log(clamp(ratio || 0, 1 / 30, 30));
const depths = (mm: number): number => clamp(mm / DEPTH_MM, -3, 3);
const sum = <Each>(all: readonly Each[], of: (each: Each) => number): number =>
  all.reduce((total, each) => total + of(each), 0);
const lossesOf = (echoes: readonly Echo[]): Echo[] => echoes.filter(({ rate }) => rate < 0);
const gainsOf = (echoes: readonly Echo[]): Echo[] => echoes.filter(({ rate }) => rate > 0);
const most = (steps: readonly Step[], of: (step: Step) => number): number => Math.max(0, ...steps.map(of));

const endingOf = ({ steps }: Arrival): Step[] => stepsBefore(steps, steps.at(-1)?.at ?? 0);
/** The share of a body's light that a step lacks. */
const lackOf = ({ mm, rate }: Body, { changes }: Step): number => -lightAround(lossesOf(changes), mm, 200) / rate;
/** A cue that is 0 unless a mover was followed. */
const ofPath =
  (cue: (path: Path, body: Body, arrival: Arrival) => number) =>
  (arrival: Arrival): number =>
    arrival.path ? cue(arrival.path, arrival.body, arrival) : 0;

/**
 * What speaks for or against a body's being alive, by the words that the live view shows. Each is a number of about ±1,
 * and sizes are reflectance times the share of the view.
 */
export const CUES = {
  // The body itself.
  size: ({ body }) => logOf(sizeOf(body) / Size.Person),
  'smaller than a person': ({ body }) => Math.max(-0.4 - logOf(sizeOf(body) / Size.Person), 0),
  distance: ({ body }) => Math.min(body.mm / 1000, 4) - 1.5,
  contrast: ({ contrast }) => logOf(contrast / 40),
  'share of the change': ({ body, changes }) =>
    logOf(body.rate / Math.max(body.rate, ...changes.map(({ rate }) => Math.abs(rate)))),
  'furniture there': ({ body, fixed }) =>
    logOf(sizeOf({ mm: body.mm, rate: lightAround(fixed, body.mm, 1.5 * DEPTH_MM) }) / Size.Person),
  shadow: ({ changes }) => logOf(-sum(lossesOf(changes), sizeOf) / Size.Person),
  'stands clear': ({ body, fixed }) => logOf(body.rate / lightAround(fixed, body.mm, 200)) / 2,
  depth: ({ body }) =>
    3 * depths(Math.sqrt(sum(body.echoes, ({ mm, rate }) => rate * (mm - body.mm) ** 2) / body.rate)),
  'light lost in front': ({ body, changes }) =>
    logOf(
      (-sum(
        lossesOf(changes).filter(({ mm }) => mm < body.mm),
        sizeOf,
      ) /
        sizeOf(body)) *
        10 +
        1,
    ),
  'light uncovered behind': ({ body, changes }) =>
    logOf(
      sum(
        gainsOf(changes).filter(({ mm }) => mm > body.echoes[body.echoes.length - 1].mm),
        sizeOf,
      ) *
        30 +
        1,
    ),

  // The last mover.
  'mover followed': ofPath(() => 1),
  'mover lost far from it': ofPath(({ toMm }, body) =>
    depths(
      Math.min(
        ...[body, ...body.echoes].filter(({ rate }) => rate > body.rate / 8).map(({ mm }) => Math.abs(mm - toMm)),
      ),
    ),
  ),
  'mover lost behind it': ofPath(({ toMm }, { mm }) => depths(Math.max(toMm - mm, 0))),
  'mover closed in': ofPath(({ fromMm, wholeMm }, { mm }) => depths(Math.abs(mm - fromMm) - Math.abs(mm - wholeMm))),
  'mover still closing in': ofPath(
    ({ wholeMm, toMm }, { mm }) => 2 * depths(Math.abs(mm - wholeMm) - Math.abs(mm - toMm)),
  ),
  'mover was larger': ofPath(({ size }, body) => Math.max(logOf(size / sizeOf(body)), 0)),
  'mover faded slowly': ofPath(
    ({ size, steps, at }) => (at - (steps.findLast((step) => moverSize(step) >= 0.75 * size)?.at ?? at)) / 400,
  ),
  'it moved after the mover': ofPath(({ at }, _, { steps }) => Math.min((steps[steps.length - 1].at - at) / 1000, 2)),
  'it was there before the mover went': ofPath(({ size }, body, { steps }) => {
    const after = steps.slice(steps.findLastIndex((step) => lackOf(body, step) > 0.4) + 1);
    return Math.log1p(sum(after, (step) => Math.min(moverSize(step) / size, 1)));
  }),
  'more light there just before': ofPath(({ steps }, { mm, rate }) =>
    clamp(sum(steps.slice(-4), ({ changes }) => lightAround(changes, mm, 200)) / rate / 4, 0, 2),
  ),

  // The end of the movement.
  'slow ending': (arrival) => {
    const steps = endingOf(arrival);
    const peak = most(steps, ({ contrast }) => contrast);
    return ((steps.at(-1)?.at ?? 0) - (steps.findLast(({ contrast }) => contrast >= 0.75 * peak)?.at ?? 0)) / 400;
  },
  'light was added': (arrival) => {
    const changes = endingOf(arrival).flatMap((step) => step.changes);
    return sum(changes, sizeOf) / sum(changes, (echo) => Math.abs(sizeOf(echo))) || 0;
  },
  'strong ending': (arrival) => logOf(most(endingOf(arrival), ({ contrast }) => contrast) / 20),
  'its light came last': (arrival) => {
    const steps = endingOf(arrival);
    return Math.min(sum(steps, (step) => lackOf(arrival.body, step)) / steps.length || 0, 2);
  },
  'mover hid the room': (arrival) =>
    logOf(
      (10 * most(endingOf(arrival), ({ changes }) => -lightAround(lossesOf(changes), 0))) /
        lightAround(arrival.fixed, 0),
    ),

  // The whole movement, and what went before.
  'size of the mover': ({ steps }) => logOf(sizeOfMover(steps) / Size.Person),
  'its light is new': ({ body, steps }) => Math.min(sum(steps.slice(0, 3), (step) => lackOf(body, step)) / 3, 1),
  'someone has walked in': ({ foreignMs }) => Math.min(Math.log((foreignMs + 200) / 2000), 0),
  'mover travelled': ({ steps }) => {
    const places = steps.flatMap(({ mover }) => mover?.mm ?? []).sort((a, b) => a - b);
    return depths(places[places.length - 2] - places[1] || 0);
  },
  'light that moved': ({ body, steps }) =>
    logOf(most(steps, ({ changes }) => lightAround(gainsOf(changes), 0)) / body.rate),
  'only a shift': ({ body, steps }) => Number(isShiftOf(body, steps)),
  'someone was there': ({ before }) => Math.max(0, ...before.map(({ alive }) => alive)),
  'larger than they were': ({ body, before }) =>
    before.length > 0
      ? logOf(sizeOf(body) / Math.max(Size.Least, ...before.map((each) => each.alive * sizeOf(each.body))))
      : 0,
} satisfies Record<string, (arrival: Arrival) => number>;

/** What speaks for or against a body's being the one that was there before. */
export const PREDECESSOR_CUES = {
  'its light has changed': (_, { change }) => Math.min(logOf(2 * change), 2),
  'it has moved': (body, was) => depths(Math.abs(body.mm - was.body.mm)),
  'it is further': (body, was) => depths(body.mm - was.body.mm),
  'it has grown': (body, was) => logOf(sizeOf(body) / sizeOf(was.body)),
  'others came between': (_, { age }) => Math.min(age, 1),
} satisfies Record<string, (body: Body, was: Predecessor) => number>;
