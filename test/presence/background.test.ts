import { expect } from 'chai';
import { isStoredBackground } from '../../src/presence/stored.ts';
import { floor, person, Room, sway, wall, zone } from './room.ts';

const WALL = wall(3000);
const CHAIR = { mm: 1000, reflectance: 0.4, fill: 0.3 };
const near = (room, expected) => {
  expect(room.detector.fixedMm).to.have.length(expected.length);
  expected.forEach((mm, index) => expect(room.detector.fixedMm[index]).to.be.closeTo(mm, 30));
};

describe('learning the background', () => {
  for (const timingBudgetMs of [8, 33, 500]) {
    it(`takes 5 s at ${timingBudgetMs} ms, and reports nobody meanwhile`, () => {
      const room = new Room({ settings: { timingBudgetMs } });
      const early = room.run(4.4, [CHAIR, WALL]);
      expect([early.last.learning, early.share, room.detector.background]).to.eql([true, 0, undefined]);
      const late = room.run(2.5, [CHAIR, WALL]);
      expect([late.last.learning, late.share, room.detector.backgroundRevision]).to.eql([false, 0, 1]);
      near(room, [1000, 3000]);
    });
  }

  it('leaves out someone who passes at any moment of it', () => {
    for (let at = 0; at < 5200; at += 200) {
      const room = new Room({ seed: at });
      room.run(8, (ms) => (ms >= at && ms < at + 450 ? [person(250, 1)] : [wall(800)]));
      expect(room.run(2, [wall(800)]).share, `at ${at} ms`).to.equal(0);
      near(room, [800]);
    }
  });

  it('leaves out someone who walks through, stands for most of it, or comes late', () => {
    const visitors = [
      (ms) => ms < 3500 && 2500 - 0.6 * ms,
      (ms) => ms > 800 && ms < 4400 && 1500,
      (ms) => ms > 1500 && 1500,
    ];
    for (const visitor of visitors) {
      near(
        Room.of((ms) => (visitor(ms) ? [person(visitor(ms)), wall(3000, 0.6)] : [WALL])),
        [3000],
      );
    }
  });

  it('starts again on request, and keeps the old one until it is done', () => {
    const room = Room.of([WALL]);
    expect(room.run(1, [CHAIR, WALL]).last.present).to.equal(true);
    const old = room.detector.background.room;
    room.detector.relearn();
    expect(room.run(3, [CHAIR, WALL]).last).to.include({ learning: true, present: false });
    expect(room.detector.background.room).to.eql(old);
    expect(room.run(5, [CHAIR, WALL]).share).to.equal(0);
    near(room, [1000, 3000]);
  });
});

describe('a change of mode, budget or offset', () => {
  const changes = [
    ['long', 100, 20],
    ['short', 33, -15],
    ['medium', 20, 10],
    ['medium', 200, -20],
  ];
  const scenes = {
    nobody: [CHAIR, floor(2200)],
    'a sitter': [CHAIR, person(1500), floor(2200)],
    'a sitter who hardly shows': [CHAIR, { ...floor(2200), fill: 0.8 }, person(1900, 0.15)],
  };
  for (const [name, scene] of Object.entries(scenes)) {
    it(`neither drops nor invents anyone, with ${name}`, () => {
      const room = Room.of(scenes.nobody, { options: { offDelayMs: 0 } });
      room.run(3, scene);
      for (const [distanceMode, timingBudgetMs, offsetErrorMm] of changes) {
        room.start({ distanceMode, timingBudgetMs }, { offsetErrorMm });
        expect(room.run(8, scene).share, distanceMode).to.equal(Number(scene !== scenes.nobody));
      }
      expect(room.run(55, scenes.nobody).last.present).to.equal(false);
    });
  }
});

