import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { published } from '../support/published.ts';
import { wall, wiringOf } from '../support/simulation.ts';

const [FRONT, STUDY, SOFA] = [0, 1, 2];
const CONFIG = {
  doorways: [
    { name: 'front', sensor: 'a', facing: 'inside' },
    { name: 'study', sensor: 'b', facing: 'outside' },
  ],
  rooms: [
    { name: 'lounge', inside_of: ['Front'], outside_of: 'study', sensors: ['c'], expire_after_s: 15 },
    { name: 'study', inside_of: ['study'] },
  ],
};
const someone = (mm) => ({ objects: [{ mm, reflectance: 0.4, fill: 0.4 }, { mm: 2200 }] });

async function home(earlier = {}) {
  const wiring = wiringOf(3).map((each) => ({ ...each, scene: wall(2200) }));
  const run = published({ wiring, config: CONFIG, settings: { timing_budget_ms: 100 }, ...earlier });
  /** A count is published once it is on disk, which takes real time. */
  const pass = async (ms) => {
    await run.clock.run(ms);
    await run.bridge.counting.flush();
  };
  await pass(7000);
  const walk = async (index, fromMm, toMm) => {
    run.setScene(
      someone([
        [0, fromMm],
        [1500, toMm],
      ]),
      index,
    );
    await pass(toMm > fromMm ? 4500 : 9500);
  };
  return {
    ...run,
    pass,
    awayFrom: (index) => walk(index, 500, 1500),
    towards: (index) => walk(index, 1500, 500),
    counts: () => ['lounge', 'study'].map((name) => run.on(`room/${name}/state`).at(-1).count),
  };
}

describe('a room', () => {
  afterEach(cleanUp);

  it('follows people through its doorways, never below 0, and over a restart', async () => {
    const { awayFrom, towards, counts, on, stop, clock, board, stateDir } = await home();
    await towards(FRONT);
    expect(on('room/lounge/state').at(-1)).to.include({ count: 0, occupied: false });
    await awayFrom(FRONT);
    await awayFrom(FRONT);
    expect(on('room/lounge/state').at(-1)).to.include({ count: 2, occupied: true });
    await towards(STUDY);
    expect(counts()).to.deep.equal([1, 1]);
    expect(on('doorway/study/event').map(({ event_type }) => event_type)).to.deep.equal(['entered']);
    await stop();
    const again = await home({ clock, board, stateDir });
    expect(again.counts()).to.deep.equal([1, 1]);
    await again.awayFrom(STUDY);
    expect(again.counts()).to.deep.equal([2, 0]);
  });

  it('counts once someone whom a sensor sees before they are through the door, and after they have left', async () => {
    const { awayFrom, towards, counts, setScene, pass } = await home();
    setScene(someone(900), SOFA);
    await pass(1000);
    expect(counts()).to.deep.equal([1, 0]);
    await awayFrom(FRONT);
    expect(counts()).to.deep.equal([1, 0]);
    await towards(FRONT);
    setScene(wall(2200), SOFA);
    await pass(4000);
    expect(counts()).to.deep.equal([0, 0]);
  });

  it('forgets its count after the set time with no presence, in which its sensor must be looking', async () => {
    const { counts, setScene, pass, bridge } = await home();
    for (const room of bridge.rooms) room.correct('3');
    setScene(someone(900), SOFA);
    await pass(16_000);
    bridge.sensors[SOFA].set('ranging', 'off');
    setScene(wall(2200), SOFA);
    await pass(16_000);
    bridge.sensors[SOFA].set('ranging', 'on');
    await pass(14_000);
    expect(counts()).to.deep.equal([3, 3]);
    await pass(6000);
    expect(counts()).to.deep.equal([0, 3]);
  });
});
