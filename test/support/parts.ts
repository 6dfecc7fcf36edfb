import { Measurer } from '../../src/calibration/measurer.ts';
import { mean } from '../../src/calibration/observation.ts';
import { random } from '../../src/simulator/random.ts';
import { frameSource } from './frame-source.ts';

export const TARGET = { objects: [{ mm: 600 }] };

/** The flaws that histograms from real chips show, all at once. */
export const FLAWED_PART = {
  ambientBinsGain: 0.91,
  binWidths: [1, 0.99, 1, 1.01],
  bounce: 0.05,
  spadHunt: 0.045,
  crosstalkMcps: 3.9,
  crosstalkMm: 45,
};

/** Offset errors out to ±60 mm that differ by up to 25 mm between VCSEL periods, behind glass of up to 1.5 Mcps. */
export function worstPart(seed) {
  const uniform = random(seed);
  const sign = seed % 2 ? 1 : -1;
  const errors = [60, 35, 60, 35 + 25 * uniform(), 35 + 25 * uniform()].map((mm) => sign * mm);
  if (seed % 4 > 1) errors.reverse();
  return {
    offsetErrorMm: Object.fromEntries([3, 5, 7, 9, 11].map((period, index) => [period, errors[index]])),
    crosstalkMcps: seed % 3 ? 1.5 : uniform(),
    fastOsc: Math.round(47_000 + 3000 * uniform()),
    zeroBins: 2 + uniform(),
    pulse: { widthBins: 2.15 + 0.2 * uniform(), edgeBins: 0.07 + 0.08 * uniform(), tail: 0.04 * uniform() },
  };
}

/** The measurements of one run. `onFrame` may change the chip's scene. */
export function measure({ part, scene, count, distanceMode = 'medium', onFrame = () => {}, ...recipe }) {
  const source = frameSource({ part, scene, settings: { distanceMode } });
  const measurer = new Measurer({ ...source.setup, ...recipe });
  return Array.from({ length: count }, (_, index) => {
    onFrame(index, source.chip);
    return measurer.measure(source.next().frame);
  });
}

export function* meanErrors(part, calibration) {
  for (const distanceMode of ['short', 'medium', 'long']) {
    for (const mm of [100, 200, 350, 500, 800, 1200, 1600, 2000].filter(
      (mm) => mm <= 1200 || distanceMode !== 'short',
    )) {
      const run = measure({ part, calibration, distanceMode, scene: { objects: [{ mm }] }, count: 120 }).slice(10);
      yield [`${mm} mm in ${distanceMode} mode`, mean(run.map(({ objects }) => objects[0].distanceMm)) - mm];
    }
  }
}
