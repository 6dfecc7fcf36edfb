import type { Echo } from '../difference/axis.ts';
import { CERTAIN, LIKELY } from '../difference/contrast.ts';
import { BODY_GAP_MM, bodiesOf, lightAround, sizeOf, type Body } from '../difference/echoes.ts';
import type { MotionDetector } from '../difference/motion.ts';
import { isPlain, type Background } from './background.ts';

/**
 * Anything real this near floods the sensor. With less light than `MostRate`, in kcps a SPAD, it is dirt on the window,
 * unless it is brighter than dirt usually is and hides most of the room.
 */
export const Window = { Mm: 130, MostRate: 200, MostShare: 0.3, UsualRate: 40, MostHidden: 0.7 } as const;
/** Beside the largest echo or body, one with less than this share of its size, and of its light, is an error of the fit. */
const LEAST_SHARE = 0.15;
/** The misfit of a strong change shows as a faint body a period further, which is beyond this. */
const ALIAS_MM = 3200;
/** A tenth of the view in the darkest cloth is larger than the first. Only an alias is as large as the second. */
const Size = { Least: 0.002, Most: 3 } as const;
/** With this contrast, and so soon after a motion, the newest two frames place someone, and an average would only lag. */
const Agile = { Contrast: 20, MostFrames: 5 } as const;
/** Light that is gained this near to a fixed echo can be that echo, less hidden than before. */
export const UNCOVERED_MM = 130;
/** The room's own surfaces move within this distance, and lose at most this share of all light by it. */
const Own = { WithinMm: 300, MostLost: 0.2 } as const;
/** What moves in an ignored band hides up to this many times its own size, if it is darker than what is behind. */
const MOST_HIDDEN = 4;
/** With nobody about, a surface that moves by a few times this many mm is in a draught, and one that sways in a gust. */
const Draught = { Mm: 8, Sway: 20 } as const;
/** The contrast that is enough for someone who has only just gone. Noise reaches it after one visit in some thousands. */
const RETURNING = 4.5;
/**
 * A difference with this contrast in two moments running is no lamp that was switched, so the light can be taken for even.
 * A real part's groups also wander by half a percent of the room's light. Over this rate that shows, and so does anyone.
 */
const Lasting = { Contrast: 1.5, MostRate: 25 } as const;

/** What differs from the background. */
export interface Foreground {
  /** Someone is in view, though they may show only by their shadow. */
  someone: boolean;
  /** It is more than the room's own surfaces on the move. */
  foreign: boolean;
  contrast: number;
  changes: readonly Echo[];
  /** Nearest first. */
  bodies: readonly Body[];
}

export const NOBODY: Foreground = { someone: false, foreign: false, contrast: 0, changes: [], bodies: [] };

export const isNear = (echoes: readonly Echo[], mm: number, withinMm: number): boolean =>
  echoes.some((echo) => Math.abs(echo.mm - mm) <= withinMm);

export const beyondWindow = (echoes: readonly Echo[]): Echo[] => echoes.filter(({ mm }) => mm > Window.Mm);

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

/** Whether a faint body is only the misfit of a strong change: at the edge of a loss, or a period further. */
export const isMisfit = ({ mm, rate }: Echo, changes: readonly Echo[]): boolean =>
  changes.some(
    (echo) =>
      rate < LEAST_SHARE * Math.abs(echo.rate) &&
      (mm > ALIAS_MM || (echo.rate < 0 && Math.abs(echo.mm - mm) <= UNCOVERED_MM)),
  );

/** The light that is lost, as bodies. Each has its light as a positive rate. */
export const shadowsOf = (changes: readonly Echo[]): Body[] =>
  bodiesOf(beyondWindow(changes).map(({ mm, rate }) => ({ mm, rate: -rate })));

