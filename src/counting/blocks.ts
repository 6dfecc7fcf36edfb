// When someone was in a beam that looks across a doorway, from how near its light was in each frame. A walker steps
// into the beam and out of it, so the distance drops and comes back at once. A door's leaf comes in at one end of the
// beam and slides along it, so on one side of its dip the distance glides. The leaf's dips are cut out, and what dips are left are people.

import type { Light } from './light.ts';

/**
 * Distances are compared by their ratio. Where a dip is `Deep`, what is `Blocked` is told by distance alone, so that a
 * leaf that grazes the beam is nobody. Where none is, even a rest that is slightly nearer may be someone `Standing`.
 */
const Nearer = { Standing: 1.08, Blocked: 1.35, Deep: 2 } as const;
/** A dip is told from the next by a rise of this ratio between them. */
const PROMINENCE = 1.25;
/** A leaf slides at least this far, and to this many times the distance at which it came in. */
const Slide = { LeastMm: 380, Times: 2.5 } as const;
/**
 * It is fastest while it is near, where a walker lingers. So it is in the far half for these frames, and this many times
 * as long as in the near. It also slows down from the first part of its way to the second, where a walker speeds up.
 */
const Slow = { Frames: 3, Times: 1.4, Slowdown: 1.45 } as const;
/** It slides for this many times as long as it takes to come in. */
const LOPSIDED = 2;
/** It is one surface all the way. A walker at the beam's edge lets light through from far, which spreads it by more. */
const LEAF_SPREAD_MM = 275;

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
function isLeaf(slide: readonly Light[], jump: readonly Light[]): boolean {
  const [bottomMm, topMm] = [slide[0].mm, slide[slide.length - 1].mm];
  if (topMm < Math.max(bottomMm + Slide.LeastMm, Slide.Times * bottomMm)) return false;
  const heightMm = topMm - bottomMm;
  const within = (flank: readonly Light[], from: number, to: number): Light[] =>
    flank.filter(({ mm }) => mm >= bottomMm + from * heightMm && mm < bottomMm + to * heightMm);
  const nearFrames = within([...slide, ...jump.slice(1)], 0, 0.5).length;
  const frameAt = (share: number): number => {
    const wantedMm = bottomMm + share * heightMm;
    const at = slide.findIndex(({ mm }) => mm >= wantedMm);
    return at - (slide[at].mm - wantedMm) / (slide[at].mm - slide[at - 1].mm);
  };
  const slowness = (from: number, to: number): number => (frameAt(to) - frameAt(from)) / (to - from);
  const arrival = Math.ceil(frameAt(0.92));
  const steady = within(slide, 0.1, 0.8);
  return (
    jump[jump.length - 1].mm * PROMINENCE > topMm &&
    within(slide.slice(0, arrival), 0.5, 1).length >= Math.max(Slow.Frames, Slow.Times * nearFrames) &&
    within(slide, 0.15, 0.85).length > LOPSIDED * within(jump, 0.15, 0.85).length &&
    slowness(0.45, 0.75) > Slow.Slowdown * slowness(0.1, 0.45) &&
    steady.every(({ mm }, at) => at === 0 || mm >= steady[at - 1].mm) &&
    within(slide, 0.3, 0.75).every(({ spreadMm }) => spreadMm < LEAF_SPREAD_MM)
  );
}

/** The bottoms of the dips that a leaf made. */
function leavesOf(lights: readonly Light[]): number[] {
  const turns = turnsOf(lights.map(({ mm }) => mm));
  return turns.filter((bottom, at) => {
    if (at % 2 === 0) return false;
    const [before, after] = [
      lights.slice(turns[at - 1], bottom + 1).reverse(),
      lights.slice(bottom, turns[at + 1] + 1),
    ];
    return isLeaf(before, after) || isLeaf(after, before);
  });
}

/** How many times nearer each frame is than the water that would fill its dip. An open end may be in a dip itself. */
function depthsOf(mms: readonly number[], openStart: boolean, openEnd: boolean): number[] {
  const topMm = Math.max(...mms);
  const rimsOf = (row: readonly number[], open: boolean): number[] => {
    let rimMm = open && topMm > Nearer.Deep * row[0] ? topMm : 0;
    return row.map((mm) => (rimMm = Math.max(rimMm, mm)));
  };
  const [before, after] = [rimsOf(mms, openStart), rimsOf(mms.toReversed(), openEnd).reverse()];
  return mms.map((mm, at) => Math.min(before[at], after[at]) / mm);
}

export interface Blocks {
  /** For each frame. Undefined if nothing came near enough to tell by its distance. */
  blocked: boolean[] | undefined;
  /** What is in the beam at the end may be someone who stands there. */
  standing: boolean;
  /** A leaf has swept the beam. */
  swept: boolean;
}

/** The first and the last frame are at rest. */
export function blocksOf(lights: readonly Light[]): Blocks {
  const [mms, leaves] = [lights.map(({ mm }) => mm), leavesOf(lights)];
  const depths = [0, ...leaves].flatMap((from, at) =>
    depthsOf(mms.slice(from, leaves.at(at)), at === 0, at === leaves.length),
  );
  const tells = leaves.length > 0 || depths.some((depth) => depth > Nearer.Deep);
  const blocked = depths.map((depth) => depth > Nearer.Blocked);
  return {
    swept: leaves.length > 0,
    blocked: tells ? blocked : undefined,
    standing: tells ? blocked[blocked.length - 1] : mms[0] > Nearer.Standing * mms[mms.length - 1],
  };
}
