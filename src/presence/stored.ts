import { round } from '../ranging/numbers.ts';
import { isMapping } from '../text/mapping.ts';
import type { Echo } from '../difference/axis.ts';

export const BACKGROUND_VERSION = 2;
const MOST_ECHOES = 64;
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

/** Echoes hold at every budget, and roughly in every mode. Their distances leave the part's offset out. */
export interface StoredEchoes {
  /** The mode that saw them. Another one shows up what was fitted wrongly. */
  mode: string;
  room: readonly Echo[];
  /** What differed from it while presence was on, so that a restart does not lose someone who hardly shows. */
  changes?: readonly Echo[];
}

/** A list from version 1 stays as it is, until its sensor has seen the room again. */
export type StoredBackground = StoredEchoes | readonly FixedObject[];

export const isObjectList = (stored: StoredBackground): stored is readonly FixedObject[] => Array.isArray(stored);

const isListOf = (value: unknown, keys: string[], least: number): boolean =>
  Array.isArray(value) &&
  value.length <= MOST_ECHOES &&
  value.every(
    (item) => isMapping(item) && keys.every((key) => Number.isFinite(item[key]) && Number(item[key]) >= least),
  );

export function isStoredBackground(value: unknown): value is StoredBackground {
  if (!isMapping(value)) return isListOf(value, ['distanceMm', 'spreadMm', 'depthMm', 'signalMcps', 'layer'], 0);
  return (
    typeof value.mode === 'string' &&
    [value.room, value.changes ?? []].every((echoes) => isListOf(echoes, ['mm', 'rate'], -Infinity))
  );
}

export const compact = (echoes: readonly Echo[]): Echo[] =>
  echoes.map(({ mm, rate }) => ({ mm: round(mm), rate: Number(rate.toPrecision(4)) }));

export const sketchOf = (objects: readonly FixedObject[], offsetMm: number): StoredEchoes => ({
  mode: 'unknown',
  room: objects.flatMap(({ distanceMm, depthMm, signalMcps }) =>
    BELL.map((share, step) => ({
      mm: distanceMm - offsetMm + (step - 3) * 0.8 * depthMm,
      rate: (1000 * share * signalMcps) / ALL_SPADS,
    })),
  ),
});
