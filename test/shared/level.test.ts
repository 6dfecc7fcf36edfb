import { expect } from 'chai';
import { film } from '../../../shared/rooms/film.mjs';
import { Measurer } from '../../src/calibration/measurer.ts';
import { Gauge } from '../../src/level/gauge.ts';
import { decodeFrame } from '../../src/vl53l3cx/frame.ts';
import { tank } from './tank-stories.ts';

/** An uncalibrated part is off by this much. */
const OFFSET_MM = 40;

describe('the level of ray-traced tanks', () => {
  for (let seed = 1; seed <= Number(process.env.TANKS ?? 2); seed++) {
    it(`is the surface, and changes by at most 0.5 % in an hour, in tank ${seed}`, () => {
      const { story, lines } = film((luck) => tank(luck, 3600), seed, { timingBudgetMs: seed % 2 ? 200 : 500 });
      const [header, ...frames] = lines;
      const [measurer, gauge] = [new Measurer(header), new Gauge()];
      const surfaces = new Set<number>();
      for (const { ms, frame } of frames) {
        gauge.update(measurer.measure(decodeFrame(Buffer.from(frame, 'hex'))).objects, ms, story.ends.empty_mm);
        if (ms > 5000) surfaces.add(gauge.surfaceMm);
      }
      const [least, most] = [Math.min(...surfaces), Math.max(...surfaces)];
      expect(least).to.be.closeTo(story.depthMm, OFFSET_MM);
      expect((100 * (most - least)) / (story.ends.empty_mm - story.ends.full_mm)).to.be.at.most(0.5);
    });
  }
});
