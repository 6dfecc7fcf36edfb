import { expect } from 'chai';
import { film } from '../../../shared/rooms/film.mjs';
import { loadConfig } from '../../src/config/load.ts';
import { Lintel } from '../../src/counting/lintel.ts';
import { REACH_MM } from '../../src/counting/streaks.ts';
import { presenceOptionsOf } from '../../src/daemon/stage-options.ts';
import { PresenceDetector } from '../../src/presence/detector.ts';
import { Ranger } from '../../src/ranging/ranger.ts';
import { decodeFrame } from '../../src/vl53l3cx/frame.ts';
import { door } from './door-stories.ts';

const [FIRST, LAST] = (process.env.DOORS ?? '1001-1050').split('-').map(Number);

function watch(tell, seed) {
  const { story, lines } = film(tell, seed);
  const [header, , , ...frames] = lines;
  const detector = new PresenceDetector(presenceOptionsOf(loadConfig({}).sensors[0]));
  const lintel = new Lintel('inside');
  const ranger = new Ranger(header);
  detector.start(ranger);
  const crossings = frames.flatMap(({ ms, frame }) => {
    const decoded = decodeFrame(Buffer.from(frame, 'hex'));
    const histogram = ranger.histograms[decoded.streamCount & 1];
    histogram.load(decoded);
    detector.update(histogram, [], ms);
    const direction = lintel.update(detector.gains(REACH_MM), ms);
    return direction ? [{ direction, seconds: ms / 1000 }] : [];
  });
  return { story, crossings };
}

describe('a ray-traced door with one sensor', function () {
  this.timeout(0);

  it('gets at least 97 % of passes right, turn-backs among them', () => {
    const tally = {};
    for (let seed = FIRST; seed <= LAST; seed++) {
      const { story, crossings } = watch((luck) => door(luck, 10), seed);
      const mounting = [story.tiltDeg < 35 ? '25° to 35°' : '35° to 45°', story.height < 2200 ? 'low' : 'high'];
      for (const { kind, fromS, toS, children, crossings: right } of story.episodes) {
        const told = crossings.filter(({ seconds }) => seconds >= fromS && seconds < toS);
        const isRight = String(told.map(({ direction }) => direction)) === String(right);
        for (const group of ['all', kind, children.includes(true) ? 'with a child' : 'adults', ...mounting]) {
          const row = (tally[group] ??= { passes: 0, right: 0 });
          row.passes += children.length;
          row.right += isRight ? children.length : 0;
        }
      }
    }
    console.table(tally);
    expect(tally['all'].right / tally['all'].passes).to.be.at.least(0.97);
  });

  it('counts nobody at an empty door', () => {
    expect(watch((luck) => ({ ...door(luck, 0), seconds: 120 }), FIRST).crossings).to.deep.equal([]);
  });
});
