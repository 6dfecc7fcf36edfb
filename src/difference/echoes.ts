import { square } from '../ranging/numbers.ts';
import { impliedReflectance } from '../ranging/pulse.ts';
import { mmOfPlace, Places, type Echo } from './axis.ts';
import { dot, EXACT, subtract, type Contrast, type Tolerance } from './contrast.ts';
import { View } from './view.ts';

const MOST_ECHOES = 12;
const Rounds = { ToFind: 16, ToRefine: 2 } as const;
/** An echo is tried if it would take this much from the chi-square, and kept if, beside the others, it takes this much. */
const ChiSquare = { ToTry: 2, ToKeep: 10 } as const;
/** The reflectance, times the share of the view, that one echo usually stays under. It makes far aliases unlikely. */
const USUAL_SIZE = 0.2;
/** How far the darkest cell may be from the ambient light: by this rate, and this share of itself. */
const Ambient = { Rate: 0.02, Share: 0.05 } as const;
/** From knees to back. Echoes that follow each other within this are one body. */
export const BODY_GAP_MM = 450;

/** A view, and the echoes in it. */
export interface Scene {
  view: View;
  echoes: readonly Echo[];
}

/** Echoes that belong together, at their light's mean distance. */
export interface Body extends Echo {
  echoes: Echo[];
}

/** An echo in the fit. */
interface Member {
  /** Twice its place, and one more if it is a loss. */
  candidate: number;
  effect: Float64Array;
  /** The number of the spare vector that holds its effect, and its row of `products`. */
  slot: number;
  /** Its effect times the difference. */
  along: number;
  rate: number;
  chiSquare: number;
}

// Fits run one at a time and in every frame of a motion, so they share their memory.
const CANDIDATES = 2 * Places.Count;
/** One over the variance of each candidate's rate before the data are seen, and infinite if it cannot be. */
const precision = Float64Array.from({ length: CANDIDATES }, (_, candidate) => {
  const mm = Math.max(mmOfPlace(candidate >> 1), Places.StepMm / 2);
  return square(impliedReflectance(1, mm) / USUAL_SIZE);
});
/** What the reference has to lose around each place. */
const light = new Float64Array(Places.Count);
const norms = new Float64Array(Places.Count);
const alongs = new Float64Array(Places.Count);
const WIDTH = MOST_ECHOES + 1;
const table = new Float64Array(WIDTH * WIDTH);
const FIRST_SLOT = 2;
const SLOTS = FIRST_SLOT + Rounds.ToFind + Rounds.ToRefine;
/** Each member's effect times that of each earlier one. */
const products = new Float64Array(SLOTS * SLOTS);

const signOf = (candidate: number): number => (candidate & 1 ? -1 : 1);

/** Least squares by Gauss-Jordan elimination, whose inverse also tells what each member is worth. */
function solve(members: Member[]): void {
  const count = members.length;
  for (let row = 0; row < count; row++) {
    for (let at = 0; at <= row; at++) {
      table[row * WIDTH + at] = table[at * WIDTH + row] = products[members[row].slot * SLOTS + members[at].slot];
    }
    table[row * WIDTH + row] += precision[members[row].candidate];
    table[row * WIDTH + count] = members[row].along;
  }
  for (let pivot = 0; pivot < count; pivot++) {
    const scale = 1 / table[pivot * WIDTH + pivot];
    table[pivot * WIDTH + pivot] = 1;
    for (let at = 0; at <= count; at++) table[pivot * WIDTH + at] *= scale;
    for (let row = 0; row < count; row++) {
      if (row === pivot) continue;
      const factor = table[row * WIDTH + pivot];
      table[row * WIDTH + pivot] = 0;
      for (let at = 0; at <= count; at++) table[row * WIDTH + at] -= factor * table[pivot * WIDTH + at];
    }
  }
  members.forEach((member, row) => {
    member.rate = table[row * WIDTH + count];
    member.chiSquare = (member.rate * Math.abs(member.rate)) / table[row * WIDTH + row];
  });
}

/**
 * Solves, and drops members until all are worth this much. A negative one is worth less than 0. Two aliases can stand in
 * for the echo that was found first, and then all three look weak, so the latest go first.
 */
function prune(members: Member[], leastChiSquare: number): void {
  while (members.length > 0) {
    solve(members);
    const weak = members.findLastIndex(({ chiSquare }) => chiSquare <= leastChiSquare);
    if (weak < 0) return;
    members.splice(weak, 1);
  }
}

