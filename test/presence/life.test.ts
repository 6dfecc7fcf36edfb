import { expect } from 'chai';
import { OPTIONS, person, ramp, Room, sway, wall, zone } from './room.ts';

const WALL = wall(3000);
const box = (mm) => ({ mm, reflectance: 0.4, fill: 0.15 });
const breather = (mm, ms, perMinute = 14) => person(mm + sway(ms, 3, 60_000 / perMinute));
const learned = (options = {}) => Room.of([WALL], { options });

/** Someone comes in from the side at a distance, stands for a while beside these things, and goes the same way. */
function visit(room, mm, things) {
  const at = (fill) => [person(mm, fill), ...things, WALL];
  room.run(3, (ms) => at(ramp(ms, 0, 0.5, 400)));
  return room.run(0.4, (ms) => at(ramp(ms, 0.5, 0, 400)));
}

function sitDown(room, mm) {
  room.run(1, (ms) => [person(mm - 600, ramp(ms, 0, 1 / 3, 400)), WALL]);
  room.run(1.5, (ms) => [person(ramp(ms, mm - 600, mm, 1500)), WALL]);
}

describe('what comes to rest', () => {
  it('is forgotten within a minute if whoever brought it was seen to leave', () => {
    const room = learned();
    // A box that came at the very moment that they did could as well be their companion.
    room.run(1.5, (ms) => [person(900, ramp(ms, 0, 0.5, 400)), WALL]);
    room.run(1.5, [person(900, 0.5), box(1600), WALL]);
    room.run(0.4, (ms) => [person(900, ramp(ms, 0.5, 0, 400)), box(1600), WALL]);
    expect(room.run(10, [box(1600), WALL]).last).to.include({ present: true, reason: 'held', motion: false });
    expect(room.run(45, [box(1600), WALL]).last.present).to.equal(false);
    expect(room.detector.fixedMm[0]).to.be.closeTo(1600, 40);
  });

  it('is held until background_after_s with still_objects: hold, although people pass', () => {
    const room = learned({ stillObjects: 'hold', backgroundAfterMs: 100_000 });
    visit(room, 900, [box(1600)]);
    expect(room.run(70, [box(1600), WALL]).share).to.equal(1);
    visit(room, 800, [box(1600)]);
    expect(room.run(25, [box(1600), WALL]).share).to.equal(1);
    expect(room.run(15, [box(1600), WALL]).last.present).to.equal(false);
  });

  it('is held if it sat down and shows no life, also after someone else has come and gone', () => {
    const room = learned();
    sitDown(room, 2100);
    expect(room.run(70, [person(2100), WALL])).to.deep.include({ share: 1 });
    visit(room, 900, [person(2100)]);
    const { share, last } = room.run(70, [person(2100), WALL]);
    expect([share, last.reason]).to.eql([1, 'stayed']);
  });

  it('is held if it sits before a door that has been opened, and leans', () => {
    const room = Room.of([wall(1800)]);
    const seated = (mm) => [person(mm, 0.6), wall(3000, 0.4)];
    room.run(15, seated(500));
    room.run(1, (ms) => seated(ramp(ms, 500, 600, 1000)));
    expect(room.run(60, seated(600)).share).to.equal(1);
  });

  it('is held if it sat there with someone who has left', () => {
    const room = learned();
    const both = (fill) => [person(900, fill), person(2000), WALL];
    room.run(15, both(0.5));
    room.run(0.4, (ms) => both(ramp(ms, 0.5, 0, 400)));
    const { share, last } = room.run(60, both(0));
    expect([share, last.reason]).to.eql([1, 'stayed']);
  });

  it('is held if it is faint, although a far brighter thing is put down before it', () => {
    const room = learned();
    const faint = person(2100, 0.25);
    room.run(1, (ms) => [person(1500, ramp(ms, 0, 0.25, 400)), WALL]);
    room.run(7, (ms) => [person(ramp(ms, 1500, 2100, 1500), 0.25), WALL]);
    const crate = { mm: 1100, reflectance: 0.9, fill: 0.6 };
    visit(room, 700, [faint]);
    room.run(3, (ms) => [person(700, 0.5), { ...crate, fill: ramp(ms, 0, crate.fill, 1000) }, faint, WALL]);
    room.run(0.4, (ms) => [person(700, ramp(ms, 0.5, 0, 400)), crate, faint, WALL]);
    const { share, last } = room.run(60, [crate, faint, WALL]);
    expect([share, last.reason]).to.eql([1, 'stayed']);
    expect(last.bodies.at(-1).distanceMm).to.be.closeTo(2100, 100);
  });

  it('is nobody if it was faint and has gone before things were at rest', () => {
    const room = learned();
    expect(room.run(3, (ms) => [person(2200 + sway(ms, 300, 2500), 0.12), WALL]).share).to.be.above(0.5);
    room.run(5, [WALL]);
    expect(room.run(10, [WALL]).share).to.equal(0);
  });

  it('is held as a shadow if it sends back no light at all, and leaves no ghost when it goes', () => {
    const room = Room.of([wall(2400)], { options: { stillObjects: 'hold', backgroundAfterMs: 0 } });
    room.run(3, (ms) => [wall(2400, ramp(ms, 1, 0, 3000))]);
    const { share, last } = room.run(70, []);
    expect([share, last.reason]).to.eql([1, 'shadow']);
    expect(room.run(4, [wall(2400)]).last.present).to.equal(false);
  });

  it('is held for good if background_after_s is 0, and else for that long, which a pause in ranging does not count to', () => {
    const [never, timed] = [0, 60_000].map((backgroundAfterMs) => learned({ backgroundAfterMs }));
    expect(never.run(120, [box(1200), WALL]).last.present).to.equal(true);
    timed.run(30, [box(1200), WALL]);
    timed.ms += 3_600_000;
    timed.start();
    expect(timed.run(28, [box(1200), WALL]).share).to.equal(1);
    expect(timed.run(10, [box(1200), WALL]).last.present).to.equal(false);
  });

  it('is never forgotten while it breathes', () => {
    const room = learned({ backgroundAfterMs: 30_000 });
    visit(room, 700, [person(1300)]);
    const { share, last } = room.run(120, (ms) => [breather(1300, ms), WALL]);
    expect([share, last.reason, last.motion]).to.eql([1, 'breathing', false]);
  });

  it("stays a thing although a sitter's breath moves their shadow on it", () => {
    const room = learned();
    const shaded = (ms) => ({ ...box(1600), fill: 0.15 + sway(ms, 0.007, 4000) });
    room.run(1.5, (ms) => [person(500, ramp(ms, 0, 0.5, 400)), WALL]);
    room.run(1.5, [person(500, 0.5), box(1600), WALL]);
    room.run(4.4, (ms) => [person(500, ramp(ms, 0.5, 0, 400)), box(1600), WALL]);
    room.run(1.5, (ms) => [person(ramp(ms, 900, 600, 1500), ramp(ms, 0, 0.4, 400)), box(1600), WALL]);
    const { last } = room.run(60, (ms) => [person(600 + sway(ms, 3, 4000), 0.4), shaded(ms), WALL]);
    expect(last.bodies.map(({ reason }) => reason)).to.eql(['breathing', 'held']);
    expect(room.run(55, (ms) => [person(600, ramp(ms, 0.4, 0, 400)), box(1600), WALL]).last.present).to.equal(false);
  });

  describe('in place of a sitter, bright and silent,', () => {
    const chair = { mm: 850, reflectance: 0.4, fill: 0.4 };
    /** The sitter fades from a distance, and the chair shows. */
    function isHeldAfter(rise) {
      const room = learned();
      room.run(20, (ms) => [person(700 + sway(ms, 3, 4000), 0.8)]);
      const mm = rise(room);
      room.run(1, (ms) => [person(mm, ramp(ms, 0.8, 0, 1000)), { ...chair, fill: ramp(ms, 0, 0.4, 1000) }, WALL]);
      return room.run(55, [chair, WALL]).last.present;
    }

    it('is a thing if they were seen to get up', () => {
      const getUp = (room) => {
        room.run(1, (ms) => [person(ramp(ms, 700, 450, 1000), 0.8)]);
        return 450;
      };
      expect(isHeldAfter(getUp)).to.equal(false);
    });

    it('is held if they only gave way to it, as when they swivel their chair', () => {
      expect(isHeldAfter(() => 700)).to.equal(true);
    });
  });

  for (const stillObjects of ['forget', 'hold']) {
    it(`is background at once if it is only what a thing had hidden (${stillObjects})`, () => {
      const room = Room.of([wall(900)], { options: { stillObjects } });
      room.run(4.5, [WALL]);
      expect(room.run(5, [WALL]).share).to.equal(0);
      expect(room.run(1, [wall(900)]).last.present).to.equal(true);
    });
  }
});

