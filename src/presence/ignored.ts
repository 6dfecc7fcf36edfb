// What a user's ignored bands take out of a difference.
import type { Echo } from '../difference/axis.ts';
import type { Contrast } from '../difference/contrast.ts';
import { BODY_GAP_MM, echoesOf, sceneOf, sizeOf } from '../difference/echoes.ts';
import { STIR } from '../difference/motion.ts';
import type { View } from '../difference/view.ts';
import { isNear, LEAST_SHARE, UNCOVERED_MM } from './bodies.ts';

/** What moves in an ignored band hides up to this many times its own size, if it is darker than what is behind. */
const MOST_HIDDEN = 4;

/** Whether light from a distance counts for nothing. */
export type Ignored = (mm: number) => boolean;

/** The changes in ignored bands, with the errors of their fit and what they hide and uncover of the `fixed` echoes. */
function ignoredOf(changes: readonly Echo[], fixed: readonly Echo[], ignored: Ignored): Echo[] {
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

/** The other changes. */
export function withoutIgnored(changes: readonly Echo[], fixed: readonly Echo[], ignored: Ignored): Echo[] {
  const left = ignoredOf(changes, fixed, ignored);
  return changes.filter((echo) => !left.includes(echo));
}

/** The ignored changes from one view to another. While the room is learned, all that the reference shows is taken as `fixed`. */
export function ignoredBetween(
  contrast: Contrast,
  view: View,
  reference: View,
  fixed: readonly Echo[] | undefined,
  ignored: Ignored,
): Echo[] {
  const echoes = sceneOf(contrast, reference);
  return ignoredOf(echoesOf(contrast, view, { view: reference, echoes }, STIR), fixed ?? echoes, ignored);
}
