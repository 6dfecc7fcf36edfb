import { expect } from 'chai';
import { isValid } from '../../src/ranging/types.ts';
import { cleanUp } from '../support/cleanup.ts';
import { published } from '../support/published.ts';
import { wall } from '../support/simulation.ts';

const person = (mm) => ({ mm, reflectance: 0.3, fill: 0.3 });

const watching = (scene, settings = {}) =>
  published({ wiring: [{ scene, interrupt: 5, part: { crosstalkMcps: 0.3 } }], settings });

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
      const { clock, messages } = watching(scene);
      await clock.run(15_000);
      for (let minute = 0; minute < 5; minute++) {
        messages.length = 0;
        await clock.run(60_100);
        expect(messages.map(({ topic }) => topic))
          .to.include('a/state')
          .and.have.length.at.most(10);
      }
    });
  }

  it('sends presence, zones and the count at once, and movement once a second', async () => {
    const { clock, on, setScene, messages, sensors } = watching(wall(2400), {
      zones: [{ name: 'near', max_mm: 1000 }],
    });
    await clock.run(7000);
    messages.length = 0;
    const changes = [];
    sensors[0].on('reading', ({ presence, measurement }) => {
      const now = `${presence.present} ${presence.zones[0]} ${measurement.objects.filter(isValid).length}`;
      if (now !== (changes.at(-1)?.now ?? 'false false 1')) changes.push({ now, ms: clock.now() });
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

    const states = on('a/state');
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
    expect(on('a/event').map((event) => event.event_type)).to.include.members(['zone_entered', 'zone_left']);
  });

  const swaying = {
    loopMs: 3000,
    objects: [
      { mm: 2400 },
      person([
        [0, 800],
        [1500, 860],
        [3000, 800],
      ]),
    ],
  };
  for (const [settings, most] of [
    [{ publish_interval_s: 10 }, 3],
    [{ publish_change_mm: 150 }, 1],
    [{ publish_interval_s: 600 }, 0],
  ]) {
    it(`slows a sitter who sways, but not their presence, with ${JSON.stringify(settings)}`, async () => {
      const { clock, on, setScene, sensors } = watching(wall(2400), settings);
      await clock.run(7000);
      setScene(swaying);
      await clock.until(() => sensors[0].reading.presence.present);
      expect(on('a/state').at(-1)).to.include({ presence: true, ms: clock.now() });
      await clock.run(6000);
      const before = on('a/state').length;
      await clock.run(most ? 30_000 : 70_000);
      // A change of motion or of the reason is news whatever the distance, but waits for the interval too.
      const isSway = (state, index, all) =>
        settings.publish_interval_s ||
        ['motion', 'presence_reason'].every((field) => state[field] === all[index - 1][field]);
      const sent = on('a/state').filter((state, index, all) => index >= before && isSway(state, index, all));
      expect(sent).to.have.length.at.most(most);
    });
  }

  it('sends ten states a second of a car that creeps, once it is asked to', async () => {
    const { clock, on, setScene, messages, sensors } = watching(wall(2400));
    await clock.run(7000);
    sensors[0].set('publish_interval_s', '0.1');
    setScene({
      objects: [
        {
          mm: [
            [0, 2000],
            [8000, 400],
          ],
        },
      ],
    });
    await clock.run(2000);
    messages.length = 0;
    await clock.run(5000);
    expect(on('a/state')).to.have.length.within(48, 52);
  });

  it('sends a still scene every interval if any change will do', async () => {
    const { clock, on, messages } = watching(wall(600), { publish_change_mm: 0, publish_interval_s: 2 });
    await clock.run(7000);
    messages.length = 0;
    await clock.run(20_000);
    expect(on('a/state')).to.have.length.within(9, 10);
  });

  it('shows a small shift of a still object', async () => {
    const { clock, on, setScene } = watching(wall(600));
    await clock.run(10_000);
    setScene(wall(625));
    await clock.run(3000);
    expect(on('a/state').at(-1).distance_mm).to.be.closeTo(625, 11);
  });

  it('shows an object that is not valid by its status alone', async () => {
    const { clock, on } = watching(wall(1500), { signal_limit_mcps: 50 });
    await clock.run(7000);
    expect(on('a/state').at(-1)).to.include({ distance_mm: null, object_count: 0 });
    expect(on('a/object/1').at(-1)).to.include({ distance_mm: null, status: 'signal_fail', status_code: 2 });
    expect(on('a/object/2').at(-1)).to.include({ distance_mm: null, status: 'none' });
  });

  it('goes offline before it clears the state, and has a fresh state before it goes online', async () => {
    const { clock, messages, board, on } = watching(wall(600));
    await clock.run(2000);
    messages.length = 0;
    board.sensors[0].plug(false);
    await clock.run(2000);
    expect(on('a/state').at(-1)).to.include({ distance_mm: null, presence: null });
    expect(on('a/state').at(-1).fault).to.contain('no answer');
    board.sensors[0].plug(true);
    await clock.run(1500);
    const order = messages.map(({ topic, payload }) => (topic === 'a/availability' ? payload : topic.slice(2)));
    expect(order.slice(0, 6)).to.deep.equal(['offline', 'state', 'object/1', 'state', 'object/1', 'online']);
  });
});
