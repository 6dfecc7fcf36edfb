import { expect } from 'chai';
import fc from 'fast-check';
import { isCrossing } from '../../src/counting/outcome.ts';
import { Pair } from '../../src/counting/pair.ts';

const STATES = { '#': 'blocked', f: 'faint', s: 'stays' };
const show = (pair, side, mark, ms) =>
  pair.update(side, [{ ms, state: STATES[mark] ?? 'clear', swept: mark === 'L' }], ms);

/** Plays two rows of frames, followed by 3 s of nobody: `#` is someone, `f` is faint, `s` stays and `L` is a leaf. */
function outcomesOf(outer, inner, doorway = new Pair()) {
  const crossings = [];
  for (let frame = 0; frame < outer.length + 90; frame++) {
    crossings.push(show(doorway, 'outer', outer[frame], frame * 33));
    crossings.push(show(doorway, 'inner', inner[frame], frame * 33 + 11));
  }
  return crossings.filter(Boolean);
}

const play = (...rows) => outcomesOf(...rows).filter(isCrossing);

describe('a door with two sensors', () => {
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
    'a pause of 5 s between the views': ['######'.padEnd(170), '######'.padStart(170), ['entered']],
    'a pause there, and turning back': ['######'.padEnd(164) + '######', '', []],
    'someone who stands in both views for a minute, and goes on': [
      `####${'s'.repeat(1800)}##....`,
      `..##${'s'.repeat(1800)}######`,
      ['entered'],
    ],
    'those who pass a bag': [`${' '.repeat(400)}########....`, `##${'s'.repeat(401)}########s`, ['entered']],
    'a faint pass': ['ffffffff........', '...ffffffff.....', ['entered']],
    'a pass after a leaf has shown faintly in the other beam': [
      'LLLL..########.....',
      'ffffffff.########..',
      ['entered'],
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
    expect(outcomesOf('#'.repeat(20).padEnd(270), ' '.repeat(250) + '#'.repeat(20))).to.eql([
      'outer_only',
      'inner_only',
    ]);
  });

  it('learns that the views overlap, and then pairs no visits a second apart', () => {
    const apart = ['#'.repeat(10).padEnd(50), ' '.repeat(40) + '#'.repeat(10)];
    const passes = ['########'.padEnd(40).repeat(8), '   ########'.padEnd(40).repeat(8)];
    expect(play(...apart)).to.eql(['entered']);
    expect(play(passes[0] + apart[0], passes[1] + apart[1])).to.have.length(8);
  });

  it('waits for the verdicts of a beam that come late', () => {
    const pair = new Pair();
    const late = [];
    const told = Array.from({ length: 200 }, (_, frame) => {
      late.push({ ms: 33 * frame, state: frame > 5 && frame < 15 ? 'blocked' : 'clear' });
      const outer = pair.update('outer', frame > 120 ? late.splice(0) : [], 33 * frame);
      return [outer, show(pair, 'inner', frame > 9 && frame < 19 && '#', 33 * frame + 11)];
    });
    expect(told.flat().filter(Boolean)).to.eql(['entered']);
  });

  it('forgets someone halfway when a sensor stops, but not someone who is through', () => {
    const interruptedAt = (stop, outer, inner) => {
      const doorway = new Pair();
      for (let frame = 0; frame < stop; frame++) {
        show(doorway, 'outer', outer[frame], frame * 33 - 1000);
        show(doorway, 'inner', inner[frame], frame * 33 - 990);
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
