import type { DistanceMode } from '../vl53l3cx/settings.ts';

/** UM2778 table 1: the statuses that an object can carry. */
export const STATUS_CODES = {
  valid: 0,
  sigma_fail: 1,
  signal_fail: 2,
  out_of_bounds: 4,
  hardware_fail: 5,
  no_wrap_check: 6,
  wrap_target_fail: 7,
  merged_pulse: 11,
  lack_of_signal: 12,
  invalid: 14,
} as const;

export type RangeStatus = keyof typeof STATUS_CODES;

export const MAX_OBJECTS = 4;

/** How the chip was started, and what part it is. */
export interface RangingSetup {
  distanceMode: DistanceMode;
  timingBudgetMs: number;
  fastOsc: number;
  /** The factory offset. */
  offsetMm: number;
}

export interface Tuning {
  /** Over how many frames faint light is summed: more reach further, fewer react sooner (UM2778 5.3.3). */
  historyFrames: number;
  sigmaLimitMm: number;
  signalLimitMcps: number;
}

export const DEFAULT_TUNING: Tuning = { historyFrames: 16, sigmaLimitMm: 90, signalLimitMcps: 0 };
export const HISTORY_FRAMES = { min: 2, max: 32 };

/** How long a frame takes, and how many are drawn on. */
export interface Pace {
  frameS: number;
  historyFrames: number;
}

/** Light that the sensor's own window, a cover glass or a smudge sends back. */
export interface Crosstalk {
  kcpsPerSpad: number;
  /** Where its pulse appears with the factory offset, for timings A and B. */
  distanceMm: readonly [number, number];
}

/** What calibration knows about a part in one distance mode. */
export interface Corrections {
  /** For timings A and B, in place of the factory offset. */
  offsetMm?: readonly [number, number];
  crosstalk?: Crosstalk;
}

export interface RangedObject {
  distanceMm: number;
  minMm: number;
  maxMm: number;
  sigmaMm: number;
  signalMcps: number;
  status: RangeStatus;
  /** The return came from beyond one VCSEL period, and was unwrapped. */
  extendedRange: boolean;
}

export interface Measurement {
  streamCount: number;
  effectiveSpads: number;
  ambientMcps: number;
  /** The level of the window's own pulse in the last frames, whether it is compensated or not. */
  crosstalkKcpsPerSpad: number;
  crosstalkChanged: boolean;
  recommendedDistanceMode: DistanceMode;
  /** Nearest first. */
  objects: RangedObject[];
}

export const isValid = ({ status }: RangedObject): boolean => status === 'valid' || status === 'merged_pulse';

/** These statuses say that the whole frame is faulty, and so nothing about what is there. */
export const isFrameFault = ({ status }: RangedObject): boolean =>
  status === 'out_of_bounds' || status === 'hardware_fail';
