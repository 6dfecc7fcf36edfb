import { expect } from 'chai';
import { TYPICAL_PART } from '../../src/simulator/part.ts';
import { MODES as MODE_TABLES } from '../../src/vl53l3cx/modes.ts';
import { expectExactly, mean, MODES, offsetErrors, watch } from './watch.ts';

const GAIN = 1987 / 2048;
const kcpsPerSpad = (mcps) => (1000 * mcps) / 205;

/** What a perfect calibration would find for a part. */
function correctionsFor({ offsetErrorMm, crosstalkMcps }, mode) {
  const errors = MODE_TABLES[mode].periods.map((period) => offsetErrorMm[period]);
  return {
    offsetMm: errors.map((mm) => TYPICAL_PART.factoryOffsetMm - mm),
    crosstalk: {
      kcpsPerSpad: kcpsPerSpad(crosstalkMcps),
      distanceMm: errors.map((mm) => TYPICAL_PART.crosstalkMm + mm * GAIN),
    },
  };
}

describe('ranging with corrections', () => {
  for (const mode of MODES) {
    it(`has a mean error within 5 mm in ${mode} mode`, () => {
      for (const errorMm of [-60, 60]) {
        const part = { crosstalkMcps: 1.5, offsetErrorMm: offsetErrors(errorMm, 25) };
        for (const mm of [100, 200, 300, 450, 700, 1200, 2000]) {
          const objects = [{ mm, reflectance: mm === 200 ? 0.05 : 0.5 }];
          const results = watch({ mode, part, objects, corrections: correctionsFor(part, mode), seed: mm }).take(100);
          expectExactly(results.slice(1), 30);
          expect(mean(results.slice(1).map(({ valid }) => valid[0].distanceMm))).to.be.closeTo(mm, 5);
        }
      }
    });
  }

  it('gives the whole level of the window, compensated or not, and follows a smudge within ten frames', () => {
    const part = { crosstalkMcps: 1, offsetErrorMm: offsetErrors(40, 20) };
    for (const corrections of [{}, correctionsFor(part, 'medium')]) {
      const sensor = watch({ part, corrections, objects: [{ mm: 1200 }] });
      for (const smudgeMcps of [0, 2, 0]) {
        sensor.change({ smudgeMcps });
        for (const result of sensor.take(40).slice(10)) {
          expect(result.crosstalkKcpsPerSpad).to.be.closeTo(kcpsPerSpad(1 + smudgeMcps), 0.5);
        }
      }
    }
  });

  it("gives the window's pulse as it appears with the factory offset, whatever offset is in force", () => {
    const part = { crosstalkMcps: 1.5, offsetErrorMm: offsetErrors(40, 25) };
    const { offsetMm, crosstalk } = correctionsFor(part, 'medium');
    for (const corrections of [{}, { offsetMm }]) {
      const sensor = watch({ part, corrections, objects: [{ mm: 600 }] });
      sensor.take(60);
      const { kcpsPerSpad, distanceMm } = sensor.ranger.crosstalk;
      expect(kcpsPerSpad).to.be.closeTo(crosstalk.kcpsPerSpad, 0.3);
      distanceMm.forEach((mm, parity) => expect(mm).to.be.closeTo(crosstalk.distanceMm[parity], 6));
    }
  });

  it('does not take a hand at 100 mm for a smudge', () => {
    const sensor = watch({ part: { crosstalkMcps: 0.5 } });
    sensor.take(20);
    sensor.change({ objects: [{ mm: 100, reflectance: 0.4 }] });
    for (const result of sensor.take(300)) expect(result.crosstalkKcpsPerSpad).to.be.closeTo(kcpsPerSpad(0.5), 1.5);
  });

  it('flags a new crosstalk correction for one frame, and keeps its objects', () => {
    const part = { crosstalkMcps: 1, offsetErrorMm: offsetErrors(0, 0) };
    const sensor = watch({ part, objects: [{ mm: 600 }] });
    sensor.take(10);
    for (const crosstalk of [correctionsFor(part, 'medium').crosstalk, undefined]) {
      sensor.ranger.setCrosstalk(crosstalk);
      const results = sensor.take(3);
      expect(results.map(({ crosstalkChanged }) => crosstalkChanged)).to.deep.equal([true, false, false]);
      expectExactly(results, 6);
    }
  });
});
