import { expect } from 'chai';
import { SensorPublisher } from '../../src/mqtt/sensor-publisher.ts';
import { Topics } from '../../src/mqtt/topics.ts';
import { isValid } from '../../src/ranging/types.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wall } from '../support/simulation.ts';

const person = (mm) => ({ mm, reflectance: 0.3, fill: 0.3 });

/** A sensor whose messages are noted with their virtual time. */
function published(scene, settings = {}) {
  const run = simulate({ wiring: [{ scene, interrupt: 5, part: { crosstalkMcps: 0.3 } }], settings });
  const messages = [];
  const note = (topic, payload) => messages.push({ leaf: topic.slice('t/b/a/'.length), payload, ms: run.clock.now() });
  new SensorPublisher(run.sensors[0], { send: note, retain: note }, new Topics('t', 'b'), run.clock).publishAll();
  const on = (leaf) =>
    messages.filter((each) => each.leaf === leaf).map(({ payload, ms }) => ({ ...JSON.parse(payload), ms }));
  return { ...run, messages, on, setScene: (scene) => run.board.sensors[0].setScene(scene) };
}

describe('pacing', () => {
  afterEach(cleanUp);

  for (const [what, scene] of Object.entries({
    nothing: {},
    'a wall': wall(1500),
    'four objects': { objects: [0.03, 0.15, 0.4, 1].map((fill, i) => ({ mm: 400 + 650 * i, reflectance: 0.9, fill })) },
    'a slanted floor in daylight': { objects: [{ mm: 1800, depthMm: 300 }], ambientMcps: 5 },
    'a wall at the edge of reach': { objects: [{ mm: 3600, reflectance: 0.12 }], ambientMcps: 1.5 },
    'a wall at the edge of reach behind a chair': {
      objects: [person(900), { mm: 2900, reflectance: 0.15 }],
      ambientMcps: 4,
    },
  })) {
    it(`sends a heartbeat and at most 10 messages a minute for a still scene of ${what}`, async () => {
      const { clock, messages } = published(scene);
      await clock.run(15_000);
      for (let minute = 0; minute < 5; minute++) {
        messages.length = 0;
        await clock.run(60_100);
        expect(messages.map(({ leaf }) => leaf))
          .to.include('state')
          .and.have.length.at.most(10);
      }
    });
  }

  it('sends presence, zones and the count at once, and movement once a second', async () => {
    const { clock, on, setScene, messages, sensors } = published(wall(2400), {
      zones: [{ name: 'near', max_mm: 1000 }],
    });
    await clock.run(7000);
    messages.length = 0;
    const changes = [];
    sensors[0].on('reading', ({ ms, presence, measurement }) => {
      const now = `${presence.present} ${presence.zones[0]} ${measurement.objects.filter(isValid).length}`;
      if (now !== (changes.at(-1)?.now ?? 'false false 1')) changes.push({ now, ms });
    });
    setScene({
      objects: [
        { mm: 2400 },
        person([
          [0, 1600],
          [6000, 400],
        ]),
      ],
    });
    await clock.run(10_000);

    const states = on('state');
    expect(changes.map(({ now }) => now)).to.include.members([
      'true false 2',
      'true true 2',
      'true true 1',
      'false false 1',
    ]);
    expect(states.map(({ ms }) => ms)).to.include.members(changes.map(({ ms }) => ms));
    const paced = states.filter(({ ms }) => !changes.some((change) => change.ms === ms));
    expect(paced).to.have.length.within(4, 7);
    for (const state of paced) expect(state.ms - states[states.indexOf(state) - 1].ms).to.be.at.least(1000);
    expect(paced[1].objects[0]).to.include({ background: false, distance_mm: paced[1].distance_mm });
    expect(paced[1].objects[0].speed_mm_s).to.be.closeTo(-200, 60);
    expect(paced[1].presence_distance_mm).to.be.closeTo(paced[1].distance_mm, 30);
    expect(on('event').map((event) => event.event_type)).to.include.members(['zone_entered', 'zone_left']);
  });

  it('shows a small shift of a still object', async () => {
    const { clock, on, setScene } = published(wall(600));
    await clock.run(10_000);
    setScene(wall(625));
    await clock.run(3000);
    expect(on('state').at(-1).distance_mm).to.be.closeTo(625, 11);
  });

  it('shows an object that is not valid by its status alone', async () => {
    const { clock, on } = published(wall(1500), { signal_limit_mcps: 50 });
    await clock.run(7000);
    expect(on('state').at(-1)).to.include({ distance_mm: null, object_count: 0 });
    expect(on('object/1').at(-1)).to.include({ distance_mm: null, status: 'signal_fail', status_code: 2 });
    expect(on('object/2').at(-1)).to.include({ distance_mm: null, status: 'none' });
  });

  it('goes offline before it clears the state, and has a fresh state before it goes online', async () => {
    const { clock, messages, board, on } = published(wall(600));
    await clock.run(2000);
    messages.length = 0;
    board.sensors[0].plug(false);
    await clock.run(2000);
    expect(on('state').at(-1)).to.include({ distance_mm: null, presence: null });
    expect(on('state').at(-1).fault).to.contain('no answer');
    board.sensors[0].plug(true);
    await clock.run(1500);
    const order = messages.map(({ leaf, payload }) => (leaf === 'availability' ? payload : leaf));
    expect(order.slice(0, 6)).to.deep.equal(['offline', 'state', 'object/1', 'state', 'object/1', 'online']);
  });
});
