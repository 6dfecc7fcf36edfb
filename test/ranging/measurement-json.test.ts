import { expect } from 'chai';
import { measurementJson } from '../../src/ranging/measurement-json.ts';

describe('measurementJson', () => {
  it('uses the published names and rounds each field', () => {
    const object = { distanceMm: 618.6, minMm: -0.2, maxMm: 626.4, sigmaMm: 1.66, signalMcps: 17.704 };
    const measurement = {
      streamCount: 12,
      effectiveSpads: 204.996,
      ambientMcps: 0.0912,
      crosstalkKcpsPerSpad: 2.349,
      crosstalkChanged: true,
      recommendedDistanceMode: 'medium',
      objects: [{ ...object, status: 'merged_pulse', extendedRange: true }],
    };
    expect(measurementJson(measurement, new Date('2026-01-05T08:00:00.033Z'))).to.deep.equal({
      timestamp: '2026-01-05T08:00:00.033Z',
      stream_count: 12,
      effective_spads: 205,
      ambient_mcps: 0.09,
      crosstalk_kcps: 2.3,
      crosstalk_changed: true,
      recommended_distance_mode: 'medium',
      objects: [
        {
          distance_mm: 619,
          min_mm: 0,
          max_mm: 626,
          sigma_mm: 1.7,
          signal_mcps: 17.7,
          status: 'merged_pulse',
          status_code: 11,
          extended_range: true,
        },
      ],
    });
  });
});
