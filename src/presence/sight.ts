import type { Echo } from '../difference/axis.ts';
import type { Background } from './background.ts';
import { CERTAIN, LIKELY } from '../difference/contrast.ts';
import { BODY_GAP_MM, bodiesOf, sizeOf, type Body } from '../difference/echoes.ts';
import type { Watch } from '../difference/watch.ts';

/** Anything real this near floods the sensor. With less light than this, in kcps a SPAD, it is dirt on the window. */
export const Window = { Mm: 130, MostRate: 200, MostShare: 0.3 } as const;
/** Beside the largest echo or body, one with less than this share of its size, and of its light, is an error of the fit. */
const LEAST_SHARE = 0.15;
/** A tenth of the view in the darkest cloth is larger than the first. Only an alias is as large as the second. */
const Size = { Least: 0.002, Most: 3 } as const;
/**
 * A sketch of the room lacks what was faint or far, and each pulse's tail. So against one only a plain change counts,
 * and a newcomer must be the brighter until this many frames of a timing are in.
 */
const Plain = { LeastRate: 0.5, MostMm: 2700, Frames: 12 } as const;
/** With this contrast, and so soon after a motion, the newest two frames place someone, and an average would only lag. */
const Agile = { Contrast: 20, MostFrames: 5 } as const;
/** Light that is gained this near to a fixed echo can be that echo, less hidden than before. */
export const UNCOVERED_MM = 130;

/** What differs from the background in one frame. */
export interface Sight {
  /** Someone is in view, though they may show only by their shadow. */
  someone: boolean;
  contrast: number;
  changes: readonly Echo[];
  /** Nearest first. */
  bodies: readonly Body[];
}

export const NOBODY: Sight = { someone: false, contrast: 0, changes: [], bodies: [] };

export const isNear = (echoes: readonly Echo[], mm: number, withinMm: number): boolean =>
  echoes.some((echo) => Math.abs(echo.mm - mm) <= withinMm);

/** Whether light from a distance counts for nothing. */
export type Ignored = (mm: number) => boolean;

const dwarfs = (one: Echo, other: Echo): boolean =>
  other.rate < LEAST_SHARE * one.rate && (other.mm < one.mm || sizeOf(other) < LEAST_SHARE * sizeOf(one));
const majorOf = <Each extends Echo>(all: Each[]): Each[] =>
  all.filter((each) => !all.some((other) => dwarfs(other, each)));

/** The bodies among these echoes that could be people. */
export function peopleOf(echoes: readonly Echo[]): Body[] {
  const all = bodiesOf(majorOf(echoes.filter(({ mm, rate }) => mm > Window.Mm || rate > Window.MostRate)));
  return majorOf(
    all.filter((body) => sizeOf(body) < Size.Most && (sizeOf(body) > Size.Least || body.rate > Window.MostRate)),
  );
}

const net = (echoes: readonly Echo[]): number => echoes.reduce((sum, { rate }) => sum + rate, 0);

export const isPlain = ({ mm, rate }: Echo, frames: number): boolean =>
  mm > Window.Mm && mm < Plain.MostMm && Math.abs(rate) > Plain.LeastRate * Math.max(Plain.Frames / frames, 1);

export function look(watch: Watch, background: Background, before: Sight, ignored: Ignored): Sight {
  const { steady, recent, latest } = watch;
  const [long, short] = [background.contrastOf(steady), background.contrastOf(recent)];
  const contrast = Math.max(long, short);
  if (contrast < (before.someone ? LIKELY : CERTAIN)) return NOBODY;
  const agile =
    !steady.whole || (steady.frames[0] < Agile.MostFrames && short > Agile.Contrast && !background.sketched);
  const changes = background.changesIn(agile ? latest : long < short ? recent : steady);
  // What moves in an ignored band also hides and uncovers what is behind it, and leaves errors of the fit.
  const screen = changes.filter(({ mm }) => ignored(mm));
  const isOfScreen = (body: Echo): boolean =>
    screen.some(
      ({ mm, rate }) =>
        body.rate < (Math.abs(body.mm - mm) < BODY_GAP_MM ? 1 : LEAST_SHARE) * Math.abs(rate) ||
        (body.mm > mm && isNear(background.echoes, body.mm, UNCOVERED_MM)),
    );
  const bodies = peopleOf(changes).filter((body) => !ignored(body.mm) && !isOfScreen(body));
  if (background.sketched) {
    const lightBefore = (mm: number): number => net(background.echoes.filter((echo) => echo.mm < mm));
    const frames = before.someone ? Plain.Frames : steady.frames[0];
    const plain = bodies.filter((body) => isPlain(body, frames) && body.rate > LEAST_SHARE * lightBefore(body.mm));
    return { someone: plain.length > 0, contrast, changes, bodies: plain };
  }
  // A shadow leaves the window's own light alone. Dirt adds to that, and a fault of gain takes from it too.
  const atWindow = Math.abs(net(changes.filter(({ mm }) => mm <= Window.Mm)));
  const shadow = screen.length === 0 && atWindow <= -Window.MostShare * net(changes);
  return { someone: bodies.length > 0 || shadow, contrast, changes, bodies };
}
