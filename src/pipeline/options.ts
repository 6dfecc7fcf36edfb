import type { Calibration } from '../calibration/calibration.ts';
import type { Recipe } from '../calibration/measurer.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import type { Band, Delays, PresenceOptions } from '../presence/types.ts';
import type { Tuning } from '../ranging/types.ts';
import type { ChipSettings, DistanceMode } from '../vl53l3cx/settings.ts';

// A sensor's configuration, as each stage takes it.

export function chipSettingsOf(config: SensorConfig, autoMode: DistanceMode): ChipSettings {
  return {
    distanceMode: config.distance_mode === 'auto' ? autoMode : config.distance_mode,
    timingBudgetMs: config.timing_budget_ms,
    roi: config.roi,
    phasecalPatchPower: config.phasecal_patch_power,
  };
}

function tuningOf(config: SensorConfig): Tuning {
  return {
    historyFrames: config.history_frames,
    sigmaLimitMm: config.sigma_limit_mm,
    signalLimitMcps: config.signal_limit_mcps,
  };
}

export function recipeOf(
  config: SensorConfig,
  { distanceMode, timingBudgetMs }: ChipSettings,
  { fastOsc, offsetMm }: { fastOsc: number; offsetMm: number },
  calibration: Calibration,
): Recipe {
  const [tuning, smudgeCorrection] = [tuningOf(config), config.smudge_correction];
  return { distanceMode, timingBudgetMs, fastOsc, offsetMm, tuning, calibration, smudgeCorrection };
}

const bandOf = (band: { min_mm: number; max_mm: number }): Band => ({ minMm: band.min_mm, maxMm: band.max_mm });

const delaysOf = (delays: { on_delay_s: number; off_delay_s: number }): Delays => ({
  onDelayMs: delays.on_delay_s * 1000,
  offDelayMs: delays.off_delay_s * 1000,
});

export function presenceOptionsOf(config: SensorConfig): PresenceOptions {
  return {
    ...delaysOf(config),
    backgroundAfterMs: config.background_after_s * 1000,
    stillObjects: config.still_objects,
    ignore: config.ignore.map(bandOf),
    zones: config.zones.map((zone) => ({
      name: zone.name,
      hysteresisMm: zone.hysteresis_mm,
      ...bandOf(zone),
      ...delaysOf(zone),
    })),
  };
}

/** What can change only by a restart of ranging. */
export const runOptionsOf = (config: SensorConfig, autoMode: DistanceMode): unknown[] => [
  config.ranging,
  chipSettingsOf(config, autoMode),
  tuningOf(config),
  config.crosstalk_compensation,
  config.smudge_correction,
];
