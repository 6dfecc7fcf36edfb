import { expect } from 'chai';
import fc from 'fast-check';
import { levelAt, markLevel } from '../../src/level/level.ts';
import { sensorEntities } from '../../src/mqtt/entities.ts';
import { cleanUp } from '../support/cleanup.ts';
import { published } from '../support/published.ts';

const LEVEL = { empty_mm: 1000, full_mm: 200, litres: 400 };

async function tank(level, earlier = {}) {
  const run = published({ ...earlier, settings: { level, timing_budget_ms: 200 } });
  await run.clock.run(5000);
  return { ...run, state: () => run.on('a/state').at(-1) };
}

describe('a level', () => {
  afterEach(cleanUp);

  it('is published in percent and litres, and is unknown while the sensor is gone', async () => {
    const { state, clock, board } = await tank(LEVEL);
    expect(state().level_percent).to.be.closeTo(50, 2);
    expect(state().level_litres).to.be.closeTo(4 * state().level_percent, 0.3);
    board.sensors[0].plug(false);
    await clock.run(3000);
    expect(state()).to.include({ level_percent: null, level_litres: null });
  });

  it('is the share of the volume in a lying cylinder', () => {
    const cylinder = { empty_mm: 1200, full_mm: 200, litres: 1000, shape: 'lying_cylinder' };
    const litresAt = (heightMm) => levelAt(1200 - heightMm, cylinder).litres;
    expect(levelAt(1050, cylinder)).to.include({ percent: 9.4, litres: 94.1 });
    expect([-50, 0, 500, 1000, 1050].map(litresAt)).to.deep.equal([0, 0, 500, 1000, 1000]);
    const sliced = fc.property(fc.integer({ min: 0, max: 1000 }), (heightMm) => {
      const widths = Array.from({ length: heightMm }, (_, mm) => 2 * Math.sqrt((mm + 0.5) * (999.5 - mm)));
      expect(litresAt(heightMm)).to.be.closeTo(widths.reduce((sum, mm) => sum + mm, 0) / (Math.PI * 250), 0.1);
    });
    fc.assert(sliced, { seed: 1 });
  });

  it('has only the fields and entities that are configured', async () => {
    const has = async (level) => {
      const { state, sensors } = await tank(level);
      const keys = [...Object.keys(state()), ...sensorEntities(sensors[0].config).map(({ key }) => key)];
      return keys.filter((key) => /level|volume/.test(key));
    };
    expect(await has(null)).to.be.empty;
    expect(await has({ ...LEVEL, litres: null }))
      .to.include.members(['level', 'level_percent'])
      .and.not.include.oneOf(['volume', 'level_litres']);
  });

  it('takes an end from the surface, even one below a wrong bottom, and keeps it when the file changes litres', async () => {
    const first = await tank({ ...LEVEL, empty_mm: 280 });
    expect(first.state().level_percent).to.equal(null);
    markLevel(first.sensors[0], 'empty');
    await first.clock.run(500);
    expect(first.state().level_percent).to.equal(0);
    const { empty_mm } = first.on('a/settings').at(-1).level;
    expect(empty_mm).to.be.closeTo(600, 15);
    await first.stop();
    const { clock, board, stateDir } = first;
    const second = await tank({ ...LEVEL, empty_mm: 280, litres: 90 }, { clock, board, stateDir });
    expect(second.sensors[0].config.level).to.include({ empty_mm, full_mm: 200, litres: 90 });
  });

  it('refuses an end that it cannot take', async () => {
    const { sensors, setScene, clock } = await tank({ empty_mm: 560, full_mm: 200 });
    expect(() => markLevel(sensors[0], 'full')).to.throw(/must be above full_mm/);
    expect(() => markLevel(sensors[0], 'half')).to.throw(/one of empty, full/);
    setScene({});
    await clock.run(8000);
    expect(() => markLevel(sensors[0], 'empty')).to.throw(/no surface/);
    expect(sensors[0].config.level).to.include({ empty_mm: 560, full_mm: 200 });
    const without = await tank(null);
    expect(() => markLevel(without.sensors[0], 'full')).to.throw(/has no level/);
  });
});
