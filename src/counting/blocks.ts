// When someone was in a beam that looks across a doorway, from how near its light was in each frame. A walker steps
// into the beam and out of it, so the distance drops and comes back at once. A door's leaf comes in at one end of the
// beam and slides along it, so on one side of its dip the distance glides. The leaf's dips are cut out, and what dips are left are people.

import type { View } from '../difference/view.ts';
import { modulo } from '../ranging/numbers.ts';

/** All light from beyond this is taken to come from here, and to be at least so bright, in kcps a SPAD. */
const Far = { Mm: 1500, Rate: 2 } as const;
/** Up to here, the doorway's usual light is left out with a margin: the window's own, or a bag's that would outshine all else. */
const Usual = { Mm: 350, Times: 1.05 } as const;
const LEAST_MM = 60;
/**
 * Distances are compared by their ratio. Where a dip is `Deep`, what is `Blocked` is told by distance alone, so that a
 * leaf that grazes the beam is nobody. Where none is, even a rest that is slightly nearer may be someone `Standing`.
 */
const Nearer = { Standing: 1.08, Blocked: 1.35, Deep: 2 } as const;
/** A dip is told from the next by a rise of this ratio between them. */
const PROMINENCE = 1.25;
/** A leaf slides at least this far, to this many times the distance at which it came in, and for so many frames. */
const Slide = { LeastMm: 380, Times: 2.5, Frames: 4 } as const;
/**
 * The angle between a leaf and the beam widens as it opens, so it slides more slowly over each of these parts of its
 * way than over the one before. It does not stop on the way, as a walker's body and limbs do.
 */
const Slowing = { Shares: [0.15, 0.4, 0.6, 0.75, 0.88], LeastTimes: 1.15, MostTimes: 5.5 } as const;
/** A walker leaves the view as it was, which a leaf seldom does. Such a dip must be smoother to be a leaf's. */
const Unchanged = { Share: 0.04, MostTimes: 3.2 } as const;
/** It spends this many times as long in the far half as in the near, where a walker lingers, and sliding as jumping. */
const Longer = { Far: 1.25, Sliding: 3 } as const;

/** A far wall can show as near in one timing, so only the light that both have in a bin counts. */
function nearLightOf(view: View): (bin: number) => number {
  const { rates, axis } = view;
  const [a, b] = [view.ambient(0), view.ambient(1)];
  const second = axis.starts[1];
  return (bin) => Math.min(rates[modulo(bin, second)] - a, rates[second + modulo(bin, axis.cells - second)] - b);
}

/** The mean distance of a view's light. */
export function distanceOf(view: View, reference: View): number {
  const { starts, binMm, zeroBins } = view.axis;
  const [seen, usual] = [nearLightOf(view), nearLightOf(reference)];
  const first = Math.floor(zeroBins[0] - 1);
  let [total, moment]: number[] = [Far.Rate, Far.Rate * Far.Mm];
  for (let bin = first; bin < first + starts[1]; bin++) {
    const mm = Math.min((bin + 0.5 - zeroBins[0]) * binMm, Far.Mm);
    const rate = Math.max(seen(bin) - (mm < Usual.Mm ? Usual.Times * usual(bin) : 0), 0);
    total += rate;
    moment += rate * mm;
  }
  return Math.max(moment / total, LEAST_MM);
}

/** The places at which the distance turns, starting and ending with a top. */
function turnsOf(mms: readonly number[]): number[] {
  const turns = [0];
  mms.forEach((mm, at) => {
    const [last, atTop] = [mms[turns[turns.length - 1]], turns.length % 2 === 1];
    if (atTop ? mm > last : mm < last) turns[turns.length - 1] = at;
    else if (atTop ? mm * PROMINENCE < last : mm > last * PROMINENCE) turns.push(at);
  });
  return turns.length % 2 === 1 ? turns : turns.slice(0, -1);
}

