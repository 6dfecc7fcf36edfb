import type { DistanceMode } from '../vl53l3cx/settings.ts';
import { round } from './numbers.ts';
import { STATUS_CODES, type Measurement, type RangedObject, type RangeStatus } from './types.ts';

export interface ObjectJson {
  distance_mm: number;
  min_mm: number;
  max_mm: number;
  sigma_mm: number;
  signal_mcps: number;
  status: RangeStatus;
  status_code: number;
  extended_range: boolean;
}

export interface MeasurementJson {
  timestamp: string;
  stream_count: number;
  effective_spads: number;
  ambient_mcps: number;
  /** For each SPAD. */
  crosstalk_kcps: number;
  crosstalk_changed: boolean;
  recommended_distance_mode: DistanceMode;
  objects: ObjectJson[];
}

export function objectJson(object: RangedObject): ObjectJson {
  return {
    distance_mm: round(object.distanceMm),
    min_mm: round(object.minMm),
    max_mm: round(object.maxMm),
    sigma_mm: round(object.sigmaMm, 10),
    signal_mcps: round(object.signalMcps, 100),
    status: object.status,
    status_code: STATUS_CODES[object.status],
    extended_range: object.extendedRange,
  };
}

export function measurementJson(measurement: Measurement, timestamp: Date): MeasurementJson {
  return {
    timestamp: timestamp.toISOString(),
    stream_count: measurement.streamCount,
    effective_spads: round(measurement.effectiveSpads, 10),
    ambient_mcps: round(measurement.ambientMcps, 100),
    crosstalk_kcps: round(measurement.crosstalkKcpsPerSpad, 10),
    crosstalk_changed: measurement.crosstalkChanged,
    recommended_distance_mode: measurement.recommendedDistanceMode,
    objects: measurement.objects.map(objectJson),
  };
}