/** The changes in ignored bands, with the errors of their fit and what they hide and uncover of the `fixed` echoes. */
export function ignoredOf(changes: readonly Echo[], fixed: readonly Echo[], ignored: Ignored): Echo[] {
  const within = changes.filter(({ mm }) => ignored(mm));
  // What only swings to and fro hides as much as before.
  const net = Math.abs(within.reduce((sum, echo) => sum + sizeOf(echo), 0));
  return changes.filter((echo) =>
    within.some(
      ({ mm, rate }) =>
        Math.abs(echo.rate) <= (Math.abs(echo.mm - mm) < BODY_GAP_MM / 2 ? 1 : LEAST_SHARE) * Math.abs(rate) ||
        (echo.mm > mm && isNear(fixed, echo.mm, UNCOVERED_MM) && Math.abs(sizeOf(echo)) < MOST_HIDDEN * net),
    ),
  );
}

/** What makes a faint difference likelier from a person than from noise or a lamp. */
interface Expectation {
  /** Someone was in view at the last look. */
  someone: boolean;
  /** Someone has just been about, who may have sunk into a sofa or be coming back. */
  lately: boolean;
  /** Ranging follows a mover. */
  isRanged: boolean;
}

export function foregroundOf(
  { steady, recent, latest, moments, contrast: comparer }: MotionDetector,
  background: Background,
  { someone, lately, isRanged }: Expectation,
  ignored: Ignored,
): Foreground {
  const { tolerance } = background;
  const even = { ...tolerance, evenLight: true };
  const room = lightAround(beyondWindow(background.echoes), 0);
  const lasts =
    room < Lasting.MostRate &&
    moments.slice(-2).every(({ view }) => comparer.compare(view, background.view, even) > Lasting.Contrast);
  const evenLight = isRanged || lasts;
  const long = comparer.compare(steady, background.view, evenLight || (someone && lately) ? even : tolerance);
  const short = comparer.compare(recent, background.view, evenLight ? even : tolerance);
  const contrast = Math.max(long, short);
  const certain = lately ? RETURNING : CERTAIN;
  if (contrast < (someone ? LIKELY : certain)) return NOBODY;
  const agile =
    !steady.whole || (steady.frames[0] < Agile.MostFrames && short > Agile.Contrast && !background.sketched);
  const plainest = long < short ? recent : steady;
  const all = background.changesIn(agile ? latest : plainest);
  const left = ignoredOf(all, background.echoes, ignored);
  const changes = all.filter((echo) => !left.includes(echo));
  const bodies = peopleOf(changes).filter(({ mm }) => !ignored(mm));
  if (background.sketched) {
    const [frames, share] = someone ? [Infinity, LEAST_SHARE / 2] : [steady.frames[0], LEAST_SHARE];
    const plain = bodies.filter(
      (body) => isPlain(body, frames) && body.rate > share * lightAround(background.echoes, 0, body.mm - 1),
    );
    return plain.length > 0 ? { someone: true, foreign: true, contrast, changes, bodies: plain } : NOBODY;
  }
  // A shadow leaves the window's own light alone. Dirt adds to that, and a fault of gain takes from it too.
  const lost = -lightAround(changes, 0);
  const atWindow = lightAround(changes, 0, Window.Mm);
  const isCovered = atWindow > Window.UsualRate && lost + atWindow > Window.MostHidden * room;
  const shadow = left.length === 0 && (isCovered || Math.abs(atWindow) <= Window.MostShare * lost);
  if (bodies.length === 0 && !shadow) return NOBODY;
  const foreign =
    bodies.some(
      (body) => body.rate > lightAround(background.echoes, body.mm, Own.WithinMm) && !isMisfit(body, changes),
    ) || lost > Own.MostLost * room;
  const draught = {
    ...tolerance,
    evenLight,
    gust: Draught.Sway,
    mm: Math.max(tolerance.mm, lately ? 0 : Draught.Mm),
  };
  const isDraught =
    !(someone && lately) && comparer.compare(plainest, background.view, draught) < (foreign ? LIKELY : certain);
  return isDraught ? NOBODY : { someone: true, foreign, contrast, changes, bodies };
}
