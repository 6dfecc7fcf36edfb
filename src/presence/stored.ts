import type { Echo } from '../difference/axis.ts';
import { isMapping } from '../text/mapping.ts';
import type { RestingBody } from './belief.ts';
import type { Cue } from './types.ts';

export const BACKGROUND_VERSION = 3;
/** Version 1 scaled each object's signal to this many SPADs. */
const ALL_SPADS = 205;
/** A normal distribution in steps of 0.8 standard deviations, which spreads a slanted surface over its depth. */
const BELL = [0.02, 0.09, 0.23, 0.32, 0.23, 0.09, 0.02];

/** A fixed object, as version 1 stored it. */
interface FixedObject {
  distanceMm: number;
  spreadMm: number;
  /** How far its surface reaches to either side. */
  depthMm: number;
  signalMcps: number;
  /** 0 for what was learned first, and higher for each later arrival, which may hide an earlier one. */
  layer: number;
}

export interface StoredView {
  rates: number[];
  exposure: number[];
  frames: number[];
  spads: number;
  unevenness?: number;
}

export interface StoredBelief {
  body: RestingBody;
  cues: readonly Cue[];
  lifelessMs: number;
  heardMs: number;
  evidence: number;
  /** The periodogram of each of its rhythms. */
  power: number[][];
}

/** What holds only in one mode, cell by cell. */
export interface StoredCells {
  mode: string;
  zeroBins: number;
  room: StoredView;
  doubt: number;
  former: StoredView[];
  dormant: StoredBelief[];
  rests: { view: StoredView; beliefs: StoredBelief[] }[];
  /** Those of a movement. `at` is 0 at the time of storing. */
  moments: { view: StoredView; at: number }[];
  /** When its rest was first judged, if it has come to one. */
  judgedAt?: number;
  excess: number[];
  flutter: number;
  learned: number;
  sway: number[][];
  /** The rest that is under way, which holds only if no time has passed. */
  present?: { steady: StoredView; ms: number; faintMs: number; judged: boolean; someone: boolean };
}

/** An occupied sensor or zone: how long ago someone was last in it. The sensor as a whole has no name. */
export interface StoredOccupancy {
  zone?: string;
  unseenMs: number;
}

/** Echoes hold at every budget, and roughly in every mode. Their distances leave the part's offset out. */
export interface Snapshot {
  /** The mode that saw them. Another one shows up what was fitted wrongly. */
  mode: string;
  room: readonly Echo[];
  /** What differed from it while someone was in view. */
  changes?: readonly Echo[];
  // Version 2 has none of the following.
  cells?: StoredCells;
  occupied?: StoredOccupancy[];
  told?: boolean;
  /** The room was being learned anew, and this is the one from before. */
  learning?: boolean;
}

export type StoredBackground = Snapshot | readonly FixedObject[];

type Check = (value: unknown) => boolean;

const from =
  (least: number, most = 1e15): Check =>
  (value) =>
    typeof value === 'number' && value >= least && value <= most;
const [signed, positive] = [from(-1e15), from(0)];
const text: Check = (value) => typeof value === 'string' && value.length <= 200;
const flag: Check = (value) => typeof value === 'boolean';
const maybe =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const listOf =
  (check: Check, most = 64, least = 0): Check =>
  (value) =>
    Array.isArray(value) && value.length >= least && value.length <= most && value.every((each) => check(each));
const shapeOf =
  (checks: Record<string, Check>): Check =>
  (value) =>
    isMapping(value) && Object.entries(checks).every(([key, check]) => check(value[key]));

const echo = { mm: signed, rate: signed };
const echoes = listOf(shapeOf(echo), 64 * BELL.length);
const view = shapeOf({
  rates: listOf(signed),
  exposure: listOf(positive, 2, 2),
  frames: listOf(positive, 2, 2),
  spads: positive,
  unevenness: maybe(positive),
});
const beliefs = listOf(
  shapeOf({
    body: shapeOf({ ...echo, kind: text, echoes: listOf(shapeOf(echo), 64, 1) }),
    cues: listOf(shapeOf({ name: text, weight: signed })),
    lifelessMs: positive,
    heardMs: positive,
    evidence: signed,
    power: listOf(listOf(positive), 2, 2),
  }),
  8,
);
const isSnapshot = shapeOf({
  mode: text,
  room: echoes,
  changes: maybe(echoes),
  cells: maybe(
    shapeOf({
      mode: text,
      zeroBins: signed,
      room: view,
      doubt: from(0, 2),
      former: listOf(view, 8),
      dormant: beliefs,
      rests: listOf(shapeOf({ view, beliefs }), 8),
      moments: listOf(shapeOf({ view, at: signed })),
      judgedAt: maybe(signed),
      excess: listOf(from(1)),
      flutter: positive,
      learned: from(1),
      present: maybe(shapeOf({ steady: view, ms: positive, faintMs: signed, judged: flag, someone: flag })),
      sway: listOf(listOf(positive), 3, 3),
    }),
  ),
  occupied: maybe(listOf(shapeOf({ zone: maybe(text), unseenMs: positive }))),
  told: maybe(flag),
  learning: maybe(flag),
});
const isObjectList = listOf(
  shapeOf({ distanceMm: positive, spreadMm: positive, depthMm: positive, signalMcps: positive, layer: positive }),
);

export const isStoredBackground = (value: unknown): value is StoredBackground =>
  isSnapshot(value) || isObjectList(value);

/** A list from version 1 becomes a sketch of the room. */
export const snapshotOf = (stored: StoredBackground, offsetMm: number): Snapshot =>
  'mode' in stored
    ? stored
    : {
        mode: 'unknown',
        room: stored.flatMap(({ distanceMm, depthMm, signalMcps }) =>
          BELL.map((share, step) => ({
            mm: distanceMm - offsetMm + (step - 3) * 0.8 * depthMm,
            rate: (1000 * share * signalMcps) / ALL_SPADS,
          })),
        ),
      };
