// The bookkeeping around the model, with scripted verdicts in its place.
import { expect } from 'chai';
import { PresenceDetector } from '../../src/presence/detector.ts';
import { OPTIONS, person, ramp, Room, wall } from './room.ts';

const EMPTY = [wall(3000)];
const seated = (mm) => [person(mm), wall(3000, 2 / 3)];
/** Too far for silence to count. */
const FAR = seated(2200);
const FAINT = [person(2200, 0.1), wall(3000, 0.9)];
const [THING, DOUBT, PERSON] = [-9, 0.5, 5];

/** From now on the model gives these odds. */
function say(room, weight) {
  room.detector.observer.ledger.weigh = () => [{ name: 'scripted', weight }];
}

/** A room in which a scene has just come to rest, and been judged once. */
function judged(odds, scene = FAR) {
  const room = Room.of(EMPTY);
  say(room, odds);
  expect(room.run(4, scene).last.present).to.equal(true);
  return room;
}

const walkPast = (room, scene = FAR) => room.run(1, [person(900, 0.5), ...scene]);

describe('a first verdict', () => {
  it('is replaced 8 s later, if it left doubt about a faint body', () => {
    const room = judged(DOUBT, FAINT);
    say(room, THING);
    expect(room.run(5, FAINT).share).to.equal(1);
    expect(room.run(5, FAINT).last.present).to.equal(false);
  });

  it('is replaced in a replay that starts between the two', () => {
    const room = judged(DOUBT, FAINT);
    room.detector = PresenceDetector.resume(OPTIONS, JSON.parse(JSON.stringify(room.detector.background)));
    room.detector.start(room.ranger);
    room.step(FAINT);
    say(room, THING);
    expect(room.run(5, FAINT).share).to.equal(1);
    expect(room.run(5, FAINT).last.present).to.equal(false);
  });

  it('is raised but not lowered, if it left doubt about a plain body', () => {
    const aliveAfter = (odds) => {
      const room = judged(DOUBT);
      say(room, odds);
      return room.run(12, FAR).last.bodies[0]?.alive;
    };
    expect(aliveAfter(THING)).to.be.within(0.5, 0.65);
    expect(aliveAfter(PERSON)).to.be.above(0.95);
  });

  it('stands if it was clearly for a person, and nothing has moved since', () => {
    const room = judged(PERSON, FAINT);
    say(room, THING);
    expect(room.run(20, FAINT).share).to.equal(1);
  });

  it("is not replaced after a user's word", () => {
    const room = judged(DOUBT);
    room.detector.correct(true);
    say(room, THING);
    walkPast(room);
    expect(room.run(20, FAR).share).to.equal(1);
  });

  it('that saw a faint thing binds the next rest', () => {
    const room = judged(-4.5, FAINT);
    say(room, DOUBT);
    walkPast(room, FAINT);
    expect(room.run(20, FAINT).last.present).to.equal(false);
  });

  const weak = { 'left doubt': [DOUBT, FAR], 'saw a faint person': [PERSON, FAINT] };
  for (const [why, [odds, scene]] of Object.entries(weak)) {
    it(`that ${why} does not bind the next rest, as a second one does`, () => {
      const isHeld = (restS) => {
        const room = judged(odds, scene);
        room.run(restS, scene);
        say(room, THING);
        walkPast(room, scene);
        return room.run(20, scene).last.present;
      };
      expect([isHeld(1), isHeld(10)]).to.eql([false, true]);
    });
  }
});

describe('a verdict for a thing', () => {
  it('binds the same scene later, unless the thing was an alias that a later fit does not find', () => {
    const isHeld = (foundAtMm) => {
      const room = judged(-3.1);
      room.run(9, FAR);
      room.detector.observer.ledger.beliefs[0].body.mm = foundAtMm;
      say(room, PERSON);
      walkPast(room);
      return room.run(45, FAR).last.present;
    };
    expect([isHeld(2200), isHeld(4400)]).to.eql([false, true]);
  });
});

describe('a body that is as it was', () => {
  it('does not lend its verdict to someone who comes to rest half a metre before it', () => {
    const thing = person(1600, 0.1);
    const room = judged(-2.5, [thing, wall(3000, 0.9)]);
    room.run(10, [thing, wall(3000, 0.9)]);
    say(room, DOUBT);
    expect(room.run(50, [person(1060, 0.2), thing, wall(3000, 0.7)]).share).to.equal(1);
  });
});

describe('a shadow that is probably a thing', () => {
  it('becomes background once it has not stirred for a while', () => {
    const shaded = [wall(3000, 0.4)];
    const room = judged(-1.9, shaded);
    expect(room.run(50, shaded)).to.include({ share: 1 }).and.nested.include({ 'last.reason': 'shadow' });
    expect(room.run(25, shaded).last.present).to.equal(false);
  });
});

describe('a forgotten thing that shifts', () => {
  function shifted(odds) {
    const room = judged(-6, seated(1200));
    expect(room.run(25, seated(1200)).last.present).to.equal(false);
    say(room, odds);
    room.run(1, (ms) => seated(ramp(ms, 1200, 1130, 1000)));
    expect(room.run(5, seated(1130)).last.bodies[0].cues[0].name).to.equal('it has shifted');
    return room.run(30, seated(1130));
  }

  it('is soon forgotten again, as a chair that someone out of view has moved', () => {
    expect(shifted(-6).last.present).to.equal(false);
  });

  it('is held if the movement was that of someone who sat down on it', () => {
    expect(shifted(PERSON).share).to.equal(1);
  });
});
