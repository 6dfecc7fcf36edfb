import { expect } from 'chai';
import fc from 'fast-check';
import { isStoredBackground } from '../../src/presence/stored.ts';
import { floor, OPTIONS, person, ramp, Room, sway, wall, zone } from './room.ts';

const WALL = wall(3000);
const CHAIR = { mm: 1000, reflectance: 0.4, fill: 0.3 };
const PERSON = person(1500);
const learned = (options = {}, settings = {}) => Room.of([WALL], { options, settings });
const names = ({ events }) => events.map(({ type, zone }) => (zone ? `${type} ${zone}` : type));

describe('presence', () => {
  it('turns on with the third sighting, and off 2 s after the last', () => {
    const room = learned();
    expect(room.run(1, [PERSON, WALL]).onAfterMs).to.be.within(60, 70);
    expect(room.run(1.9, [WALL]).last).to.include({ present: true, reason: 'leaving', nearestMm: undefined });
    expect(room.run(0.2, [WALL]).last).to.include({ present: false, reason: undefined });
  });

  it('does not blink when someone comes back just as the off delay ends, and nor does a zone', () => {
    const options = { offDelayMs: 1000, zones: [zone('near', 500, 1500, { offDelayMs: 1000 })] };
    const room = Room.of([wall(3000)], { options });
    const there = [person(1000), wall(3000, 2 / 3)];
    let inTime = 0;
    for (let awayMs = 800; awayMs < 1400; awayMs += 30) {
      room.run(1, there);
      room.run(awayMs / 1000, [wall(3000)]);
      const back = Array.from({ length: 6 }, () => room.step(there));
      if (!back[0].present || !back[0].zones[0]) continue;
      inTime++;
      expect(
        back.flatMap(({ present, zones }) => [present, ...zones]),
        `${awayMs} ms`,
      ).not.to.include(false);
    }
    expect(inTime).to.be.within(3, 17);
  });

  it('waits for the on delay', () => {
    const room = learned({ onDelayMs: 1000 });
    expect(room.run(0.9, [PERSON, WALL]).share + room.run(1, [WALL]).share).to.equal(0);
    expect(room.run(2, [PERSON, WALL]).onAfterMs).to.be.within(1000, 1150);
  });

  it('takes no notice of one wrong frame, and does not hold what is gone in a fifth of a second', () => {
    const room = learned();
    expect(room.run(0.01, [person(600, 1)]).share + room.run(1, [WALL]).share).to.equal(0);
    room.run(0.19, [person(600, 1)]);
    expect(room.run(1, [WALL]).share).to.equal(0);
  });

  for (const distanceMode of ['short', 'medium', 'long']) {
    for (const timingBudgetMs of [20, 200]) {
      it(`finds, places and lets go of someone in ${distanceMode} mode at ${timingBudgetMs} ms`, () => {
        const room = Room.of([CHAIR, wall(2400)], { settings: { distanceMode, timingBudgetMs } });
        expect(room.run(5, [CHAIR, wall(2400)]).share).to.equal(0);
        const { onAfterMs, last } = room.run(3, [CHAIR, person(1700), wall(2400, 2 / 3)]);
        expect(onAfterMs).to.be.at.most(4 * timingBudgetMs);
        expect(last.nearestMm).to.be.closeTo(1700, 50);
        expect(room.run(3.5, [CHAIR, wall(2400)]).last.present).to.equal(false);
      });
    }
  }

  it('finds someone who is close to a wall, or so dark that only their shadow shows', () => {
    expect(Room.of([wall(1500)]).run(2, [person(1350), wall(1500, 2 / 3)]).share).to.be.above(0.9);
    expect(Room.of([wall(2000)]).run(10, [{ ...PERSON, reflectance: 0 }, wall(2000, 0.6)]).share).to.be.above(0.95);
  });

  it('finds someone in dark clothes at 2.3 m in daylight within a second', () => {
    const at = (fill) => ({
      objects: [
        { mm: 2300, reflectance: 0.1, fill, depthMm: 150 },
        { ...wall(3000, 1 - fill), depthMm: 300 },
      ],
      ambientMcps: 0.4,
    });
    for (let seed = 1; seed <= 4; seed++)
      expect(Room.of(at(0), { seed }).run(1, (ms) => at(ramp(ms, 0, 0.45, 300))).last.present).to.equal(true);
  });

  it('takes the sun for nobody when it comes out within a second', () => {
    const objects = [person(1300), wall(2700, 2 / 3)];
    const ambientMcps = (ms) => 0.1 + 17 * Math.min(Math.max(0.5 + sway(ms, 2, 13_000), 0), 1) ** 2;
    expect(Room.of(objects).run(40, { objects, ambientMcps }).share).to.equal(0);
  });

  it('gives a still scene no events, no new ids and no writes, whatever the lamps and the warmth do', () => {
    const objects = [CHAIR, floor(2200)];
    const room = Room.of(objects, { options: { zones: [zone('all', 0, 4000)] } });
    const lamp = (ms) => (ms % 20_000 < 9000 ? 0 : 2 * (1 + 0.1 * Math.sin((2 * Math.PI * ms) / 10)));
    const remote = (ms) => (ms % 7000 < 400 && ms % 108 < 40 ? 1 : 0);
    const ambientMcps = (ms) => 0.05 + lamp(ms) + remote(ms);
    const seen = room.run(120, (ms) => ({ objects, ambientMcps, celsius: 20 + ms / 12_000 }));
    expect([seen.share, seen.events, seen.last.motion, room.detector.backgroundRevision]).to.eql([0, [], false, 1]);
  });

  it('has a distance from the frame in which it turns on, also if the first frame caught only a part of them', () => {
    const at = (fill) => [person(800, fill), wall(2600, 1 - fill)];
    for (let seed = 1; seed <= 12; seed++) {
      const room = Room.of(at(0), { seed });
      const readings = [0.1 * (seed % 4), 0.4, 0.4, 0.4, 0.4].map((fill) => room.step(at(fill)));
      expect(readings.find(({ present }) => present).nearestMm).to.be.closeTo(800, 150);
    }
  });

  it('takes dirt on the window for nobody, and a hand on it for somebody', () => {
    const room = learned();
    expect(room.run(20, { objects: [wall(3000, 0.95)], smudgeMcps: 3 }).share).to.equal(0);
    expect(room.run(1, [person(60, 1)]).last.present).to.equal(true);
  });

  it('keeps someone in dark clothes who brushes past the window, and hides the room', () => {
    const room = Room.of([wall(1000)]);
    room.run(0.5, [person(400, 1)]);
    const { share, last } = room.run(3, [{ mm: 110, reflectance: 0.04, fill: 1 }]);
    expect([share, last.sighted]).to.eql([1, true]);
  });

  it('leaves out a curtain in an ignored band, with the wall that it hides and uncovers', () => {
    const curtain = (ms) => [
      person(1000 + sway(ms, 100, 1500), 0.3 + sway(ms, 0.1, 2300)),
      wall(3000, 0.7 - sway(ms, 0.1, 2300)),
    ];
    const room = new Room({ options: { ignore: [{ minMm: 750, maxMm: 1250 }] } });
    room.run(12, curtain);
    const alone = room.run(30, curtain);
    expect([alone.share, alone.events, alone.last.motion]).to.eql([0, [], false]);
    expect(room.run(2, (ms) => [person(1900), ...curtain(ms)]).last.nearestMm).to.be.closeTo(1900, 60);
  });

  it('keeps a sitter behind a curtain in an ignored band, and then shows the room empty', () => {
    const curtain = (ms, hidden = 0) => [
      person(1000 + sway(ms, 80, 2100), 0.3 + sway(ms, 0.05, 3300)),
      wall(2600, 0.7 - hidden - sway(ms, 0.05, 3300)),
    ];
    const room = new Room({ options: { ignore: [{ minMm: 750, maxMm: 1250 }] } });
    room.run(12, curtain);
    room.run(1, (ms) => [person(1900, 0.25), ...curtain(ms, 0.25)]);
    expect(room.run(60, (ms) => [person(1900, 0.25), ...curtain(ms, 0.25)]).share).to.equal(1);
    room.run(4, curtain);
    expect(room.run(20, curtain).share).to.equal(0);
  });

  it('learns a curtain that nobody brought, and still sees people before and behind it', () => {
    const curtain = (ms) => [person(1500 + sway(ms, 50, 2100) + sway(ms, 40, 4700), 0.5), wall(3000, 0.5)];
    const room = Room.of(curtain(0));
    room.run(40, curtain);
    expect(room.run(30, curtain).share).to.equal(0);
    for (const mm of [800, 2300]) {
      expect(room.run(3, (ms) => [person(mm, 0.3), ...curtain(ms)]).last.nearestMm).to.be.closeTo(mm, 100);
      expect(room.run(5, curtain).last.present).to.equal(false);
    }
  });

  it('learns a faint fan that turns its head slowly', () => {
    const fan = (ms) => [person(1850, 0.12 + sway(ms, 0.04, 16_000)), wall(3000, 0.88 - sway(ms, 0.04, 16_000))];
    const room = Room.of(fan(0));
    room.run(48, fan);
    expect(room.run(48, fan).share).to.equal(0);
  });

  it('learns a fan that turns its head out of the view, and so uncovers the wall', () => {
    const fan = (ms) => {
      const fill = Math.max(0.06 + sway(ms, 0.1, 11_000), 0);
      return [person(800 + sway(ms, 50, 11_000), fill), wall(2400, 1 - fill)];
    };
    const room = Room.of(fan(2750));
    room.run(66, fan);
    expect(room.run(44, fan).share).to.equal(0);
  });

  it('does not learn someone who opens a door from behind, and never keeps still', () => {
    const restless = (ms) => [person(2000 + sway(ms, 300, 2100) + sway(ms, 240, 4700), 0.4), wall(3000, 0.6)];
    expect(Room.of([wall(1300)]).run(90, restless).share).to.be.above(0.99);
  });

  it('does not learn someone who came and never keeps still', () => {
    const restless = (ms) => [person(1500 + sway(ms, 50, 2100) + sway(ms, 40, 4700)), wall(3000, 2 / 3)];
    expect(learned().run(90, restless).share).to.be.above(0.99);
  });

  for (const mm of [1000, 2000]) {
    it(`does not learn people who pass at ${mm} mm every 3 s`, () => {
      const room = Room.of([wall(2800)], { options: { offDelayMs: 0 } });
      const at = (fill) => [person(mm, fill), wall(2800, 1 - fill)];
      for (let pass = 0; pass < 30; pass++) {
        expect(room.run(0.9, (ms) => at(sway(ms, 0.3, 1800))).share, `pass ${pass}`).to.be.above(0.5);
        room.run(2.1, at(0));
      }
    });
  }

  it('keeps a dim mover who casts no shadow', () => {
    const room = learned();
    const mover = (ms) => [{ mm: 1500 + sway(ms, 250, 3000), reflectance: 0.06, fill: 0.15 }, WALL];
    room.run(3, mover);
    expect(room.run(40, mover).share).to.equal(1);
  });

  it('stays consistent on any sequence of scenes and commands', () => {
    const thing = fc.record({ mm: fc.integer({ min: 0, max: 7000 }), fill: fc.constantFrom(0, 0.01, 0.1, 1) });
    const scene = fc.record({
      objects: fc.array(thing, { maxLength: 4 }),
      seconds: fc.constantFrom(0.01, 0.3, 2, 6),
      ambientMcps: fc.constantFrom(0, 0.1, 30),
      command: fc.constantFrom(
        undefined,
        undefined,
        undefined,
        'relearn',
        true,
        false,
        'restart',
        'short',
        'medium',
        'long',
      ),
    });
    const property = fc.property(
      fc.array(scene, { maxLength: 12 }),
      fc.constantFrom(33, 500),
      (scenes, timingBudgetMs) => {
        const options = { zones: [zone('near', 0, 1500)], backgroundAfterMs: 3000 };
        const room = new Room({ settings: { timingBudgetMs }, options });
        let occupied = false;
        for (const { seconds, command, ...scene } of scenes) {
          if (command === 'relearn') room.detector.relearn();
          else if (typeof command === 'boolean') room.detector.correct(command);
          else if (command === 'restart') room.start({ timingBudgetMs });
          else if (command) room.start({ distanceMode: command, timingBudgetMs });
          const { events, last } = room.run(seconds, scene);
          for (const { type } of events.filter(({ zone }) => zone)) {
            expect(type).to.equal(occupied ? 'zone_left' : 'zone_entered');
            occupied = !occupied;
          }
          expect(last.zones).to.eql([occupied]);
          expect(new Set(last.tracks.map(({ id }) => id)).size).to.equal(last.tracks.length);
          expect(
            last.tracks.every(({ distanceMm, speedMmS }) => distanceMm >= 0 && Number.isFinite(speedMmS)),
          ).to.equal(true);
          const stored = room.detector.background;
          if (stored)
            expect(isStoredBackground(JSON.parse(JSON.stringify(stored))), JSON.stringify(stored)).to.equal(true);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe('zones', () => {
  it('report a walk through two of them, each event once', () => {
    const room = learned({ zones: [zone('near', 300, 1000), zone('far', 1500, 2200)] });
    const seen = room.run(3, (ms) => [person(ramp(ms, 2500, 600, 2000)), WALL]);
    expect(names(seen)).to.have.members(['zone_entered far', 'approaching', 'zone_left far', 'zone_entered near']);
    expect(seen.last.zones).to.eql([true, false]);
    expect(seen.events.at(-1)).to.include({ zone: 'near', trackId: 2 });
  });

  it('tell two people apart, and take no wall for a third when a chair has gone from before it', () => {
    const zones = [zone('near', 300, 1000), zone('far', 1500, 2200), zone('wall', 2600, 3400)];
    const room = Room.of([person(1300), wall(3000, 0.3)], { options: { zones } });
    expect(room.run(5, [person(700), person(1900), wall(3000, 0.6)]).last.zones).to.eql([true, true, false]);
  });

  it('hold someone who sways across an edge, and let go past the hysteresis', () => {
    const room = learned({ zones: [zone('desk', 500, 1000)] });
    expect(names(room.run(2, [person(1035), WALL]))).to.eql([]);
    expect(names(room.run(20, (ms) => [person(1000 + sway(ms, 25, 3000)), WALL]))).to.eql(['zone_entered desk']);
    expect(names(room.run(2, [person(1080), WALL]))).to.eql(['zone_left desk']);
  });

  it('have delays of their own', () => {
    const room = learned({ zones: [zone('desk', 1000, 2000, { onDelayMs: 1000, offDelayMs: 5000 })] });
    expect(room.run(2, [PERSON, WALL]).events[0].ms).to.be.within(1000, 1150);
    expect(room.run(6, [WALL]).events[0].ms).to.be.within(4950, 5100);
  });

  it('keep their state when the options change', () => {
    const room = learned({ zones: [zone('desk', 1000, 2000)] });
    room.run(1, [PERSON, WALL]);
    room.detector.configure({ ...OPTIONS, zones: [zone('door', 0, 500), zone('desk', 1200, 1800)] });
    const same = room.run(1, [PERSON, WALL]);
    expect([same.share, same.events, same.last.zones]).to.eql([1, [], [false, true]]);
    room.detector.configure({ ...OPTIONS, zones: [zone('desk', 1700, 1800)] });
    expect(names(room.run(1, [PERSON, WALL]))).to.eql(['zone_left desk']);
  });
});

describe('tracks', () => {
  it('follow a walker with one id, at the right place and speed', () => {
    const { ids, last } = learned().run(1.5, (ms) => [person(2200 - ms), WALL]);
    const [fixed, walker] = last.tracks;
    expect(ids.size).to.equal(2);
    expect(fixed).to.include({ background: true, objectIndex: 1 });
    expect(walker).to.include({ background: false, objectIndex: 0 });
    expect(walker.distanceMm).to.be.closeTo(715, 50);
    expect(walker.speedMmS).to.be.closeTo(-1000, 120);
  });

  it('give the wall its id back after someone has passed', () => {
    const room = learned();
    room.run(1.5, [person(1000, 1)]);
    expect(room.run(1.4, [WALL]).last.tracks.map(({ id }) => id)).to.eql([1]);
  });

  it('report each stretch of a walk once, and nothing for leaning', () => {
    const room = learned();
    const walk = (from, to) => names(room.run(5, (ms) => [person(ramp(ms, from, to, 1500)), WALL]));
    expect([walk(2400, 1700), walk(1700, 600), walk(600, 1500)]).to.eql([
      ['approaching'],
      ['approaching'],
      ['moving_away'],
    ]);
    expect(names(room.run(20, (ms) => [person(1500 + sway(ms, 100, 3000)), WALL]))).to.eql([]);
  });
});