function expect(contrast: Contrast, losable: readonly Echo[]): void {
  const { places } = contrast.axis;
  light.fill(0);
  for (const { mm, rate } of losable) {
    const nearest = Math.round((mm - Places.FirstMm) / Places.StepMm);
    for (let at = Math.max(nearest - 1, 0); at <= Math.min(nearest + 1, places - 1); at++) light[at] += rate;
  }
  for (let at = 0; at < places; at++) precision[2 * at + 1] = 1 / square(light[at] / 2);
  contrast.strengths(norms);
}

/** A candidate needs a place of its own, and may have to lie beside a member of its sign. */
const mayJoin = (candidate: number, members: Member[], beside: boolean): boolean =>
  !members.some((member) => member.candidate >> 1 === candidate >> 1) &&
  (!beside || members.some((member) => Math.abs(member.candidate - candidate) === 2));

/** The candidate that explains most of what is left, or -1. A closure in its loop would be allocated for every place. */
function bestFor(left: Float64Array, contrast: Contrast, members: Member[], beside: boolean): number {
  let best = -1;
  let most = beside ? 0 : ChiSquare.ToTry;
  contrast.match(left, alongs);
  for (let place = 0; place < contrast.axis.places; place++) {
    const along = alongs[place];
    const candidate = 2 * place + (along < 0 ? 1 : 0);
    const chiSquare = square(along) / (norms[place] + precision[candidate]);
    if (chiSquare <= most || !mayJoin(candidate, members, beside)) continue;
    best = candidate;
    most = chiSquare;
  }
  return best;
}

/**
 * The few echoes that tell a view from a reference, nearest first, by non-negative least squares. Light can come from
 * anywhere, but be lost only where the reference had some.
 */
export function echoesOf(contrast: Contrast, view: View, reference: Scene, tolerance: Tolerance): Echo[] {
  contrast.prepare(view, reference.view, tolerance, true);
  expect(contrast, reference.echoes);
  const { residual, axis } = contrast;
  const members: Member[] = [];
  const [left, rates] = [contrast.spare(0), contrast.spare(1)];
  let nextSlot = FIRST_SLOT;
  const grow = (rounds: number, beside: boolean): void => {
    for (let round = 0; round < rounds && members.length < MOST_ECHOES; round++) {
      left.set(residual);
      for (const { effect, rate } of members) subtract(left, rate, effect);
      const candidate = bestFor(left, contrast, members, beside);
      if (candidate < 0) return;
      const slot = nextSlot++;
      const effect = contrast.effectOf(axis.drawPlace(candidate >> 1, signOf(candidate), rates), slot);
      members.push({ candidate, effect, slot, along: dot(effect, residual), rate: 0, chiSquare: 0 });
      for (const other of members) products[slot * SLOTS + other.slot] = dot(effect, other.effect);
      prune(members, 0);
    }
  };
  grow(Rounds.ToFind, false);
  prune(members, ChiSquare.ToKeep);
  // An echo that lies between two places is shared between them, however little that is worth.
  grow(Rounds.ToRefine, true);
  return members
    .map(({ candidate, rate }) => ({ mm: mmOfPlace(candidate >> 1), rate: signOf(candidate) * rate }))
    .sort((a, b) => a.mm - b.mm);
}

/** All the echoes in a view, also those that sway. A row of echoes looks like ambient light, so that is held to the darkest cell. */
export function sceneOf(contrast: Contrast, view: View): Echo[] {
  const [dark, { starts }] = [View.of(view.axis, []), view.axis];
  for (const timing of [0, 1]) dark.rates.fill(view.ambient(timing), starts[timing], starts[timing + 1]);
  const ambient = Ambient.Rate + Ambient.Share * view.ambient(0);
  return echoesOf(contrast, view, { view: dark, echoes: [] }, { ...EXACT, sway: 0, ambient });
}

/** Joins the light that has come into bodies, nearest first. */
export function bodiesOf(echoes: readonly Echo[], gapMm = BODY_GAP_MM): Body[] {
  const bodies: Body[] = [];
  let lastMm = -Infinity;
  for (const echo of echoes) {
    if (echo.rate <= 0) continue;
    if (echo.mm - lastMm > gapMm) bodies.push({ mm: echo.mm, rate: 0, echoes: [] });
    const body = bodies[bodies.length - 1];
    body.echoes.push(echo);
    body.rate += echo.rate;
    body.mm += ((echo.mm - body.mm) * echo.rate) / body.rate;
    lastMm = echo.mm;
  }
  return bodies;
}

/** Reflectance times the share of the view. It stays much the same as a body comes nearer, which its light does not. */
export const sizeOf = ({ mm, rate }: Echo): number => impliedReflectance(rate, mm);

/** The light, gained less lost, within some distance of a place. */
export const lightAround = (echoes: readonly Echo[], mm: number, withinMm = Infinity): number =>
  echoes.reduce((sum, echo) => sum + (Math.abs(echo.mm - mm) <= withinMm ? echo.rate : 0), 0);
