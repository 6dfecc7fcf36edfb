import { PresenceDetector } from '../../src/presence/detector.ts';
import { gaussian, random } from '../../src/simulator/random.ts';
import { OPTIONS, summarise } from './room.ts';

/** An object as ranging reports it. `size` is its reflectance times its share of the view. */
export const object = (distanceMm, { size = 0.1, sigmaMm = 3, depthMm = 0, status = 'valid' } = {}) => ({
  distanceMm,
  minMm: distanceMm - depthMm - 2 * sigmaMm,
  maxMm: distanceMm + depthMm + 2 * sigmaMm,
  sigmaMm,
  signalMcps: (7.7 * size) / Math.max(distanceMm / 1000, 0.03) ** 2,
  status,
  extendedRange: false,
});

export const WALL = object(3000, { size: 0.5 });

/** A detector that is fed measurements with no histograms behind them, so that hours take a moment. */
export class Bench {
  ms = 0;
  ambientMcps = 0.1;

  constructor({ options = {}, stored = undefined, frameMs = 33, seed = 1 } = {}) {
    this.frameMs = frameMs;
    this.uniform = random(seed);
    this.detector = new PresenceDetector({ ...OPTIONS, ...options }, stored);
  }

  /** One that has learned these objects. */
  static learned(objects, setup = {}) {
    const bench = new Bench(setup);
    bench.run(6, objects);
    return bench;
  }

  step(objects) {
    const noisy = objects.map((each) => {
      const errorMm = (each.sigmaMm / 2) * gaussian(this.uniform);
      return { ...each, distanceMm: Math.max(each.distanceMm + errorMm, 0) };
    });
    noisy.sort((a, b) => a.distanceMm - b.distanceMm);
    const { ambientMcps, ms } = this;
    this.ms += this.frameMs;
    return this.detector.update({ effectiveSpads: 205, ambientMcps, objects: noisy }, ms);
  }

  run(seconds, scene) {
    return summarise(this, seconds, scene);
  }

  /** To the nearest 10 mm. */
  get backgroundMm() {
    return this.detector.background.map(({ distanceMm }) => Math.round(distanceMm / 10) * 10);
  }
}
