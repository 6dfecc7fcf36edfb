import { expect } from 'chai';
import { floor, latencyMs, passDoorway, person, ramp, Room, sway, wall } from './room.ts';

const WALL = wall(3000);
const CHAIR = { mm: 1000, reflectance: 0.4, fill: 0.3 };
const sitter = (mm, ms, swayMm = 10, periodMs = 4000) => person(mm + sway(ms, swayMm, periodMs));

function learned(objects, setup = {}) {
  const room = new Room(setup);
  room.run(6, objects);
  return room;
}

describe('presence on simulated histograms', () => {
  it('turns on within 200 ms', () => {
    for (const [seed, personMm] of [300, 1000, 1500, 2000].entries()) {
      for (const wallMm of [2500, 4000]) expect(latencyMs({ seed, personMm, wallMm })).to.be.at.most(200);
    }
  });

  it('gives a still scene no events, no new ids and no writes', () => {
    const zones = [{ name: 'all', minMm: 0, maxMm: 4000, onDelayMs: 0, offDelayMs: 0, hysteresisMm: 50 }];
    const room = learned([CHAIR, floor(2200)], { options: { zones } });
    const { share, events, ids } = room.run(120, [CHAIR, floor(2200)]);
    expect([share, events, ids.size, room.detector.backgroundRevision]).to.eql([0, [], 2, 1]);
  });

  it('follows a walk there and back with one track and two events', () => {
    const { ids, events } = learned([WALL]).run(4, [
      person(
        [
          [0, 2300],
          [2000, 400],
          [4100, 2400],
        ].map(([ms, mm]) => [ms + 6000, mm]),
      ),
      WALL,
    ]);
    expect([ids.size, events.map(({ type }) => type)]).to.eql([2, ['approaching', 'moving_away']]);
  });

  for (const [place, mm] of [
    ['on', 1020],
    ['close behind', 1250],
    ['well behind', 1800],
  ]) {
    it(`sees a person ${place} a chair that is background`, () => {
      const room = learned([CHAIR, WALL]);
      room.run(0.3, [CHAIR, person(mm), WALL]);
      expect(room.run(40, (ms) => [CHAIR, sitter(mm, ms), WALL]).share).to.equal(1);
      room.run(3, [CHAIR, WALL]);
      expect(room.run(10, [CHAIR, WALL]).share).to.equal(0);
    });
  }

  it('takes a box for background, and never someone at 2 m who sways 5 mm', () => {
    const options = { backgroundAfterMs: 20_000 };
    const box = learned([WALL], { options }).run(40, [{ mm: 1200, fill: 0.3 }, WALL]);
    expect(box.presentFrames * 0.033).to.be.within(20, 30);
    for (const periodMs of [4000, 20_000]) {
      const room = learned([WALL], { options });
      room.run(0.3, [person(2000), WALL]);
      expect(room.run(300, (ms) => [sitter(2000, ms, 5, periodMs), WALL]).share).to.equal(1);
    }
  });

  for (const [seen, behind] of [
    ['never seen', []],
    ['barely seen', [wall(2500, 0.1)]],
    ['partly seen', [wall(2500, 0.5)]],
  ]) {
    for (const swayMm of [0, 15]) {
      it(`lets go of someone who was there at start (sway ${swayMm} mm, wall ${seen}), and sees them return`, () => {
        const room = new Room();
        const seated = (ms) => [sitter(900, ms, swayMm), ...behind];
        expect(room.run(20, seated).last.present).to.equal(swayMm > 0);
        room.run(1.5, (ms) => [person(ramp(ms, 900, 2100, 1500)), ...behind]);
        room.run(6, [wall(2500)]);
        expect(room.run(10, [wall(2500)]).share).to.equal(0);
        expect(room.run(30, seated).share).to.be.above(0.99);
      });
    }
  }

  it('stays off while a dark floor and a far wall come and go with the light', () => {
    for (const fixed of [{ ...floor(1800), reflectance: 0.1 }, wall(4500)]) {
      const daylight = (ms) => 0.05 * 600 ** (0.5 + 0.5 * Math.cos((2 * Math.PI * ms) / 60_000));
      expect(new Room().run(120, (ms) => ({ objects: [fixed], ambientMcps: daylight(ms) })).share).to.equal(0);
    }
  });

  it('neither drops nor invents a person when the mode, the budget and the offset change', () => {
    for (const people of [[], [person(1200)]]) {
      const room = learned([floor(2200)], { options: { offDelayMs: 0 } });
      room.run(1, [...people, floor(2200)]);
      for (const [distanceMode, timingBudgetMs, offsetErrorMm] of [
        ['long', 100, 30],
        ['medium', 20, -15],
      ]) {
        room.detector.interrupt();
        room.start({ distanceMode, timingBudgetMs }, { offsetErrorMm });
        expect(room.run(10, [...people, floor(2200)]).share).to.equal(people.length);
      }
    }
  });

  it('finds a seated person at once with a stored background', () => {
    const stored = JSON.parse(JSON.stringify(learned([CHAIR, WALL]).detector.background));
    const { onAfterMs, last } = new Room({ stored, seed: 2 }).run(10, (ms) => [CHAIR, sitter(1800, ms), WALL]);
    expect(onAfterMs).to.be.below(300);
    expect(last.nearestMm).to.be.closeTo(1800, 30);
  });

  it('counts people through a doorway', () => {
    for (const apartMm of [250, 800]) {
      const passes = passDoorway({ passes: 20, apartMm, behind: wall(1100), personMm: [250, 700], seed: 1 });
      expect(passes.map(({ counted }) => counted)).to.eql(passes.map(({ expected }) => expected));
    }
  });
});
