import { expect } from 'chai';
import fc from 'fast-check';
import { Doorway } from '../../src/counting/doorway.ts';

/** Plays two rows of frames, `#` where a sensor sees someone, followed by 3 s of nobody. */
function play(outer, inner, doorway = new Doorway()) {
  const crossings = [];
  for (let frame = 0; frame < outer.length + 90; frame++) {
    crossings.push(doorway.update('outer', outer[frame] === '#', frame * 33));
    crossings.push(doorway.update('inner', inner[frame] === '#', frame * 33 + 11));
  }
  return crossings.filter(Boolean);
}

describe('Doorway', () => {
  const cases = {
    'a pass through views that overlap': ['########........', '...########.....', ['entered']],
    'a pass across a gap': ['######..................', '................######..', ['entered']],
    'a pass with dropped frames': ['###.###..##.......', '....##.#####..###.', ['entered']],
    'a pass after wavering': ['####################......', '...#####......###########.', ['entered']],
    'turning back in the first view': ['##########', '', []],
    'turning back in both views': ['################', '....########....', []],
    'turning back in the second view': ['########............########', '....####################....', []],
    'turning back in the gap': ['######..........######', '', []],
    'turning back across the gap': ['######......................######', '............##########............', []],
    'a ghost, then one sensor only': ['#...............', '......########..', []],
    'two people close behind each other': [
      '########.......########....',
      '...########.......########.',
      ['entered', 'entered'],
    ],
    'two people across a gap': [
      '#####...............#####...............',
      '..........#####...............#####.....',
      ['entered', 'entered'],
    ],
    'one in and one out': ['########..............########', '...########........########...', ['entered', 'left']],
    'one in and one who turns back': [
      '########...........############',
      '...########...........######...',
      ['entered'],
    ],
  };
  const mirrored = { entered: 'left', left: 'entered' };
  for (const [name, [first, second, expected]] of Object.entries(cases)) {
    it(`counts ${name}, either way`, () => {
      expect(play(first, second)).to.eql(expected);
      expect(play(second.padEnd(first.length), first)).to.eql(expected.map((crossing) => mirrored[crossing]));
    });
  }

  it('does not pair visits that are far apart', () => {
    expect(play('#'.repeat(20).padEnd(130), ' '.repeat(110) + '#'.repeat(20))).to.eql([]);
  });

  it('learns that the views overlap, and then pairs no visits a second apart', () => {
    const apart = ['#'.repeat(10).padEnd(50), ' '.repeat(40) + '#'.repeat(10)];
    const passes = ['########'.padEnd(40).repeat(8), '   ########'.padEnd(40).repeat(8)];
    expect(play(...apart)).to.eql(['entered']);
    expect(play(passes[0] + apart[0], passes[1] + apart[1])).to.have.length(8);
  });

  it('forgets someone halfway when a sensor stops, but not someone who is through', () => {
    const interruptedAt = (stop, outer, inner) => {
      const doorway = new Doorway();
      for (let frame = 0; frame < stop; frame++) {
        doorway.update('outer', outer[frame] === '#', frame * 33 - 1000);
        doorway.update('inner', inner[frame] === '#', frame * 33 - 990);
      }
      doorway.interrupt();
      return play(outer.slice(stop), inner.slice(stop), doorway);
    };
    const pass = ['#####...............', '..........#####.....'];
    expect([interruptedAt(9, ...pass), interruptedAt(19, ...pass)]).to.eql([[], ['entered']]);
  });

  it('counts any walk rightly, at any spacing, speed and turning point', () => {
    const walk = fc.record({
      apartMm: fc.integer({ min: 100, max: 1000 }),
      speed: fc.integer({ min: 500, max: 2000 }),
      turnShare: fc.option(fc.integer({ min: 1, max: 99 }), { freq: 2 }),
    });
    const property = fc.property(walk, ({ apartMm, speed, turnShare }) => {
      const reachMm = 200;
      const turnMm = turnShare ? (turnShare / 100) * (apartMm + 2 * reachMm) : Infinity;
      const row = (beamMm, offsetMs) =>
        Array.from({ length: 200 }, (_, frame) => {
          const walkedMm = ((frame * 33 + offsetMs) * speed) / 1000;
          return Math.abs(Math.min(walkedMm, 2 * turnMm - walkedMm) - reachMm - beamMm) < reachMm ? '#' : '.';
        }).join('');
      expect(play(row(0, 0), row(apartMm, 11))).to.eql(turnShare ? [] : ['entered']);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
