import { expect } from 'chai';
import { Lintel } from '../../src/counting/lintel.ts';
import { isCrossing } from '../../src/counting/outcome.ts';
import { objectsAt } from '../../src/simulator/scene.ts';

const PLACES = Array.from({ length: 34 }, (_, index) => 64 * index);

/** What is counted of people who follow these paths of [ms, mm]. */
function crossings(paths, { facing = 'inside', untilMs = 30_000, stopsAtMs = Infinity, shares = [] } = {}) {
  const lintel = new Lintel(facing);
  const told = [];
  for (let ms = 0; ms < untilMs; ms += 33) {
    const people = objectsAt({ objects: paths.map((mm, index) => ({ mm, fill: shares[index] })) }, ms);
    const lightAt = (place) =>
      Math.max(0, ...people.map(({ mm, fill = 1 }) => fill * (4 - mm / 1000) * Math.exp(-(((place - mm) / 250) ** 2))));
    const gains = () => PLACES.map((mm) => ({ mm, sigmas: lightAt(mm), rate: lightAt(mm), shadow: 0 }));
    told.push(
      lintel.update(ms < stopsAtMs ? { gains, blocked: false, verdicts: [{ ms, state: 'clear' }] } : undefined, ms),
    );
  }
  return told.filter(isCrossing);
}

/** A path through these distances, a second apart. */
const path = (fromMs, ...distances) => distances.map((mm, index) => [fromMs + 1000 * index, mm]);

describe('a door with one sensor', () => {
  for (const [what, paths, expected, options] of [
    ['someone who walks into the side that it faces', [path(0, 500, 1800)], ['entered']],
    ['the same when it faces outside', [path(0, 500, 1800)], ['left'], { facing: 'outside' }],
    ['someone who walks to the door', [path(0, 1800, 500)], ['left']],
    ['someone who pauses on the way', [path(0, 1800, ...Array(12).fill(1200), 500)], ['left']],
    ['two who are in view together', [path(0, 1900, 1200, 500), path(1500, 1900, 1200, 500)], ['left', 'left']],
    ['two who follow each other in', [path(0, 500, 1200, 1900), path(1500, 500, 1200, 1900)], ['entered', 'entered']],
    ['nobody who turns back in view', [path(0, 1800, 800, 1700), path(8000, 500, 1400, 600)], []],
    ['nobody who turns back in the doorway', [path(0, 1800, 500), path(2500, 500, 1800)], []],
    ['nobody who stands in the frame for 5 s', [path(0, 1800, 500), path(6000, 500, 1800)], []],
    ['a child who enters 5 s after an adult left', [path(0, 1800, 500), path(6000, 1000, 1800)], ['left', 'entered']],
    [
      'someone as tall and far darker who enters then',
      [path(0, 1800, 500), path(6000, 500, 1800)],
      ['left', 'entered'],
      { shares: [2, 1] },
    ],
    [
      'nobody who hurries back from the frame',
      [path(0, 1800, 1150, 500), path(7000, 500, 1800)],
      [],
      { shares: [2, 2] },
    ],
    [
      'nobody whose shoulder shows from the frame',
      [path(0, 1800, 500), path(3000, 950, 780), path(6000, 500, 1800)],
      [],
      { shares: [4, 1, 4] },
    ],
    ['someone too faint to follow from frame to frame', [path(0, 1300, 1900)], ['entered'], { shares: [0.6] }],
    ['nothing so faint that keeps its place', [path(0, 1500, 1500)], [], { shares: [0.6] }],
    ['a trolley with whoever pushes it', [path(0, 1300, 1550), path(1000, 500, 1800)], ['entered']],
    ['nobody who crosses the beam sideways', [path(0, 1200, 1250)], []],
    ['someone who enters and stays in view', [path(0, 500, ...Array(40).fill(1400))], ['entered']],
    ['the same when they go back', [path(0, 500, ...Array(14).fill(1400), 500)], ['entered', 'left']],
    [
      'someone who is through when the sensor stops',
      [path(0, 500, 1800)],
      ['entered'],
      { stopsAtMs: 900, untilMs: 1000 },
    ],
  ]) {
    it(`counts ${what}`, () => expect(crossings(paths, options)).to.deep.equal(expected));
  }
});