describe('what has been forgotten', () => {
  const forgotten = () => {
    const room = learned({ backgroundAfterMs: 20_000 });
    room.run(26, [person(1200), wall(3000, 2 / 3)]);
    expect(room.run(5, [person(1200), wall(3000, 2 / 3)]).share).to.equal(0);
    return room;
  };

  it('is presence again once it breathes', () => {
    const { last } = forgotten().run(40, (ms) => [breather(1200, ms), wall(3000, 2 / 3)]);
    expect(last).to.include({ present: true, reason: 'breathing' });
    expect(last.nearestMm).to.be.closeTo(1200, 40);
  });

  it('is presence again once it shifts, even if it ends as it was', () => {
    const room = forgotten();
    room.run(1.5, (ms) => [person(1200 - sway(ms, 60, 3000)), wall(3000, 2 / 3)]);
    room.run(4, [person(1200), wall(3000, 2 / 3)]);
    expect(room.run(10, [person(1200), wall(3000, 2 / 3)]).share).to.equal(1);
  });

  it('stays forgotten if it was only on its way, as a blind that comes down slowly is', () => {
    const room = learned({ backgroundAfterMs: 2000 });
    const blind = (mm) => [person(mm), wall(3000, 2 / 3)];
    expect(room.run(7, blind(1200)).last.present).to.equal(false);
    room.run(1.5, (ms) => blind(1200 - sway(ms, 60, 3000)));
    room.detector.configure({ ...OPTIONS, offDelayMs: 0 });
    room.run(4, blind(1200));
    expect(room.run(10, blind(1200)).share).to.equal(0);
  });

  it('is presence again when it breathes, although it had pulled a chair back and looked like what that had hidden', () => {
    const chair = (mm) => ({ mm, reflectance: 0.3, fill: 0.4 });
    const room = Room.of([chair(900), WALL], { options: { backgroundAfterMs: 20_000 } });
    room.run(1, (ms) => [person(700, ramp(ms, 0, 1 / 3, 400)), chair(900), WALL]);
    room.run(2, (ms) => [person(ramp(ms, 700, 1100, 2000)), chair(ramp(ms, 900, 1300, 2000)), WALL]);
    expect(room.run(26, [person(1100), chair(1300), WALL]).last.present).to.equal(false);
    expect(room.run(70, (ms) => [breather(1100, ms), chair(1300), WALL]).last.reason).to.equal('breathing');
  });

  it('leaves the room empty at once when it goes', () => {
    const room = forgotten();
    room.run(4.5, [WALL]);
    expect(room.run(5, [WALL]).share).to.equal(0);
    expect(room.detector.fixedMm).to.have.length(1);
  });
});

