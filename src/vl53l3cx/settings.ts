import { DriverError } from './errors.ts';

export const DISTANCE_MODES = ['short', 'medium', 'long'] as const;
export type DistanceMode = (typeof DISTANCE_MODES)[number];

/** Corners on the 16 × 16 grid of SPADs. Row 15 is the top. */
export interface Roi {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface ChipSettings {
  distanceMode: DistanceMode;
  timingBudgetMs: number;
  roi: Roi;
  phasecalPatchPower: number;
}

export const FULL_ROI: Roi = { left: 0, top: 15, right: 15, bottom: 0 };
export const TIMING_BUDGET_MS = { min: 8, max: 500 };
export const DEFAULT_CHIP_SETTINGS: ChipSettings = {
  distanceMode: 'medium',
  timingBudgetMs: 33,
  roi: FULL_ROI,
  phasecalPatchPower: 0,
};

/** What a kind of part can do. */
export interface ModelLimits {
  name: string;
  modes: readonly DistanceMode[];
  maxBudgetMs: number;
}

export function isValidRoi({ left, top, right, bottom }: Roi): boolean {
  const onGrid = [left, top, right, bottom].every((edge) => Number.isInteger(edge) && edge >= 0 && edge <= 15);
  return onGrid && right - left >= 3 && top - bottom >= 3;
}

export function checkSettings(settings: ChipSettings, model: ModelLimits): void {
  const { distanceMode, timingBudgetMs, roi, phasecalPatchPower } = settings;
  const refuse = (detail: string): never => {
    throw new DriverError('ERROR_INVALID_PARAMS', detail);
  };
  if (!model.modes.includes(distanceMode)) {
    throw new DriverError('ERROR_MODE_NOT_SUPPORTED', `a ${model.name} has no ${distanceMode} distance mode`);
  }
  if (!(timingBudgetMs >= TIMING_BUDGET_MS.min && timingBudgetMs <= model.maxBudgetMs)) {
    refuse(`a ${model.name} takes a timing budget of ${TIMING_BUDGET_MS.min} to ${model.maxBudgetMs} ms`);
  }
  if (!isValidRoi(roi)) refuse('the region of interest must be at least 4 × 4, within 0 to 15');
  if (![0, 1, 2, 3].includes(phasecalPatchPower)) refuse('the phase calibration power must be 0 to 3');
}
