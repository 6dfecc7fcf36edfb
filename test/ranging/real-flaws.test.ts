import { expect } from 'chai';
import { isFrameFault } from '../../src/ranging/types.ts';
import { FLAWED_PART } from '../support/parts.ts';
import { expectExactly, mean, MODES, watch } from './watch.ts';

const WALL = { mm: 1100, reflectance: 0.7 };
const SETTLING = 4;

/** A change of light can show as a doubtful object for a frame or two, so only the valid ones count. */
const expectValid = (results, toleranceMm) =>
  expectExactly(
    results.map((each) => ({ ...each, objects: each.valid })),
    toleranceMm,
  );

/** An empty view and a wall, in each mode, show just what is there. */
function expectNoGhost(options, frames = 120) {
  MODES.forEach((mode, seed) => {
    for (const objects of [[], [WALL]]) {
      const results = watch({ mode, seed, objects, ...options })
        .take(frames)
        .slice(SETTLING);
      expectValid(results, 40);
      expect(results.flatMap(({ objects }) => objects).filter(isFrameFault)).to.be.empty;
    }
  });
}

describe('ranging on a part with the flaws of real ones', () => {
  it('gives no ghost when the ambient-only bins read low or high', () => {
    for (const ambientBinsGain of [0.9, 1.06]) {
      for (const ambientMcps of [0.1, 2, 10]) expectNoGhost({ ambientMcps, part: { ambientBinsGain } });
    }
  });

  it('gives the ambient level of the other bins', () => {
    const results = watch({ ambientMcps: 2, part: { ambientBinsGain: 0.9 } }).take(40);
    expect(mean(results.map(({ ambientMcps }) => ambientMcps))).to.be.closeTo(2, 0.02);
  });

  it('gives no ghost in sunlight when bins are of unequal width', () => {
    expectNoGhost({ ambientMcps: 25, part: { binWidths: [1.012, 1.012, 0.988, 0.988] } });
  });

  it('gives no ghost under a lamp that flickers within a frame', () => {
    for (const hz of [100, 120]) {
      expectNoGhost({ ambientMcps: (ms) => 4 * (1 + 0.15 * Math.sin((2 * Math.PI * hz * ms) / 1000)) });
    }
  });

  it('gives no ghost and no faulty frame when the light switches within a frame', () => {
    expectNoGhost({ ambientMcps: (ms) => (ms % 777 > 400 ? 5 : 0.1) });
  });

  it('keeps a wall and a person through the bursts of a remote control', () => {
    const ambientMcps = (ms) => (ms > 500 && ms % 108 < 40 ? 1 : 0.1);
    const objects = [
      { mm: 700, reflectance: 0.3, fill: 0.3 },
      { mm: 1800, fill: 0.7 },
    ];
    expectValid(watch({ ambientMcps, objects }).take(200).slice(SETTLING), 60);
  });

  it('finds a newcomer at once after a strobe, while it still expects the light to jump', () => {
    const sensor = watch({ ambientMcps: (ms) => (ms % 23 < 8 ? 30 : 0.1) });
    sensor.take(60);
    sensor.change({ ambientMcps: 0.1, objects: [{ mm: 1200, reflectance: 0.3, fill: 0.5 }] });
    expectValid(sensor.take(20).slice(3), 60);
  });

  it('finds a slanted floor that is barely above the daylight, and does not take it for flicker', () => {
    for (let seed = 1; seed <= 6; seed++) {
      const objects = [{ mm: 1560, reflectance: 0.3, depthMm: 300 }];
      expectExactly(watch({ ambientMcps: 7, objects, seed }).take(60).slice(30), 200);
    }
  });

  it('holds the level of a cover glass while the SPAD count hunts and its report does not', () => {
    const sensor = watch({
      part: { spadHunt: 0.045, crosstalkMcps: 3.9, crosstalkMm: 45 },
      budgetMs: 200,
      objects: [{ mm: 450, reflectance: 0.9 }],
      ambientMcps: 8,
    });
    const { effectiveSpads } = sensor.next();
    const results = Array.from({ length: 100 }, () => sensor.next((frame) => ({ ...frame, effectiveSpads }))).slice(20);
    expectExactly(results, 10);
    const levels = results.map(({ crosstalkKcpsPerSpad }) => crosstalkKcpsPerSpad);
    expect(Math.max(...levels) - Math.min(...levels)).to.be.below(0.5);
  });

  describe('with light that bounced twice', () => {
    const validMm = (results) => results.flatMap(({ valid }) => valid.map(({ distanceMm }) => distanceMm));
    const lit = { mode: 'long', ambientMcps: 0.03, part: { bounce: 0.08 } };

    it('never has the smear behind a wall valid', () => {
      for (const mode of ['medium', 'long']) {
        for (const mm of [1400, 1900, 2600]) {
          const results = watch({ ...lit, mode, objects: [{ mm, reflectance: 0.9 }] })
            .take(200)
            .slice(SETTLING);
          expect(validMm(results)).to.have.length(results.length);
          for (const seen of validMm(results)) expect(seen).to.be.closeTo(mm, 40);
        }
      }
    });

    it('nor when someone hides the wall, which is valid again as soon as they have gone', () => {
      const wall = { mm: 1900, reflectance: 0.9 };
      const sensor = watch({ ...lit, objects: [wall] });
      expect(
        sensor
          .take(100)
          .at(-1)
          .objects.map(({ status }) => status),
      ).to.deep.equal(['valid', 'lack_of_signal']);
      sensor.change({ objects: [{ mm: 600 }] });
      for (const seen of validMm(sensor.take(8))) expect(seen).to.be.closeTo(600, 40);
      sensor.change({ objects: [wall] });
      expect(validMm(sensor.take(10).slice(2))).to.have.length(8);
    });

    it('has a faint wall behind a near person valid', () => {
      for (const [mode, mm] of [
        ['medium', 1500],
        ['medium', 1900],
        ['long', 2200],
      ]) {
        const objects = [
          { mm: 400, fill: 0.7, depthMm: 40 },
          { mm, reflectance: 0.2, fill: 0.3 },
        ];
        const results = watch({ mode, ambientMcps: 0.1, part: FLAWED_PART, objects }).take(100).slice(30);
        expectExactly(results, 100);
      }
    });
  });
});
