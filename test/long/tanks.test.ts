import { expect } from 'chai';
import { anyTank, tank } from '../level/tank-stories.ts';
import { watchTank } from '../level/watch-tank.ts';

const [FIRST, LAST] = (process.env.TANKS ?? '9101-9200').split('-').map(Number);
const STILL_TANKS = Number(process.env.STILL_TANKS ?? 3);
/** Ranging gives no valid distance beyond this. */
const REACH_MM = 5000;

describe('ray-traced tanks', function () {
  this.timeout(0);

  it('are never more than 5 points out, and 90 % of those within reach have a level', () => {
    const tally = { tanks: 0, withinReach: 0, withLevel: 0, wrong: 0, worstPoints: 0 };
    for (let seed = FIRST; seed <= LAST; seed++) {
      let drawn;
      const levels = watchTank((luck) => tank(luck, { ...(drawn = anyTank(luck)), seconds: 30 }), seed);
      const points = Math.max(...levels.map(({ error }) => error));
      tally.tanks++;
      tally.withinReach += Number(drawn.surface <= REACH_MM);
      tally.withLevel += Number(drawn.surface <= REACH_MM && !levels.at(-1).reason);
      tally.wrong += Number(points > 5);
      tally.worstPoints = Math.max(tally.worstPoints, Number(points.toFixed(1)));
    }
    console.table([tally]);
    expect(tally.wrong).to.equal(0);
    expect(tally.withLevel / tally.withinReach).to.be.at.least(0.9);
  });

  it('change by at most 0.5 points in an hour while the surface is still and the chip warms up', () => {
    const changes = Array.from({ length: STILL_TANKS }, (_, index) => {
      const tell = (luck) => {
        const { between, chance } = luck;
        const emptyMm = between(900, 2200);
        const [surface, width] = [between(250, emptyMm), Math.max(between(400, 1200), 0.4 * emptyMm)];
        const strutMm = chance(0.7) && surface > 450 ? between(150, surface - 300) : undefined;
        const paint = { walls: between(0.1, 0.8), reflectance: between(0.15, 0.8) };
        return tank(luck, { seconds: 3600, emptyMm, surface, width, strutMm, ...paint });
      };
      const levels = watchTank(tell, FIRST + index, { timingBudgetMs: index % 2 ? 500 : 200 });
      const percents = [...new Set(levels.filter(({ s }) => s > 5).map(({ percent }) => percent))];
      expect(percents).not.to.include(null);
      return Number((Math.max(...percents) - Math.min(...percents)).toFixed(1));
    });
    console.log(`      changes in points: ${changes.join(', ')}`);
    expect(Math.max(...changes)).to.be.at.most(0.5);
  });
});
