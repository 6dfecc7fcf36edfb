import { expect } from 'chai';
import { Gauge, isGaugeSnapshot } from '../../src/level/gauge.ts';
import { box, timeline } from '../rooms/props.ts';
import { tank } from './tank-stories.ts';
import { watchTank } from './watch-tank.ts';

const BARREL = { seconds: 8, emptyMm: 1200, surface: 700, width: 900, walls: 0.35, reflectance: 0.4 };
const SHAFT = { seconds: 25, emptyMm: 6000, fullMm: 300, width: 1000, walls: 0.35 };
const PIT = { seconds: 35, emptyMm: 700, fullMm: 300 };

const watch = (options, seed = 1, more = {}) => watchTank((luck) => tank(luck, { ...BARREL, ...options }), seed, more);
const worstOf = (levels) => Math.max(...levels.map(({ error }) => error));
const during = (levels, fromS, toS = Infinity) => levels.filter(({ s }) => s >= fromS && s < toS);
const reasonsOf = (levels) => [...new Set(levels.map(({ reason }) => reason))];
const ramp = (fromMm, toMm, seconds) => (s) => fromMm + (toMm - fromMm) * Math.min(Math.max((s - 4) / seconds, 0), 1);

function expectRight(levels, points = 5) {
  expect(reasonsOf(levels)).to.deep.equal([null]);
  expect(worstOf(levels)).to.be.below(points);
}

/** From 4 s until `backS` the sensor sees only something flat at a distance, or nothing. */
const lifted = (mm, backS, seconds) =>
  watchTank(
    (luck) => {
      const story = tank(luck, { ...BARREL, seconds });
      const room = mm ? [box([0, 0, story.sensor.at[2] - mm - 5], [2000, 2000, 5], 0.6)] : [];
      return { ...story, fixed: [], shapesAt: (s) => (s > 4 && s < backS ? room : story.fixed) };
    },
    1,
    { timingBudgetMs: 500 },
  );

describe('a gauge', () => {
  it('takes the surface, and not a strut or a wall', () => {
    expectRight(during(watch({ strutMm: 250, width: 350, walls: 0.8 }), 3));
  });

  it('is right or gives its reason when a strut is just above a dark surface', () => {
    for (const [strutMm, surface] of [
      [130, 420],
      [200, 420],
      [560, 680],
    ]) {
      for (const seed of [1, 2, 3]) {
        const levels = watch({ emptyMm: 900, strutMm, surface, reflectance: 0.07, seconds: 4 }, seed);
        expect(worstOf(levels), `${strutMm} mm, seed ${seed}`).to.be.below(5);
      }
    }
    const hidden = watch({ strutMm: 130, surface: 420, reflectance: 0.07, seconds: 22 }, 1);
    expect(reasonsOf(hidden)).to.deep.equal(['starting', 'no_surface']);
  });

  it('never takes the wall of a deep shaft for its float, and says why there is no level', () => {
    for (const seed of [1, 2, 3]) {
      const levels = watch({ ...SHAFT, surface: 5500, reflectance: 0.5 }, seed);
      expect(worstOf(levels)).to.be.below(5);
      expect(levels.at(-1).reason).to.be.oneOf([null, 'no_surface']);
    }
  });

  it('finds bare water behind the walls of a shaft', () => {
    for (const seed of [1, 2, 3]) expectRight(during(watch({ ...SHAFT, surface: 3000, reflectance: 0.1 }, seed), 10));
  });

  it('finds a heap', () => expectRight(during(watch({ heapMm: 150 }), 3), 8));

  it('finds a surface just below the lid', () => expectRight(during(watch({ surface: 100, fullMm: 80 }), 3)));

  it('sees through dew, and names it when it cannot', () => {
    expectRight(during(watch({ dew: 0.03 }), 3));
    const blind = watch({ dew: 0.1, surface: 300, reflectance: 0.03, seconds: 25 });
    expect(reasonsOf(blind)).to.deep.equal(['starting', 'window_covered']);
  });

  for (const [what, fromMm, toMm, seconds] of [
    ['a pump', 350, 630, 8],
    ['a pump of 90 mm a second', 320, 680, 4],
    ['a fast fill', 630, 350, 8],
    ['a sack that is poured in', 630, 350, 0.5],
  ]) {
    it(`follows ${what}`, () => {
      const surface = (s) => ramp(fromMm, toMm, seconds)(s) - 4 * Math.max(s - 4 - seconds, 0) * (toMm > fromMm);
      expectRight(during(watch({ ...PIT, surface }), 4 + seconds + 9), 10);
    });
  }

  it('reads 0 % below the empty mark, after a restart too, and nothing far below it', () => {
    for (const surface of [1300, ramp(1100, 1300, 5)]) {
      expect(watch({ surface, seconds: 12 }).at(-1).percent).to.equal(0);
    }
    expect(watch({ surface: 1800, width: 2000 }).at(-1).reason).to.equal('below_empty');
  });

  it('reads no lower while the lid is lifted for a minute, whatever the sensor sees, and is right soon after', () => {
    for (const mm of [undefined, 300, 850, 1150, 1400, 2500]) {
      const levels = lifted(mm, 64, 72);
      expect(Math.min(...levels.map(({ percent }) => percent ?? 100)), `${mm} mm`).to.be.above(45);
      expectRight(during(levels, 69));
    }
  });

  it('does not take a lid that is lifted straight up for a pump', () => {
    const lid = timeline({ mm: 700 }).to(4).to(2, { mm: 1100 });
    const levels = during(watch({ surface: (s) => lid.at(s).mm, seconds: 30 }), 3);
    expect(Math.min(...levels.map(({ percent }) => percent ?? 100))).to.be.above(40);
    expect(levels.at(-1).reason).to.equal('unsteady');
  });

  it('believes a jump that lasts, but never one to below the empty mark', () => {
    expect(lifted(1100, Infinity, 100).at(-1).percent).to.be.closeTo(10, 4);
    expect(reasonsOf(during(lifted(1400, Infinity, 110), 10))).to.deep.equal(['below_empty']);
  });

  it('goes on from a snapshot, with the doubts that it had', () => {
    const { snapshot } = lifted(1100, Infinity, 60).at(-1);
    const saved = JSON.parse(JSON.stringify(snapshot));
    const levels = watch({ surface: 1100, seconds: 45 }, 1, { gauge: new Gauge(saved) });
    expect(reasonsOf(during(levels, 0, 30))).to.deep.equal(['unsteady']);
    expectRight(during(levels, 40));
    const damaged = [{ version: 2 }, { now: null }, { surfaceMm: '7' }, { reason: 'toString' }];
    expect([{}, ...damaged].filter((keys) => isGaugeSnapshot({ ...saved, ...keys }))).to.deep.equal([{}]);
  });
});
