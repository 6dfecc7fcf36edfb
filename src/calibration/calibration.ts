import type { Corrections } from '../ranging/types.ts';
import { isMapping } from '../text/mapping.ts';
import { DISTANCE_MODES, type DistanceMode } from '../vl53l3cx/settings.ts';
import type { ChipCalibration } from '../vl53l3cx/start-block.ts';
import type { RefSpads } from '../vl53l3cx/trims.ts';

export const CALIBRATION_VERSION = 1;

/** A value for timings A and B of each mode that the part has. */
export type PerTiming = Partial<Record<DistanceMode, readonly [number, number]>>;

/** What is known about one chip. Each step adds its own key. */
export interface Calibration {
  ref_spads?: RefSpads;
  crosstalk?: {
    kcps_per_spad: number;
    /** Where the window's pulse appears with the factory offset. */
    distance_mm: PerTiming;
  };
  /** In place of the factory offset. One number, or one for each timing: the shape is the offset correction mode. */
  offset_mm?: number | PerTiming;
}

const inRange = (value: unknown, least: number, most: number): boolean =>
  typeof value === 'number' && value >= least && value <= most;
const isMm = (value: unknown): boolean => inRange(value, -1000, 1000);

function isPerTiming(value: unknown): boolean {
  const isPair = ([mode, pair]: [string, unknown]): boolean =>
    DISTANCE_MODES.includes(mode as DistanceMode) && Array.isArray(pair) && pair.length === 2 && pair.every(isMm);
  return isMapping(value) && Object.entries(value).every(isPair);
}

const CHECKS = new Map<string, (value: unknown) => boolean>([
  [
    'ref_spads',
    (value) =>
      isMapping(value) &&
      [value.count, value.location].every(Number.isInteger) &&
      inRange(value.count, 0, 63) &&
      inRange(value.location, 0, 3) &&
      typeof value.map === 'string' &&
      /^[0-9a-f]{12}$/.test(value.map),
  ],
  ['crosstalk', (value) => isMapping(value) && inRange(value.kcps_per_spad, 0, 1000) && isPerTiming(value.distance_mm)],
  ['offset_mm', (value) => isMm(value) || isPerTiming(value)],
]);

export const isCalibration = (value: unknown): value is Calibration =>
  isMapping(value) && Object.entries(value).every(([key, entry]) => CHECKS.get(key)?.(entry));

export function correctionsOf({ offset_mm: offset, crosstalk }: Calibration, mode: DistanceMode): Corrections {
  const distanceMm = crosstalk?.distance_mm[mode];
  return {
    offsetMm: typeof offset === 'number' ? [offset, offset] : offset?.[mode],
    crosstalk: crosstalk && distanceMm && { kcpsPerSpad: crosstalk.kcps_per_spad, distanceMm },
  };
}

/** As with ST's driver, offsets for each timing are host arithmetic and leave the chip's register alone. */
export function chipCalibrationOf({ ref_spads: refSpads, offset_mm: offset }: Calibration): ChipCalibration {
  return { refSpads, offsetMm: typeof offset === 'number' ? offset : undefined };
}

export interface Exported {
  /** The chip that it was measured on. */
  uid: string;
  calibration: Calibration;
}

export const exportText = ({ uid, calibration }: Exported): string =>
  `${JSON.stringify({ version: CALIBRATION_VERSION, uid, calibration }, null, 2)}\n`;

/** Throws an error that completes the sentence "the file …". */
export function parseExport(text: string): Exported {
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch {
    // Reported below, like any other content that is no export.
  }
  const { version, uid, calibration } = (content ?? {}) as Record<string, unknown>;
  if (typeof version === 'number' && version > CALIBRATION_VERSION) {
    throw new Error(`has version ${version}, from a newer tof2mqtt than this one`);
  }
  if (version === CALIBRATION_VERSION && typeof uid === 'string' && isCalibration(calibration)) {
    return { uid, calibration };
  }
  throw new Error('is damaged, or was not made by "tof2mqtt calibrate SENSOR export"');
}
