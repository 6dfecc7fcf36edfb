import { expect } from 'chai';
import { expectExactly, mean, MODES, PULSES, watch } from './watch.ts';

const person = { reflectance: 0.3, fill: 1 / 3, depthMm: 40 };
const standing = (mm) => ({ ...person, mm });

describe('Ranger', () => {
  describe('with still objects', () => {
    for (const mode of MODES) {
      it(`places one from 100 to 4000 mm in ${mode} mode`, () => {
        for (const mm of [100, 350, 800, 1500, 2300, 3070, 4000]) {
          const results = watch({ mode, ambientMcps: 0.1, objects: [{ mm, reflectance: 0.8 }], seed: mm }).take(30);
          expectExactly(results.slice(3), 10 + mm / 100);
        }
      });
    }

    it('works with every timing budget', () => {
      for (const budgetMs of [8, 20, 100, 500]) {
        expectExactly(
          watch({ budgetMs, objects: [{ mm: 900 }] })
            .take(20)
            .slice(2),
          15,
        );
      }
    });

    it('gives the rates, the SPADs and the stream count', () => {
      const last = watch({ ambientMcps: 2, objects: [{ mm: 1000, reflectance: 0.5 }] }).take(20)[19];
      expect(last.objects[0].signalMcps).to.be.closeTo(3.85, 0.15);
      expect(last.ambientMcps).to.be.closeTo(2, 0.1);
      expect(last).to.include({ effectiveSpads: 205, streamCount: 19, crosstalkChanged: false });
    });

    it('tells two apart at 400 mm', () => {
      PULSES.forEach((pulse, seed) => {
        for (const mm of [305, 600, 900]) {
          const objects = [
            { mm, fill: 0.3 },
            { mm: mm + 400, reflectance: 0.7, fill: 0.6 },
          ];
          expectExactly(watch({ objects, part: { pulse }, seed }).take(30).slice(2), 40);
        }
      });
    });

    it('gives the four strongest of five, nearest first', () => {
      const fills = [0.04, 0.2, 0.4, 0.6, 0.3];
      const objects = [400, 1100, 1800, 2500, 3200].map((mm, at) => ({ mm, reflectance: 0.8, fill: fills[at] }));
      const results = watch({ mode: 'long', ambientMcps: 0.1, objects }).take(30);
      expectExactly(results.slice(8), 30, [400, 1100, 1800, 2500]);
    });

    it('marks an object beyond the shorter period as extended', () => {
      const results = watch({ objects: [standing(1200), { mm: 2800, reflectance: 0.8 }] }).take(20);
      expectExactly(results.slice(3), 40);
      expect(results[19].objects.map(({ extendedRange }) => extendedRange)).to.deep.equal([false, true]);
    });

    it('spans a deep surface with its minimum and maximum, and a flat one closely', () => {
      const [flat, deep] = [0, 300].map(
        (depthMm) => watch({ objects: [{ mm: 1200, depthMm }] }).take(30)[29].objects[0],
      );
      expect(flat.minMm).to.be.within(1170, 1200);
      expect(flat.maxMm).to.be.within(1200, 1230);
      expect(deep.minMm).to.be.closeTo(900, 50);
      expect(deep.maxMm).to.be.closeTo(1500, 50);
    });

    it('has a sigma that covers about 95 % of errors at twice its size', () => {
      const covered = Array.from({ length: 80 }, (_, seed) => {
        const mm = 300 + 35 * seed;
        const results = watch({ objects: [{ mm }], part: { pulse: PULSES[seed % 4] }, seed }).take(30);
        return results.flatMap(({ valid }) => valid.map((o) => Number(Math.abs(o.distanceMm - mm) <= 2 * o.sigmaMm)));
      });
      expect(mean(covered.flat())).to.be.within(0.88, 0.99);
    });

    it('reaches a fainter object with a longer history', () => {
      const found = (historyFrames) => {
        const options = { ambientMcps: 2, objects: [{ mm: 1500, reflectance: 0.02 }], tuning: { historyFrames } };
        const results = [1, 2, 3, 4, 5].flatMap((seed) => watch({ ...options, seed }).take(100));
        return mean(results.map(({ valid }) => valid.length));
      };
      expect(found(32)).to.be.above(0.6);
      expect(found(2)).to.be.below(0.4);
    });
  });

  describe('with people', () => {
    it('follows a walker at 2 m/s without lag, and keeps the wall', () => {
      const mm = [
        [0, 2000],
        [300, 2000],
        [1100, 400],
        [1900, 2000],
      ];
      const objects = [
        { mm, reflectance: 0.5, fill: 0.5 },
        { mm: 2700, reflectance: 0.8, fill: 0.5 },
      ];
      const results = watch({ objects }).take(54).slice(3);
      expectExactly(results, 70);
      const approaching = results.slice(12, 28);
      expect(mean(approaching.map(({ valid, truth }) => valid[0].distanceMm - truth[0]))).to.be.closeTo(0, 8);
    });

    for (const mm of [400, 1000, 1500, 2000]) {
      it(`has one who appears at ${mm} mm valid in three frames, and gone in two`, () => {
        const wall = { mm: 2700, fill: 2 / 3 };
        for (let seed = 1; seed <= 5; seed++) {
          const sensor = watch({ objects: [wall], seed });
          sensor.take(20 + seed);
          sensor.change({ objects: [standing(mm), wall] });
          expectExactly(sensor.take(15).slice(2), 60);
          sensor.change({ objects: [wall] });
          expectExactly(sensor.take(15).slice(1), 60);
        }
      });
    }

    it('tells one who appears from the slanted floor behind', () => {
      const floor = { mm: 1630, depthMm: 300 };
      const sensor = watch({ objects: [floor], ambientMcps: 0.06 });
      sensor.take(30);
      sensor.change({ objects: [standing(875), floor] });
      expectExactly(sensor.take(40).slice(1), 40);
    });

    it('never drops a sitter who sways', () => {
      const mm = [
        [0, 1470],
        [1500, 1530],
        [3000, 1470],
      ];
      const objects = [standing(mm), { mm: 2500, fill: 2 / 3 }];
      expectExactly(watch({ objects, loopMs: 3000 }).take(5000).slice(4), 70);
    });
  });

  it('gives the same results for the same frames, whatever other sensors do between them', () => {
    const options = { objects: [standing(800), { mm: 1300 }] };
    const alone = watch(options).take(30);
    const [sensor, other] = [watch(options), watch({ mode: 'long', objects: [{ mm: 2000, depthMm: 300 }] })];
    expect(alone.map(() => other.next() && sensor.next())).to.deep.equal(alone);
  });
});
