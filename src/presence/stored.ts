import { clamp, round } from '../ranging/numbers.ts';
import { isMapping } from '../text/mapping.ts';
import type { Echo } from './axis.ts';

const MOST_ECHOES = 64;
/** Version 1 scaled each object's signal to this many SPADs. */
const ALL_SPADS = 205;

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

/** Echoes hold in every mode and at every budget. Their distances leave the part's offset out. */
export interface StoredEchoes {
  room: readonly Echo[];
  /** What was in view while presence was on, so that a restart does not lose someone who hardly shows. */
  occupied?: readonly Echo[];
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
  return [value.room, value.occupied ?? []].every((echoes) => isListOf(echoes, ['mm', 'rate'], -1000));
}

export const compact = (echoes: readonly Echo[]): Echo[] =>
  echoes.map(({ mm, rate }) => ({ mm: round(mm), rate: Number(rate.toPrecision(4)) }));

export const echoesOfObjects = (objects: readonly FixedObject[], offsetMm: number): Echo[] =>
  objects.flatMap(({ distanceMm, depthMm, signalMcps }) =>
    [-1, 0, 1].map((side) => ({
      mm: distanceMm - offsetMm + side * clamp(depthMm, 0, 500),
      rate: (1000 * signalMcps) / ALL_SPADS / 3,
    })),
  );
