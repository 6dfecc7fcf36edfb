import { expect } from 'chai';
import { Ranger } from '../../src/ranging/ranger.ts';
import { DEFAULT_TUNING, isValid } from '../../src/ranging/types.ts';
import { frameSource } from '../support/frame-source.ts';

export const MODES = ['short', 'medium', 'long'];

/** Pulse shapes from the middle and the far corners of what parts might have. */
export const PULSES = [
  { widthBins: 2.25, edgeBins: 0.1, tail: 0 },
  { widthBins: 2.0, edgeBins: 0.05, tail: 0.1 },
  { widthBins: 2.5, edgeBins: 0.25, tail: 0 },
  { widthBins: 2.45, edgeBins: 0.2, tail: 0.08 },
];

/** Offset errors for each VCSEL period, with timings A and B `apartMm` apart in every mode. */
export function offsetErrors(commonMm, apartMm) {
  const [high, low] = [commonMm + apartMm / 2, commonMm - apartMm / 2];
  return { 3: high, 5: low, 7: high, 9: high, 11: low };
}

/** A ranger on a simulated chip, with the meaningless first frame behind it. */
export function watch({ objects = [], ambientMcps = 0.3, loopMs, mode = 'medium', budgetMs = 33, ...more } = {}) {
  const source = frameSource({
    part: more.part,
    seed: more.seed,
    scene: { objects, ambientMcps, loopMs },
    settings: { distanceMode: mode, timingBudgetMs: budgetMs },
  });
  const ranger = new Ranger(source.setup, { ...DEFAULT_TUNING, ...more.tuning }, more.corrections);
  const next = (alter = (frame) => frame) => {
    const { frame, truth } = source.next();
    const measurement = ranger.measure(alter(frame));
    return { ...measurement, truth, valid: measurement.objects.filter(isValid) };
  };
  next();
  return {
    source,
    ranger,
    next,
    take: (frames) => Array.from({ length: frames }, () => next()),
    change: (changes) => (source.chip.scene = { ...source.chip.scene, ...changes }),
  };
}

/** Every result has the objects at these distances (by default the true ones), all valid, and no other. */
export function expectExactly(results, toleranceMm, distancesMm = undefined) {
  results.forEach(({ objects, valid, truth }, index) => {
    const expected = distancesMm ?? truth.toSorted((a, b) => a - b);
    const seen = objects.map(({ distanceMm, status }) => `${Math.round(distanceMm)} ${status}`);
    const message = `result ${index} has [${seen.join(', ')}] for [${expected.map(Math.round).join(', ')}]`;
    expect([objects.length, valid.length], message).to.deep.equal([expected.length, expected.length]);
    expected.forEach((mm, at) => expect(valid[at].distanceMm, message).to.be.closeTo(mm, toleranceMm));
  });
}

export const statusesOf = ({ objects }) => objects.map(({ status }) => status);

export const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