describe('a stored background', () => {
  const stored = () => Room.of([CHAIR, WALL]).detector.background;

  for (const distanceMode of ['short', 'medium', 'long']) {
    it(`shows an empty room empty and a sitter at once, in ${distanceMode} mode and 15 °C warmer`, () => {
      const setup = { stored: stored(), seed: 5, settings: { distanceMode }, part: { offsetErrorMm: 20 } };
      const empty = new Room(setup).run(20, [CHAIR, WALL]);
      expect([empty.share, empty.last.learning]).to.eql([0, false]);
      const { onAfterMs, last } = new Room(setup).run(10, [CHAIR, person(1800), WALL]);
      expect(onAfterMs).to.be.below(distanceMode === 'medium' ? 200 : 1000);
      expect(last.nearestMm).to.be.closeTo(1800, 50);
    });
  }

  it('keeps someone who hardly shows, and does not keep them if they went meanwhile', () => {
    const [empty, occupied] = [[wall(2400)], [wall(2400, 0.85), person(2100, 0.15)]];
    const room = Room.of(empty);
    room.run(10, occupied);
    const setup = { stored: room.detector.background, seed: 5 };
    expect(new Room(setup).run(10, occupied).last.present).to.equal(true);
    expect(new Room(setup).run(10, empty).share).to.equal(0);
  });

  it('keeps someone who hardly shows, if it was stored while something moved', () => {
    const occupied = [wall(1700, 0.8), wall(1500, 0.2)];
    const room = Room.of([wall(1700)]);
    room.run(10, occupied);
    room.run(0.3, [person(600), ...occupied]);
    room.run(0.5, occupied);
    expect(new Room({ stored: room.detector.background, seed: 5 }).run(10, occupied).last.present).to.equal(true);
  });

  it('keeps someone who hardly shows, if a cat has left them meanwhile', () => {
    const occupied = [wall(2400, 0.85), person(2150, 0.15)];
    const room = Room.of([wall(2400)]);
    room.detector.observer.ledger.weigh = () => [{ name: 'scripted', weight: 3 }];
    room.run(1, [person(1500), ...occupied]);
    room.run(10, occupied);
    room.run(10, [person(1300, 0.15), ...occupied]);
    const setup = { stored: room.detector.background, seed: 5 };
    const { last } = new Room(setup).run(20, occupied);
    expect(last.present).to.equal(true);
    expect(new Room(setup).run(10, [wall(2400)]).share).to.equal(0);
  });

  it('of version 1 shows an empty room empty, and a sitter within 5 s', () => {
    const list = [
      { distanceMm: 1000, spreadMm: 1.2, depthMm: 0, signalMcps: 0.92, layer: 0 },
      { distanceMm: 2200, spreadMm: 9, depthMm: 300, signalMcps: 0.48, layer: 0 },
    ];
    const [empty, occupied] = [1, 2].map((seed) => new Room({ stored: list, seed }));
    expect(empty.run(20, [CHAIR, floor(2200), wall(4500, 0.3)]).share).to.equal(0);
    expect(empty.detector.background.mode).to.equal('medium');
    expect(occupied.run(5, [CHAIR, person(1500), floor(2200)]).last.present).to.equal(true);
    const again = new Room({ stored: occupied.detector.background, seed: 3 });
    expect(again.run(5, [CHAIR, person(1500), floor(2200)]).last.present).to.equal(true);
    expect(again.run(10, [CHAIR, floor(2200)]).last.present).to.equal(false);
  });

  it('of version 2 shows an empty room empty, and keeps the sitter that it holds', () => {
    const room = [
      { mm: 0, rate: 1.3 },
      { mm: 128, rate: 0.2 },
      { mm: 2368, rate: 2.8 },
      { mm: 2432, rate: 0.44 },
    ];
    const changes = [
      { mm: 2112, rate: 0.38 },
      { mm: 2368, rate: -0.47 },
    ];
    expect(new Room({ stored: { mode: 'medium', room } }).run(20, [wall(2400)]).share).to.equal(0);
    const seated = new Room({ stored: { mode: 'medium', room, changes } });
    seated.run(3, [wall(2400, 0.85), person(2100, 0.15)]);
    expect(seated.run(30, [wall(2400, 0.85), person(2100, 0.15)]).share).to.equal(1);
  });

  it('is undecided at first, announces no arrival, and lets a bright sitter go', () => {
    for (const mm of [650, 1000]) {
      const options = { zones: [zone('desk', 300, 1300), zone('far', 1500, 2000)] };
      const seated = (ms) => [person(mm + sway(ms, 3, 4000), 0.6), wall(2600, 0.4)];
      const before = Room.of([wall(2600)], { options });
      before.run(10, seated);
      const room = new Room({ stored: before.detector.background, options, seed: 5 });
      expect(room.step(seated(0))).to.deep.include({ present: undefined, zones: [undefined, undefined] });
      expect(room.run(0.3, seated)).to.deep.include({ events: [] });
      const { share, events, last } = room.run(25, seated);
      expect([share, events, last.zones]).to.eql([1, [], [true, false]]);
      expect(room.run(4, [wall(2600)]).last.present).to.equal(false);
    }
  });

  it('goes on with an off delay that was running', () => {
    const options = { offDelayMs: 20_000 };
    const before = Room.of([WALL], { options });
    before.run(2, [person(1000), WALL]);
    before.run(10, [WALL]);
    const room = new Room({ stored: before.detector.background, options, seed: 5 });
    expect(room.run(9.5, [WALL]).share).to.equal(1);
    expect(room.run(1, [WALL]).last.present).to.equal(false);
  });

  it('ends a short off delay on time, if they were seen to go', () => {
    const room = Room.of([WALL]);
    room.run(1, [person(1000), WALL]);
    room.run(1, [WALL]);
    const next = new Room({ stored: room.detector.background });
    expect([next.run(0.5, [WALL]).share, next.run(1, [WALL]).last.present]).to.eql([1, false]);
  });

  it('is accepted in every version, and not when it is damaged', () => {
    const object = { distanceMm: 600, spreadMm: 0.3, depthMm: 0, signalMcps: 10.7, layer: 0 };
    expect([stored(), { mode: 'long', room: [] }, [object], []].map(isStoredBackground)).to.eql([
      true,
      true,
      true,
      true,
    ]);
    const fields = Object.keys(object).flatMap((key) => [null, '1', -1].map((bad) => [{ ...object, [key]: bad }]));
    const echoes = [{ room: [{ mm: 5 }] }, { room: [{ mm: null, rate: 1 }] }, { room: [], changes: [7] }].map(
      (bad) => ({ mode: 'long', ...bad }),
    );
    const { cells, ...rest } = stored();
    const damaged = Object.keys(cells).map((key) => ({ ...rest, cells: { ...cells, [key]: [null] } }));
    for (const bad of [...damaged, undefined, {}, 'list', [null], [{}], Array(99).fill(object), ...fields, ...echoes]) {
      expect(isStoredBackground(bad), JSON.stringify(bad)).to.equal(false);
    }
  });
});
