import type { Echo } from './axis.ts';
import { echoesOf, sizeOf, type Scene } from './echoes.ts';
import { isNear, peopleOf, UNCOVERED_MM, type Sight } from './sight.ts';
import { STIR, type Watch } from './watch.ts';

/** The end of a movement lies within this time of its last motion, and takes about this long. */
const Span = { BeforeMs: 2500, AfterMs: 500, EndingMs: 1250 } as const;
/** A moment with less contrast than this shows nothing to follow. */
const LEAST_CONTRAST = 2;
/** A sighting is noise if it is this far from both its neighbours or from the middle of the path, or this small a share. */
const Stray = { StepMm: 300, Mm: 900, Share: 0.1 } as const;
const LEAST_SIGHTINGS = 3;
/** Light that is lost this far in front of a gain, and half as strong, has uncovered it. */
const IN_FRONT_MM = 200;
/** Someone who sits or lies down closes in on their place by this much, or takes this long to fade into it. */
const Settling = { ApproachMm: 150, FadeMs: 650 } as const;
/**
 * What is at rest can be the mover if it is this near to where they were last seen, and has this share of their size.
 * Someone who settles merges with the seat, so less of them is left, and they may be lost to view before they get there.
 */
const Fit = {
  Abrupt: [{ withinMm: 280, share: 0.55 }],
  Settling: [
    { withinMm: 200, share: 0.15 },
    { withinMm: 450, share: 0.3 },
  ],
} as const;

interface Sighting extends Echo {
  at: number;
}

/** How the last movement ended. */
export interface Ending {
  /** The mover's size, and where they were last seen. */
  size: number;
  mm: number;
  /** They faded out, and nothing that is at rest now can be them. */
  left: boolean;
}

const middleOf = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The brightest body that a moment had and the resting scene lacks, other than fixed things that were in plain view. */
function moverIn(changes: readonly Echo[], isHidden: (mm: number) => boolean): Echo | undefined {
  const lostBefore = (mm: number): number =>
    changes.reduce((sum, echo) => sum - (echo.mm < mm - IN_FRONT_MM ? Math.min(echo.rate, 0) : 0), 0);
  const bodies = peopleOf(changes.filter(({ mm, rate }) => lostBefore(mm) < rate / 2 && !isHidden(mm)));
  return bodies.toSorted((a, b) => b.rate - a.rate)[0];
}

/** Looks back from the resting scene. Against that, and not the background, what was left behind does not show. */
function pathTo(scene: Scene, { moments, since, contrast }: Watch, isHidden: (mm: number) => boolean): Sighting[] {
  const path: Sighting[] = [];
  for (const { view, at } of moments) {
    if (at < since - Span.BeforeMs || at > since + Span.AfterMs) continue;
    if (contrast.compare(view, scene.view, STIR) < LEAST_CONTRAST) continue;
    const mover = moverIn(echoesOf(contrast, view, scene, STIR), isHidden);
    if (mover) path.push({ mm: mover.mm, rate: mover.rate, at });
  }
  const steps = path.filter((one, index) => [path[index - 1], path[index + 1]].some((other) => isStep(one, other)));
  const ending = steps.filter(({ at }) => at >= steps[steps.length - 1].at - Span.EndingMs);
  const middleMm = middleOf(ending.map(({ mm }) => mm));
  return ending.filter(({ mm }) => Math.abs(mm - middleMm) < Stray.Mm);
}

const isStep = (one: Sighting, other: Sighting | undefined): boolean =>
  other !== undefined && Math.abs(one.mm - other.mm) < Stray.StepMm;

/** Follows the last thing that moved, and asks whether it can be one of the bodies that are at rest now. */
export function endingOf(scene: Scene, { bodies, changes }: Sight, watch: Watch): Ending | undefined {
  const shadows = changes.filter(({ mm, rate }) => rate < 0 && mm > bodies[0]?.mm);
  const whole = pathTo(scene, watch, (mm) => isNear(shadows, mm, UNCOVERED_MM));
  if (whole.length < LEAST_SIGHTINGS) return undefined;
  // The second largest, since any one may be wrong.
  const size = whole.map(sizeOf).sort((a, b) => b - a)[1];
  const path = whole.filter((sighting) => sizeOf(sighting) > Stray.Share * size);
  const [before, last] = path.slice(-2);
  const [fromMm, mm] = [middleOf(path.slice(0, 3).map(({ mm }) => mm)), (before.mm + last.mm) / 2];
  const fadeMs = last.at - (path.findLast((sighting) => sizeOf(sighting) >= 0.75 * size) ?? last).at;
  const left = !bodies.some((body) => {
    const gapMm = Math.abs(body.mm - mm);
    const settling = Math.abs(body.mm - fromMm) - gapMm >= Settling.ApproachMm || fadeMs >= Settling.FadeMs;
    const fits = settling ? Fit.Settling : Fit.Abrupt;
    return fits.some(({ withinMm, share }) => gapMm <= withinMm && sizeOf(body) >= share * size);
  });
  return { size, mm, left };
}