describe("a user's word", () => {
  const seated = [person(1200), wall(3000, 2 / 3)];

  it('that nobody is here ends presence and zones at once, and holds when the thing goes', () => {
    const room = learned({ offDelayMs: 60_000, zones: [zone('seat', 900, 1500, { offDelayMs: 60_000 })] });
    room.run(5, seated);
    room.detector.correct(false);
    const { share, last } = room.run(20, seated);
    expect([share, last.zones]).to.eql([0, [false]]);
    expect(room.run(1, [person(700), ...seated]).last.present).to.equal(true);
  });

  it('that someone is here holds whoever was learned as the room, past a visitor, until they go', () => {
    const room = Room.of(seated);
    room.detector.correct(true);
    expect(room.run(20, seated)).to.include({ share: 1 });
    visit(room, 600, [seated[0]]);
    expect(room.run(10, seated).last).to.include({ present: true, reason: 'told' });
    room.run(0.4, (ms) => [person(1200, ramp(ms, 1 / 3, 0, 400)), wall(3000, ramp(ms, 2 / 3, 1, 400))]);
    expect(room.run(55, [WALL]).last.present).to.equal(false);
  });

  it('that someone is here ends after background_after_s in a room that shows nobody', () => {
    const room = learned({ backgroundAfterMs: 10_000 });
    room.detector.correct(true);
    expect(room.run(9, [WALL]).share).to.equal(1);
    expect(room.run(4, [WALL]).last.present).to.equal(false);
  });

  it('that someone is here outweighs any silence', () => {
    const room = learned();
    visit(room, 900, [box(1600)]);
    room.run(5, [box(1600), WALL]);
    room.detector.correct(true);
    expect(room.run(60, [box(1600), WALL]).share).to.equal(1);
  });
});

describe('silence', () => {
  it('counts only as far as breath would have shown, and is among the cues that add up to the belief', () => {
    const [near, far] = [1200, 2500].map((mm) => learned().run(40, [person(mm), wall(3000, 2 / 3)]).last.bodies[0]);
    const silenceOf = ({ cues }) => cues.find(({ name }) => name === 'no breath is heard')?.weight ?? 0;
    expect(silenceOf(near)).to.be.below(-1);
    expect(silenceOf(far)).to.be.above(-0.5);
    for (const { alive, cues } of [near, far]) {
      expect(Math.log(alive / (1 - alive))).to.be.closeTo(
        cues.reduce((sum, { weight }) => sum + weight, 0),
        1e-6,
      );
    }
  });
});

