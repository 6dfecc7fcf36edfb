import type { Echo } from './axis.ts';
import type { Background } from './background.ts';
import { CERTAIN, LIKELY } from './contrast.ts';
import { bodiesOf, sizeOf, type Body } from './echoes.ts';
import type { Watch } from './watch.ts';

/** Anything real this near floods the sensor. With less light than this, in kcps a SPAD, it is dirt on the window. */
const Window = { Mm: 130, MostRate: 200, MostShare: 0.3 } as const;
/** Beside the largest body, one with less than this share of its size, and of its light, is an error of the fit. */
const LEAST_SHARE = 0.15;
/** Ten times the reflectance of anything. Only an alias is this large. */
const MOST_SIZE = 3;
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

/** The bodies among these echoes that could be people. */
export function peopleOf(echoes: readonly Echo[]): Body[] {
  const bodies = bodiesOf(echoes.filter(({ mm, rate }) => mm > Window.Mm || rate > Window.MostRate));
  const dwarfs = (one: Body, other: Body): boolean =>
    other.rate < LEAST_SHARE * one.rate && (other.mm < one.mm || sizeOf(other) < LEAST_SHARE * sizeOf(one));
  return bodies.filter((body) => sizeOf(body) < MOST_SIZE && !bodies.some((other) => dwarfs(other, body)));
}

export function look(
  { steady, recent, latest }: Watch,
  background: Background,
  before: Sight,
  ignored: Ignored,
): Sight {
  const [long, short] = [background.contrastOf(steady), background.contrastOf(recent)];
  const contrast = Math.max(long, short);
  if (contrast < (before.someone ? LIKELY : CERTAIN)) return NOBODY;
  const changes = background.changesIn(!steady.whole ? latest : long < short ? recent : steady);
  // What moves in an ignored band, or on the window, also hides and uncovers what is behind it.
  const screen = changes.find(({ mm }) => ignored(mm));
  const bodies = peopleOf(changes).filter(
    ({ mm }) => !ignored(mm) && !(screen && mm > screen.mm && isNear(background.echoes, mm, UNCOVERED_MM)),
  );
  // A shadow leaves the window's own light alone. Dirt adds to that, and a fault of gain takes from it too.
  const net = (echoes: readonly Echo[]): number => Math.abs(echoes.reduce((sum, { rate }) => sum + rate, 0));
  const shadow = !screen && net(changes.filter(({ mm }) => mm <= Window.Mm)) <= Window.MostShare * net(changes);
  return { someone: bodies.length > 0 || shadow, contrast, changes, bodies };
}
