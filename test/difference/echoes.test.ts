import { expect } from 'chai';
import fc from 'fast-check';
import { Axis } from '../../src/difference/axis.ts';
import { CERTAIN, Contrast, EXACT } from '../../src/difference/contrast.ts';
import { bodiesOf, echoesOf, sceneOf } from '../../src/difference/echoes.ts';
import { View } from '../../src/difference/view.ts';
import { histogramsOf } from '../../src/ranging/histogram.ts';
import { frameSource } from '../support/frame-source.ts';

/** A sensor, as a contrast and a way to average its frames of a scene. */
function sensor(seed, distanceMode = 'medium') {
  const source = frameSource({ seed, settings: { distanceMode } });
  const histograms = histogramsOf(source.setup, {});
  source.next();
  const { frame: first } = source.next();
  for (const histogram of histograms) histogram.load(first);
  const axis = new Axis(histograms, distanceMode);
  axis.align(histograms.map((histogram) => histogram.phaseOf(0)));
  const look = (scene, frames) => {
    source.chip.scene = scene;
    const view = new View(axis);
    for (let count = 0; count < frames; count++) {
      const { frame } = source.next();
      const histogram = histograms[frame.streamCount & 1];
      histogram.load(frame);
      view.add(new View(axis).load(histogram));
    }
    return view;
  };
  return { contrast: new Contrast(axis), look };
}

describe('the contrast of two views', () => {
  for (const ambientMcps of [0.02, 1, 30]) {
    it(`is a standard normal deviate for one scene, when the light goes from 0.3 to ${ambientMcps} Mcps`, () => {
      const { contrast, look } = sensor(1);
      const objects = [{ mm: 1300, fill: 0.2 }, { mm: 2600 }];
      const reference = look({ objects, ambientMcps: 0.3 }, 2000);
      const all = Array.from({ length: 400 }, () =>
        contrast.compare(look({ objects, ambientMcps }, 2), reference, EXACT),
      );
      const mean = all.reduce((sum, value) => sum + value) / all.length;
      expect(mean).to.be.within(-0.8, 0.2);
      expect(Math.sqrt(all.reduce((sum, value) => sum + (value - mean) ** 2, 0) / all.length)).to.be.within(0.8, 1.2);
      expect(Math.max(...all)).to.be.below(CERTAIN);
    });
  }
});

describe('the echoes of a difference', () => {
  it('place a body that hides a part of the wall, at any distance before it and in any mode', () => {
    const scene = fc.record({
      seed: fc.nat(),
      mode: fc.constantFrom('short', 'medium', 'long'),
      mm: fc.integer({ min: 300, max: 2000 }),
      gapMm: fc.integer({ min: 350, max: 1500 }),
    });
    const property = fc.property(scene, ({ seed, mode, mm, gapMm }) => {
      const { contrast, look } = sensor(seed, mode);
      const room = look({ objects: [{ mm: mm + gapMm }] }, 100);
      const seen = look(
        {
          objects: [
            { mm, fill: 0.4 },
            { mm: mm + gapMm, fill: 0.6 },
          ],
        },
        60,
      );
      const changes = echoesOf(
        contrast,
        seen,
        { view: room, echoes: sceneOf(contrast, room) },
        { gain: 0.01, share: 0.01, mm: 2 },
      );
      const [body] = bodiesOf(changes).sort((a, b) => b.rate - a.rate);
      expect(body.mm).to.be.closeTo(mm, 40);
      expect(body.rate / ((37.6 * 0.5 * 0.4) / (mm / 1000) ** 2)).to.be.within(0.75, 1.25);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