describe('breath', () => {
  for (const perMinute of [8, 14.5, 30]) {
    it(`is told at ${perMinute} a minute, through a restart of ranging, and not once they move`, () => {
      const room = learned();
      const sitting = (from) => (ms) => [breather(1000, from + ms, perMinute), WALL];
      expect(room.run(10, sitting(0)).last.breathsPerMin).to.equal(undefined);
      expect(room.run(30, sitting(10_000)).last.breathsPerMin).to.be.closeTo(perMinute, 0.7);
      room.start();
      expect(room.run(2, sitting(40_000)).last.breathsPerMin).to.be.closeTo(perMinute, 0.7);
      const { last } = room.run(1, (ms) => [person(1000 + ms / 3), WALL]);
      expect(last).to.include({ breathsPerMin: undefined, motion: true, reason: 'moving' });
    });
  }

  it('is not told of a box', () => {
    expect(learned().run(120, [wall(800, 0.5), WALL]).last).to.include({ present: true, breathsPerMin: undefined });
  });
});

describe('someone who is there at the first start', () => {
  const ways = {
    breathe: (ms) => breather(900, ms),
    'lean once, and back': (ms) => person(ms > 10_000 && ms < 15_000 ? 850 : 900),
  };
  for (const [way, sitter] of Object.entries(ways)) {
    it(`is found if they ${way}, let go when they leave, and seen to return`, () => {
      const room = new Room();
      const seated = (ms) => [sitter(ms), wall(2500, 0.5)];
      expect(room.run(25, seated).last.nearestMm).to.be.closeTo(900, 40);
      room.run(0.4, (ms) => [person(900, ramp(ms, 1 / 3, 0, 400)), wall(2500, ramp(ms, 0.5, 1, 400))]);
      expect(room.run(55, [wall(2500)]).last.present).to.equal(false);
      expect(room.run(5, seated).share).to.be.above(0.97);
    });
  }

  it('is kept if they lean well forward, which makes them far brighter, and then sit back as they were', () => {
    const room = new Room();
    const seated = (mm) => [person(mm), wall(2500, 0.5)];
    room.run(10, seated(650));
    room.run(1.5, (ms) => seated(ramp(ms, 650, 500, 1500)));
    room.run(6, seated(500));
    room.run(1.5, (ms) => seated(ramp(ms, 500, 650, 1500)));
    expect(room.run(10, seated(650)).share).to.equal(1);
  });

  it('is kept after a lean towards the sensor from a chair, whose back makes them seem further away', () => {
    const room = new Room();
    const seated = (mm) => [person(mm, 0.25), { mm: 1120, reflectance: 0.5, fill: 0.3 }, wall(2500, 0.4)];
    room.run(10, seated(750));
    room.run(1.5, (ms) => seated(ramp(ms, 750, 560, 1500)));
    room.run(6, seated(560));
    room.run(1.5, (ms) => seated(ramp(ms, 560, 750, 1500)));
    expect(room.run(10, seated(750)).share).to.equal(1);
  });

  it('is found by a lean that ends as small as a draught, once their breath has begun to show', () => {
    const room = new Room({ seed: 2 });
    const seated = (mm) => [person(mm + sway(room.ms, 1, 4000)), wall(2500, 0.5)];
    expect(room.run(16, () => seated(900)).share).to.equal(0);
    room.run(0.5, (ms) => seated(ramp(ms, 900, 850, 300)));
    room.run(4, (ms) => seated(ramp(ms, 850, 882, 300)));
    const { share, last } = room.run(2, () => seated(882));
    expect([share, last.bodies[0]?.cues.map(({ name }) => name)[0]]).to.eql([1, 'it has shifted']);
  });

  it('is found although their breath pauses as the first listening begins', () => {
    const room = new Room();
    room.run(12, [person(900), wall(2500, 0.5)]);
    expect(room.run(40, (ms) => [breather(900, ms), wall(2500, 0.5)]).last.reason).to.equal('breathing');
  });

  it('is no plant that was silent at first, and then sways as a chest does', () => {
    const room = new Room();
    const plant = (mm) => [person(1000 + mm, 0.6), wall(2500, 0.4)];
    room.run(30, plant(0));
    expect(room.run(50, (ms) => plant(sway(ms, 3, 4000))).share).to.equal(0);
  });
});
