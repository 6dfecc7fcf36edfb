import type { Echo } from '../difference/axis.ts';
import { LIKELY } from '../difference/contrast.ts';
import { echoesOf, sizeOf, type Scene } from '../difference/echoes.ts';
import { isNear, peopleOf, UNCOVERED_MM, type Sight } from './sight.ts';
import { View } from '../difference/view.ts';
import { STIR, type Watch } from '../difference/watch.ts';

/** The ending of a movement takes about this long. Its mover must be followed to within this of its last plain moment. */
const Span = { EndingMs: 1250, LostMs: 400 } as const;
/** A moment with less contrast than this shows nothing to follow. */
const LEAST_CONTRAST = 1.5;
/** A sighting is noise if it is this far from both its neighbours, or from the middle of the path. */
const Stray = { StepMm: 300, Mm: 900 } as const;
/** Light that is lost this far in front of a gain, and half as strong, has uncovered it. */
const IN_FRONT_MM = 200;
/** Below the first share of their size a mover is only a trailing arm. Below the second they have begun to fade. */
const Share = { Trailing: 0.2, Fading: 0.75 } as const;
/** A path with fewer sightings, or of something smaller, is noise. */
const Least = { Sightings: 3, Size: 0.01 } as const;
/** Half a second, which is enough to show a dim body. */
const EARLY_MOMENTS = 4;

interface Sighting extends Echo {
  at: number;
}

/** How the last thing that moved was lost to view, or came to rest. */
export interface Path {
  size: number;
  /** Where the ending began, and where they were last seen. */
  fromMm: number;
  toMm: number;
  fadeMs: number;
  /** How the scene differed a few seconds before. */
  before: Echo[];
}

const middleOf = (sightings: Sighting[]): number =>
  sightings.map(({ mm }) => mm).sort((a, b) => a - b)[sightings.length >> 1];

/** The brightest body that a moment had and the resting scene lacks, other than fixed things that were in plain view. */
function moverIn(changes: readonly Echo[], shadows: readonly Echo[]): Echo | undefined {
  const lostBefore = (mm: number): number =>
    changes.reduce((sum, echo) => sum - (echo.mm < mm - IN_FRONT_MM ? Math.min(echo.rate, 0) : 0), 0);
  const lostAt = (mm: number): number =>
    shadows.reduce((sum, echo) => sum - (Math.abs(echo.mm - mm) <= UNCOVERED_MM ? echo.rate : 0), 0);
  const own = changes.filter(({ mm, rate }) => Math.max(lostBefore(mm), lostAt(mm)) < rate / 2);
  return peopleOf(own).sort((a, b) => b.rate - a.rate)[0];
}

function sightingsOf(scene: Scene, { bodies, changes }: Sight, { moments, contrast }: Watch): Sighting[] {
  // A dim mover's last motion is noticed late or not at all, so the moments themselves say when it ended.
  const contrasts = moments.map(({ view }) => contrast.compare(view, scene.view, STIR));
  const plain = contrasts.findLastIndex((own, index) => own > LIKELY && contrasts[index - 1] > LEAST_CONTRAST);
  const plainAt = moments[plain]?.at;
  // A loss is a shadow if a body stands before it, or if some of its light is left: its caster may be too dark to show.
  const isShadow = ({ mm, rate }: Echo): boolean =>
    rate < 0 &&
    (bodies.length > 0
      ? mm > bodies[0].mm
      : isNear(
          scene.echoes.filter((echo) => echo.rate > -rate / 4),
          mm,
          UNCOVERED_MM,
        ));
  const shadows = changes.filter(isShadow);
  const all = moments.flatMap(({ view, at }, index) => {
    const within = at > plainAt - Span.EndingMs - Span.LostMs && at < plainAt + Span.LostMs;
    const mover =
      within && contrasts[index] > LEAST_CONTRAST && moverIn(echoesOf(contrast, view, scene, STIR), shadows);
    return mover ? { mm: mover.mm, rate: mover.rate, at } : [];
  });
  const steps = all.filter(({ mm }, index) =>
    [all[index - 1], all[index + 1]].some((other) => Math.abs(mm - other?.mm) < Stray.StepMm),
  );
  const endAt = steps.at(-1)?.at ?? -Infinity;
  const ending = endAt >= plainAt - Span.LostMs ? steps.filter(({ at }) => at >= endAt - Span.EndingMs) : [];
  return ending.filter(({ mm }) => Math.abs(mm - middleOf(ending)) < Stray.Mm);
}

/** Looks back from the resting scene. Against that, and not the background, what was left behind does not show. */
export function pathTo(scene: Scene, sight: Sight, watch: Watch): Path | undefined {
  const all = sightingsOf(scene, sight, watch);
  // The second largest, since any one may be wrong.
  const size = all.map(sizeOf).sort((a, b) => b - a)[1];
  if (all.length < Least.Sightings || size < Least.Size) return undefined;
  const path = all.filter((sighting) => sizeOf(sighting) > Share.Trailing * size);
  const [previous, last] = path.slice(-2);
  const early = watch.moments.slice(0, EARLY_MOMENTS).reduce((sum, { view }) => sum.add(view), new View(watch.axis));
  return {
    before: echoesOf(watch.contrast, early, scene, STIR),
    size,
    fromMm: middleOf(path.slice(0, path.length < 2 * Least.Sightings ? 1 : Least.Sightings)),
    toMm: (previous.mm + last.mm) / 2,
    fadeMs: last.at - (path.findLast((sighting) => sizeOf(sighting) >= Share.Fading * size) ?? last).at,
  };
}
