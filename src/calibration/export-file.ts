import { CALIBRATION_VERSION, isCalibration, type Calibration } from './calibration.ts';

export interface Exported {
  /** The chip that it was measured on. */
  uid: string;
  calibration: Calibration;
}

export const exportText = ({ uid, calibration }: Exported): string =>
  `${JSON.stringify({ version: CALIBRATION_VERSION, uid, calibration }, null, 2)}\n`;

/** Throws an error that completes the sentence "the file …". */
export function parseExport(text: string): Exported {
  let content: { version?: unknown; uid?: unknown; calibration?: unknown } | null = null;
  try {
    content = JSON.parse(text) as typeof content;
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
