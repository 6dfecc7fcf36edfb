import type { Echo } from '../difference/axis.ts';
import { sizeOf } from '../difference/echoes.ts';
import type { Path } from './path.ts';

/** Someone who sits or lies down closes in on their place by this much, or takes this long to fade right into it. */
const Settling = { ClosingMm: 110, FadeMs: 500, RightIntoMm: 130 } as const;
/** How far from where they were last seen the mover can be now, before what they had been closing in is added. */
const Reach = {
  /** The error of two distances. */
  WholeMm: 200,
  /** What is smaller than a whole person may be only their knees. What comes from behind a body is soon hidden by it. */
  PartMm: 330,
  WholeSize: 0.08,
  /** The depth of a seat. */
  MostMm: 450,
} as const;
/** The share of the mover's size that a body must have to be them. */
const Share = {
  /** They stopped, and have at most turned. */
  Stopped: 0.55,
  /** They sank partly out of the beam. Twice this, if they were not followed to the end. */
  Settled: 0.2,
  /** Their light has replaced the seat's, so this share of all the light around there may be theirs. */
  OfSeat: 0.4,
  /** Beside a body this much larger, the mover was a part of it that shifted. */
  Shifted: 2.5,
} as const;
/** A gain of this size, this far behind a smaller body, was uncovered. So the body is likely the edge of a moved thing. */
const Uncovered = { Size: 0.12, BehindMm: 600 } as const;
/** A body came with the mover if, a few seconds before, this share of it was lacking from within this distance. */
const Came = { Share: 0.5, WithinMm: 600 } as const;

const near = (echoes: readonly Echo[], { mm }: Echo, withinMm: number): number[] =>
  echoes.filter((echo) => Math.abs(echo.mm - mm) <= withinMm).map(sizeOf);

/** Whether none of the bodies that are at rest now can be the mover. `scene` is all the light in view, and all that is lost. */
export function hasLeft(
  { size, fromMm, toMm, fadeMs, before }: Path,
  bodies: readonly Echo[],
  scene: readonly Echo[],
): boolean {
  return !bodies.some((body) => {
    const gapMm = Math.abs(body.mm - toMm);
    const closingMm = Math.max(Math.abs(body.mm - fromMm) - gapMm, 0);
    const inPart = size < Reach.WholeSize || toMm - body.mm > Settling.RightIntoMm;
    if (gapMm > Math.min((inPart ? Reach.PartMm : Reach.WholeMm) + closingMm, Reach.MostMm)) return false;

    const own = sizeOf(body);
    const came = near(before, body, Came.WithinMm).reduce((sum, each) => sum - each, 0) > Came.Share * own;
    if (came && gapMm <= Reach.WholeMm && own >= Share.Settled * size) return true;
    const settled = closingMm >= Settling.ClosingMm || (fadeMs >= Settling.FadeMs && gapMm <= Settling.RightIntoMm);
    const uncovers = (far: Echo): boolean => far.mm > body.mm + Uncovered.BehindMm && sizeOf(far) > Uncovered.Size;
    if (own < Uncovered.Size && bodies.some(uncovers)) return own >= (settled ? Share.Stopped : Share.Shifted) * size;
    if (!settled) return own >= Share.Stopped * size;
    if (gapMm > Math.max(Reach.WholeMm, closingMm)) return own >= 2 * Share.Settled * size;
    const seat = near(scene, body, Reach.MostMm).reduce((sum, each) => sum + Math.abs(each), 0);
    return Math.max(own, Share.OfSeat * seat) >= Share.Settled * size;
  });
}