/** Whether a dip is a leaf's, with a flank that it slides along and one that it jumps. Both run from the bottom up. */
function isLeaf(slide: readonly number[], jump: readonly number[]): boolean {
  const [bottomMm, topMm] = [slide[0], slide[slide.length - 1]];
  if (topMm < Math.max(bottomMm + Slide.LeastMm, Slide.Times * bottomMm)) return false;
  const mmAt = (share: number): number => bottomMm + share * (topMm - bottomMm);
  const framesIn = (flank: readonly number[], from: number, to: number): number =>
    flank.filter((mm) => mm >= mmAt(from) && mm < mmAt(to)).length;
  const { Shares } = Slowing;
  const times = Shares.map((share) => {
    const at = slide.findIndex((mm) => mm >= mmAt(share));
    return at - (slide[at] - mmAt(share)) / (slide[at] - slide[at - 1]);
  });
  const slowness = times.slice(1).map((time, at) => (time - times[at]) / (Shares[at + 1] - Shares[at]));
  const slowdowns = slowness.slice(1).map((each, at) => each / slowness[at]);
  const mostTimes =
    Math.abs(jump[jump.length - 1] / topMm - 1) < Unchanged.Share ? Unchanged.MostTimes : Slowing.MostTimes;
  const sliding = times[times.length - 1] - times[0];
  return (
    slowdowns.every((each) => each > Slowing.LeastTimes && each < mostTimes) &&
    sliding >= Math.max(Slide.Frames, Longer.Sliding * framesIn(jump, 0.15, 0.6)) &&
    framesIn(slide, 0.5, 0.92) >= Longer.Far * framesIn([...slide, ...jump.slice(1)], 0, 0.5)
  );
}

/** The bottoms of the dips that a leaf made. */
function leavesOf(mms: readonly number[]): number[] {
  const turns = turnsOf(mms);
  return turns.filter((bottom, at) => {
    if (at % 2 === 0) return false;
    const [before, after] = [mms.slice(turns[at - 1], bottom + 1).reverse(), mms.slice(bottom, turns[at + 1] + 1)];
    return isLeaf(before, after) || isLeaf(after, before);
  });
}

/**
 * How many times nearer each frame is than the water that would fill its dip. An end that is so many times nearer than
 * the top is in a dip itself.
 */
function depthsOf(mms: readonly number[], startTimes: number, endTimes: number): number[] {
  const topMm = Math.max(...mms);
  const rimsOf = (row: readonly number[], times: number): number[] => {
    let rimMm = topMm > times * row[0] ? topMm : 0;
    return row.map((mm) => (rimMm = Math.max(rimMm, mm)));
  };
  const [before, after] = [rimsOf(mms, startTimes), rimsOf(mms.toReversed(), endTimes).reverse()];
  return mms.map((mm, at) => Math.min(before[at], after[at]) / mm);
}

export interface Blocks {
  /** For each frame. Undefined if nothing came near enough to tell by its distance. */
  blocked: boolean[] | undefined;
  /** Nothing came near enough to block the beam at all. */
  faint: boolean;
  /** What is in the beam at the end may be someone who stands there. */
  standing: boolean;
  /** A leaf has swept the beam. */
  swept: boolean;
}

/** The first and the last frame are at rest. */
export function blocksOf(mms: readonly number[]): Blocks {
  const leaves = leavesOf(mms);
  const swept = leaves.length > 0;
  // A leaf stays where its slide ends, so what then comes nearer is someone, though they stop at the beam's edge.
  const endTimes = swept ? PROMINENCE : Nearer.Deep;
  const depths = [0, ...leaves].flatMap((from, at) =>
    depthsOf(
      mms.slice(from, leaves.at(at)),
      at === 0 ? Nearer.Deep : Infinity,
      at === leaves.length ? endTimes : Infinity,
    ),
  );
  const deepest = Math.max(...depths);
  const tells = swept || deepest > Nearer.Deep;
  const blocked = depths.map((depth) => depth > Nearer.Blocked);
  return {
    swept,
    faint: deepest < Nearer.Blocked,
    blocked: tells ? blocked : undefined,
    standing: tells ? depths[depths.length - 1] > 1 : mms[0] > Nearer.Standing * mms[mms.length - 1],
  };
}
