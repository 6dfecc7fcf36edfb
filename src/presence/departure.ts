import type { Echo } from '../difference/axis.ts';
import { sizeOf, type Body } from '../difference/echoes.ts';
import type { Path } from './path.ts';

/** Someone who sits or lies down closes in on their place by this much, or takes this long to fade right into it. */
const Settling = { ClosingMm: 90, FadeMs: 500, RightIntoMm: 130 } as const;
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
/**
 * A few seconds before, the light around a body differed by a share of its size. If this much was lacking, it came with
 * the mover. If there was this much more, someone stood beside it and has gone.
 */
const Earlier = { WithinMm: 600, Came: 0.5, Gone: 1 } as const;
/** A second sitter is further from the first than a pushed chair, larger than a bag, and showed by half beside them. */
const Company = { ApartMm: 800, LeastSize: 0.06, Share: 0.5, WithinMm: 150 } as const;

const sizeAround = ({ mm }: Echo, withinMm: number, echoes: readonly Echo[]): number =>
  echoes.reduce((sum, echo) => sum + (Math.abs(echo.mm - mm) <= withinMm ? sizeOf(echo) : 0), 0);

const uncovers = ({ mm }: Echo, bodies: readonly Echo[]): boolean =>
  bodies.some((far) => far.mm > mm + Uncovered.BehindMm && sizeOf(far) > Uncovered.Size);

/** Whether one of the bodies may be someone who sat there too. `earlier` is what differed while the mover was sitting. */
export const hadCompany = ({ fromMm }: Path, bodies: readonly Body[], earlier: readonly Echo[]): boolean =>
  bodies.some(
    (body) =>
      Math.abs(body.mm - fromMm) > Company.ApartMm &&
      sizeOf(body) > Company.LeastSize &&
      !uncovers(body, bodies) &&
      sizeAround(body, Company.WithinMm, earlier) > Company.Share * sizeAround(body, Company.WithinMm, body.echoes),
  );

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
    const goneSize = sizeAround(body, Earlier.WithinMm, before);
    if (goneSize > Earlier.Gone * own && closingMm < Reach.WholeMm) return false;
    if (-goneSize > Earlier.Came * own && gapMm <= Reach.WholeMm && own >= Share.Settled * size) return true;
    const settled = closingMm >= Settling.ClosingMm || (fadeMs >= Settling.FadeMs && gapMm <= Settling.RightIntoMm);
    if (own < Uncovered.Size && uncovers(body, bodies)) return own >= (settled ? Share.Stopped : Share.Shifted) * size;
    if (!settled) return own >= Share.Stopped * size;
    if (gapMm > Math.max(Reach.WholeMm, closingMm)) return own >= 2 * Share.Settled * size;
    const seat = sizeAround(
      body,
      Reach.MostMm,
      scene.map(({ mm, rate }) => ({ mm, rate: Math.abs(rate) })),
    );
    return Math.max(own, Share.OfSeat * seat) >= Share.Settled * size;
  });
}
