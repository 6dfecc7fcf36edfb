import { DriverError, type DriverCode } from '../vl53l3cx/errors.ts';
import type { Observation } from './observation.ts';

export type Purpose = 'crosstalk' | 'offset' | 'paper';

/** No part's offset is further out than this, so a greater error is the target's. */
const MOST_ERROR_MM = 130;
const MOST_SPREAD_MM = 8;
const MOST_AMBIENT_KCPS = 10;
const LEAST_SEEN = 0.9;
/** UM2778 table 3. */
const SIGNAL_MCPS = { least: 2, most: 80 };

interface Check {
  /** The manual's code during crosstalk calibration, and during the others. With none, the check does not apply. */
  codes: Partial<Record<Purpose, DriverCode>>;
  fault(seen: Observation, targetMm: number): string | false;
}

const codes = (crosstalk: DriverCode, offset: DriverCode): Check['codes'] => ({ crosstalk, offset, paper: offset });
const NO_SAMPLE = codes('ERROR_XTALK_EXTRACTION_FAIL', 'ERROR_OFFSET_CAL_NO_SAMPLE_FAIL');
const TOO_NOISY = codes('ERROR_XTALK_EXTRACTION_SIGMA_LIMIT_FAIL', 'WARNING_OFFSET_CAL_SIGMA_TOO_HIGH');

/** In the order in which one fault explains the next. */
const CHECKS: Check[] = [
  {
    codes: TOO_NOISY,
    fault: ({ ambientKcpsPerSpad: kcps }) =>
      kcps > MOST_AMBIENT_KCPS &&
      `there is too much light: ${kcps.toFixed(0)} kcps per SPAD, and the limit is ${MOST_AMBIENT_KCPS}. ` +
        'Close the blinds, and switch off halogen and filament lamps',
  },
  {
    codes: NO_SAMPLE,
    fault: ({ seen }, targetMm) => seen === 0 && `no target is in view. Put one ${targetMm} mm in front of the sensor`,
  },
  {
    codes: TOO_NOISY,
    fault: ({ spreadMm, signalMcps }) =>
      signalMcps >= 1 &&
      spreadMm > MOST_SPREAD_MM &&
      `the target is moving, by about ±${spreadMm.toFixed(0)} mm. Fix the target and the sensor, and step back`,
  },
  {
    codes: NO_SAMPLE,
    fault: ({ distanceMm }, targetMm) =>
      Math.abs(distanceMm - targetMm) > MOST_ERROR_MM &&
      `the target is at about ${distanceMm.toFixed(0)} mm, far from the stated distance of ${targetMm} mm. ` +
        'Move it, or state its true distance',
  },
  {
    codes: { offset: 'WARNING_OFFSET_CAL_SPAD_COUNT_TOO_LOW' },
    fault: ({ signalMcps }) =>
      signalMcps < SIGNAL_MCPS.least &&
      `the signal is too low: ${signalMcps.toFixed(1)} Mcps, and it must be 2 to 80. Use a paler or nearer target`,
  },
  {
    codes: { offset: 'WARNING_OFFSET_CAL_RATE_TOO_HIGH' },
    fault: ({ signalMcps }) =>
      signalMcps > SIGNAL_MCPS.most &&
      `the signal is too high: ${signalMcps.toFixed(0)} Mcps, and it must be 2 to 80. Use a darker or further target`,
  },
  {
    codes: codes('WARNING_XTALK_MISSING_SAMPLES', 'WARNING_OFFSET_CAL_MISSING_SAMPLES'),
    fault: ({ seen }) =>
      seen < LEAST_SEEN &&
      `the target was in view for only ${(100 * seen).toFixed(0)} % of the time. Keep it in place until the end`,
  },
];

/** Throws the first thing that is wrong with the set-up. The manual calls some of them warnings; none is stored. */
export function checkSetup(seen: Observation, targetMm: number, purpose: Purpose): void {
  for (const check of CHECKS) {
    const code = check.codes[purpose];
    const fault = code && check.fault(seen, targetMm);
    if (fault) throw new DriverError(code, fault);
  }
}
