import type { Echo } from '../difference/axis.ts';
import { LIKELY } from '../difference/contrast.ts';
import { echoesOf, lightAround, sceneOf, sizeOf, type Body } from '../difference/echoes.ts';
import { DIM_STIR, STIR, type Moment, type MotionDetector } from '../difference/motion.ts';
import { beyondWindow, isNear, peopleOf, UNCOVERED_MM } from './bodies.ts';
import type { Foreground } from './foreground.ts';
import { withoutIgnored, type Ignored } from './ignored.ts';

/** Six seconds at the usual budgets. */
export const MOST_STEPS = 48;
/** A moment with less contrast than this shows nothing to follow. */
const LEAST_CONTRAST = 1.5;
const DIM_CONTRAST = 7;
/** A dim mover can be followed for a few moments past the last plain one. */
const TRAILING_MOMENTS = 2;
/** Light that is lost this far in front of a gain, and half as strong, has uncovered it. */
const IN_FRONT_MM = 200;
/** A sighting is noise unless a neighbour is within this distance, and as much again as a walker covers between them. */
const Stride = { Mm: 150, MmPerMs: 1.2 } as const;
/** When a body shifts, this share of all change is within this distance of its echoes, and its gains and losses nearly cancel. */
const Shift = { Own: 0.7, WithinMm: 300, Net: 0.5 } as const;

/** One moment of a movement, seen from the rest in which it ended. What was left behind does not show in that. */
export interface Step extends Moment {
  contrast: number;
  changes: readonly Echo[];
  mover: Echo | undefined;
}

export interface Movement {
  steps: readonly Step[];
  /** The time since its last step. */
  restMs: number;
  /** For how long something has moved clear of the room's surfaces, as a walker does and a robot on the floor does not. */
  foreignMs: number;
}

/** The brightest body that a moment had and the rest lacks, other than fixed things that were in plain view then. */
function moverIn(changes: readonly Echo[], shadows: readonly Echo[]): Echo | undefined {
  const losses = changes.filter(({ rate }) => rate < 0);
  const isOwn = ({ mm, rate }: Echo): boolean =>
    Math.max(-lightAround(losses, 0, mm - IN_FRONT_MM), -lightAround(shadows, mm, UNCOVERED_MM)) < rate / 2;
  return peopleOf(changes.filter(isOwn)).sort((a, b) => b.rate - a.rate)[0];
}

/** The moments from a time on, up to the last one that differs from the present rest. */
export function stepsOf(
  { moments, contrast, steady }: MotionDetector,
  foreground: Foreground,
  from: number,
  ignored: Ignored,
): Step[] {
  const raw = moments.filter(({ at }) => at >= from);
  // A dim moment is averaged with its neighbours, unless one of them is far brighter.
  const alone = raw.map(({ view }) => contrast.compare(view, steady, DIM_STIR));
  const averaged = raw.map((moment, index) => {
    const around = [index - 1, index + 1].filter((at) => alone[at] < DIM_CONTRAST && alone[index] < DIM_CONTRAST);
    return { ...moment, view: around.reduce((sum, at) => sum.add(raw[at].view), moment.view.clone()) };
  });
  const scene = { view: steady, echoes: sceneOf(contrast, steady) };
  const seen = averaged.map((moment) => {
    const own = contrast.compare(moment.view, steady, DIM_STIR);
    const all = own > LEAST_CONTRAST ? echoesOf(contrast, moment.view, scene, STIR) : [];
    const changes = withoutIgnored(all, scene.echoes, ignored);
    return { ...moment, changes, contrast: all.length > 0 && changes.length === 0 ? 0 : own };
  });
  // A dim mover's last motion is noticed late or not at all, so the moments themselves say when it ended.
  const plain = seen.findLastIndex(
    (each, index) => each.contrast > LIKELY && !(seen[index - 1]?.contrast < LEAST_CONTRAST),
  );
  if (plain < 0) return [];
  // A loss is a shadow if a body stands before it, or if some of its light is left: its caster may be too dark to show.
  const shadows = foreground.changes.filter(({ mm, rate }) =>
    foreground.bodies.length > 0
      ? rate < 0 && mm > foreground.bodies[0].mm
      : rate < 0 && lightAround(scene.echoes, mm, UNCOVERED_MM) > -rate / 4,
  );
  const steps = seen
    .slice(0, plain + TRAILING_MOMENTS + 1)
    .map((step): Step => ({ ...step, changes: beyondWindow(step.changes), mover: moverIn(step.changes, shadows) }));
  const follows = (one: Step, other?: Step): boolean =>
    Math.abs((one.mover?.mm ?? NaN) - (other?.mover?.mm ?? NaN)) <
    Stride.Mm + Stride.MmPerMs * Math.abs(one.at - (other?.at ?? 0));
  const followed = steps.map((step, index) =>
    follows(step, steps[index - 1]) || follows(step, steps[index + 1]) ? step : { ...step, mover: undefined },
  );
  const last = followed.findLastIndex(({ mover }) => mover);
  return followed.slice(0, Math.max(plain, last) + 1).slice(-MOST_STEPS);
}

const sumOf = <Each>(all: readonly Each[], valueOf: (each: Each) => number): number =>
  all.reduce((sum, each) => sum + valueOf(each), 0);

/**
 * Whether a movement was this body's own: it shifted where it is, and nobody came. A moment often shows only the gain of a
 * small lean, so its `outcome` is the better witness of the loss, where that is known.
 */
export function isShiftOf(body: Body, steps: readonly Step[], outcome?: readonly Echo[]): boolean {
  const ownOf = (echoes: readonly Echo[]): Echo[] => echoes.filter(({ mm }) => isNear(body.echoes, mm, Shift.WithinMm));
  const lightOf = (echoes: readonly Echo[]): number => sumOf(echoes, ({ rate }) => Math.abs(rate));
  // Someone who leans towards the sensor gets brighter, and keeps their size.
  const netOf = (echoes: readonly Echo[]): number => Math.abs(sumOf(ownOf(echoes), sizeOf));
  const cancel = (all: (readonly Echo[])[]): boolean =>
    sumOf(all, netOf) < Shift.Net * sumOf(ownOf(all.flat()), (echo) => Math.abs(sizeOf(echo)));
  const changes = steps.map((step) => step.changes);
  return (
    lightOf(ownOf(changes.flat())) > Shift.Own * lightOf(changes.flat()) &&
    changes.every((each) => netOf(each) < Shift.Net * sizeOf(body)) &&
    (cancel(changes) || (outcome !== undefined && cancel([outcome])))
  );
}
