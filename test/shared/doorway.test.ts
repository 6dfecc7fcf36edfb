import { expect } from 'chai';
import { film } from '../../../shared/rooms/film.mjs';
import { dice, person, room } from '../../../shared/rooms/props.mjs';
import { Doorway } from '../../src/counting/doorway.ts';
import { PresenceDetector } from '../../src/presence/detector.ts';
import { Ranger } from '../../src/ranging/ranger.ts';
import { decodeFrame } from '../../src/vl53l3cx/frame.ts';
import { OPTIONS } from '../presence/room.ts';

const [FIRST, LAST] = (process.env.DOORWAYS ?? '1-25').split('-').map(Number);
const PASSES = 20;
const END_MM = 1700;

/** A passage along x with two sensors at its side or overhead. People walk at 0.5 to 2 m/s, and a fifth turn back. */
function passage(seed) {
  const luck = dice(seed);
  const { between, chance } = luck;
  const [width, apartMm, overhead] = [between(900, 1500), between(150, 600), seed % 3 === 0];
  const [z, fixed] = [overhead ? between(2100, 2400) : between(800, 1300), room(luck, { width: 8000, depth: width })];
  let now = 7;
  const passes = Array.from({ length: PASSES }, () => {
    const [side, speed, turns] = [luck.sign(), between(500, 2000), chance(0.2)];
    const y = overhead ? width / 2 + between(-120, 120) : between(350, width - 300);
    const walker = person(luck, { x: -side * END_MM, y, yaw: (-side * Math.PI) / 2 });
    walker.moves.to(now);
    if (turns) walker.walk(side * between(-apartMm / 2, apartMm / 2), y, speed);
    walker.walk((turns ? -side : side) * END_MM, y, speed);
    const pass = { walker, fromS: now, toS: (now = walker.moves.now + 2), turns };
    return { ...pass, expected: turns ? '' : side > 0 ? 'entered' : 'left' };
  });
  const shapesAt = (seconds) =>
    passes.find(({ fromS, toS }) => seconds >= fromS && seconds < toS)?.walker.shapesAt(seconds) ?? [];
  const sensorAt = (x) => (overhead ? { at: [x, width / 2, z], pitchDeg: -90 } : { at: [x, 20, z] });
  const stories = [-1, 1].map((side) => ({ sensor: sensorAt((side * apartMm) / 2), fixed, shapesAt, seconds: now }));
  return { passes, stories };
}

function crossingsOf(stories, seed) {
  const sightings = ['outer', 'inner'].flatMap((side, index) => {
    const [header, , ...frames] = film(() => stories[index], 2 * seed + index).lines;
    const detector = new PresenceDetector(OPTIONS);
    const ranger = new Ranger(header);
    detector.start(ranger);
    return frames.map(({ ms, frame }) => {
      const decoded = decodeFrame(Buffer.from(frame, 'hex'));
      const histogram = ranger.histograms[decoded.streamCount & 1];
      histogram.load(decoded);
      detector.update(histogram, [], ms);
      return { side, ms, blocked: detector.blocked };
    });
  });
  const doorway = new Doorway();
  return sightings
    .sort((a, b) => a.ms - b.ms)
    .map((sighting) => ({
      seconds: sighting.ms / 1000,
      direction: doorway.update(sighting.side, sighting.blocked, sighting.ms),
    }))
    .filter(({ direction }) => direction);
}

describe('a ray-traced doorway with two sensors', function () {
  this.timeout(0);

  it('gets at least 99 % of passes right, turn-backs among them', () => {
    const tally = { passes: 0, turns: 0, wrong: [] };
    for (let seed = FIRST; seed <= LAST; seed++) {
      const { passes, stories } = passage(seed);
      const crossings = crossingsOf(stories, seed);
      for (const { fromS, toS, turns, expected } of passes) {
        const told = crossings
          .filter(({ seconds }) => seconds >= fromS && seconds < toS)
          .map(({ direction }) => direction);
        tally.passes++;
        tally.turns += Number(turns);
        if (String(told) !== expected)
          tally.wrong.push(`seed ${seed} at ${fromS.toFixed(0)} s: [${told}] for [${expected}]`);
      }
    }
    console.log(`      ${tally.passes - tally.wrong.length} of ${tally.passes} right, with ${tally.turns} turn-backs`);
    expect(tally.wrong.length, tally.wrong.join('\n')).to.be.at.most(tally.passes / 100);
  });
});
