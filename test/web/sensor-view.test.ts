import { expect } from 'chai';
import { sensorView } from '../../src/web/sensor-view.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wall } from '../support/simulation.ts';

const WALL = { mm: 1800, reflectance: 0.8 };
const VISITED = {
  objects: [
    { mm: 700, reflectance: 0.3, fill: 0.4 },
    { ...WALL, fill: 0.6 },
  ],
};
const zones = [
  { name: 'near', min_mm: 200, max_mm: 1000 },
  { name: 'far', min_mm: 1000, max_mm: 2200 },
];

async function visit(settings) {
  const simulation = simulate({ wiring: [{ scene: { objects: [WALL] } }], settings });
  await simulation.clock.run(6000);
  simulation.board.sensors[0].setScene(VISITED);
  await simulation.clock.run(1000);
  return { ...simulation, view: () => sensorView(simulation.sensors[0], {}) };
}

describe("a sensor's view", () => {
  afterEach(cleanUp);

  it('tells a visitor from the background', async () => {
    const { reading, zones: shown, background_mm: background } = (await visit({ zones })).view();
    expect(reading.presence).to.equal(true);
    expect(reading.presence_distance_mm).to.be.closeTo(700, 20);
    expect(reading.objects.map(({ kind }) => kind)).to.deep.equal(['foreground', 'background']);
    expect(shown.map(({ occupied }) => occupied)).to.deep.equal([true, false]);
    expect(background[0]).to.be.closeTo(1800, 20);
  });

  it('gives the empty room, and the difference with the visitor in it and their shadow', async () => {
    const { view, board, clock } = await visit({});
    const { learned, histogram, reason, motion } = view().reading;
    expect({ reason, motion }).to.deep.equal({ reason: 'moving', motion: true });
    const binMm = histogram.mm[1] - histogram.mm[0];
    const where = (rates, extreme) => learned.mm[rates.indexOf(extreme(...rates))];
    expect(where(learned.background_mcps, Math.max)).to.be.closeTo(1800, binMm);
    expect(where(learned.difference_mcps, Math.max)).to.be.closeTo(700, binMm);
    expect(where(learned.difference_mcps, Math.min)).to.be.closeTo(1800, binMm);
    const peak = Math.max(...histogram.mcps);
    const bin = learned.difference_mcps.indexOf(Math.max(...learned.difference_mcps));
    expect(learned.background_mcps[bin] + learned.difference_mcps[bin]).to.be.closeTo(peak, 0.2 * peak);

    board.sensors[0].setScene({ objects: [WALL] });
    await clock.until(() => view().reading.reason === 'leaving');
    await clock.run(5000);
    expect(view().reading).to.include({ presence: false, reason: null });
  });

  it('marks an object in a band that is ignored', async () => {
    const { reading } = (await visit({ ignore: [{ min_mm: 500, max_mm: 900 }] })).view();
    expect(reading.objects[0].kind).to.equal('ignored');
    expect(reading.presence).to.equal(false);
  });

  for (const mode of ['short', 'medium', 'long']) {
    it(`has the histogram's peak at the object, in ${mode} mode`, async () => {
      const { sensors, allOnline } = simulate({ wiring: [{ scene: wall(800) }], settings: { distance_mode: mode } });
      await allOnline();
      const { mm, mcps } = sensorView(sensors[0], {}).reading.histogram;
      expect(mm[mcps.indexOf(Math.max(...mcps))]).to.be.closeTo(800, mm[1] - mm[0]);
    });
  }

  it('holds no reading of a sensor that is switched off or offline', async () => {
    const { view, sensors, board, clock } = await visit({ zones });
    sensors[0].set('ranging', false);
    expect(view()).to.include({ state: 'off', reading: null });
    sensors[0].set('ranging', true);
    board.sensors[0].plug(false);
    await clock.run(3000);
    expect(view()).to.include({ state: 'offline', reading: null });
    expect(view().health.fault).to.include('no answer');
    expect(view().zones.map(({ occupied }) => occupied)).to.deep.equal([null, null]);
  });
});
