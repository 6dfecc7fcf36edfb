// Which of a difference's echoes are bodies and shadows, and which are the window's light or errors of the fit.
import type { Echo } from '../difference/axis.ts';
import { bodiesOf, sizeOf, type Body } from '../difference/echoes.ts';

/**
 * Anything real this near floods the sensor. With less light than `MostRate`, in kcps a SPAD, it is dirt on the window,
 * unless it is brighter than dirt usually is and hides most of the room.
 */
export const Window = { Mm: 130, MostRate: 200, MostShare: 0.3, UsualRate: 40, MostHidden: 0.7 } as const;
/** Beside the largest echo or body, one with less than this share of its size, and of its light, is an error of the fit. */
export const LEAST_SHARE = 0.15;
/** Light that is gained this near to a fixed echo can be that echo, less hidden than before. */
export const UNCOVERED_MM = 130;
/** The misfit of a strong change shows as a faint body a period further, which is beyond this. */
const ALIAS_MM = 3200;
/** A tenth of the view in the darkest cloth is larger than the first. Only an alias is as large as the second. */
const Size = { Least: 0.002, Most: 3 } as const;

export const isNear = (echoes: readonly Echo[], mm: number, withinMm: number): boolean =>
  echoes.some((echo) => Math.abs(echo.mm - mm) <= withinMm);

export const beyondWindow = (echoes: readonly Echo[]): Echo[] => echoes.filter(({ mm }) => mm > Window.Mm);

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

/** Whether something that has gone was large enough to have hidden a body. */
export const isUncovered = (body: Body, changes: readonly Echo[]): boolean =>
  shadowsOf(changes).some((lost) => lost.mm < body.echoes[0].mm - UNCOVERED_MM && sizeOf(lost) > sizeOf(body) / 10);
