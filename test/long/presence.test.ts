import { expect } from 'chai';
import { floor, person, Room, sway, wall } from '../presence/room.ts';

const report = (line) => console.log(`      ${line}`);

/**
 * The longest that someone waits for presence, from appearing to the end of the frame that reports it.
 * A frame shows what was there at its middle, so they may have come half a frame before it began.
 */
function latencyMs({ seed, personMm, wallMm, ambientMcps }) {
  const room = new Room({ seed });
  room.run(6 + (seed % 7) / 30, { objects: [wall(wallMm)], ambientMcps });
  const { onAfterMs } = room.run(1, { objects: [person(personMm), wall(wallMm, 2 / 3)], ambientMcps });
  return (onAfterMs ?? Infinity) + 1.5 * room.source.setup.timingBudgetMs;
}

describe('presence figures, on simulated histograms', function () {
  this.timeout(1_800_000);

  // In brighter light, it takes several frames to find a person at 2 m.
  const cases = [
    { light: 'indoor light', ambientsMcps: [0.05, 0.1, 0.3], distancesMm: [300, 1000, 1500, 2000], limitMs: 200 },
    { light: '1 Mcps', ambientsMcps: [1], distancesMm: [300, 1000, 1500], limitMs: 200 },
    { light: '1 Mcps', ambientsMcps: [1], distancesMm: [2000], limitMs: 500 },
  ];
  for (const { light, ambientsMcps, distancesMm, limitMs } of cases) {
    it(`turns on within ${limitMs} ms of a person appearing at up to ${distancesMm.at(-1)} mm, in ${light}`, () => {
      const latencies = [];
      for (const personMm of distancesMm) {
        for (const ambientMcps of ambientsMcps) {
          for (let run = 0; run < 12; run++) {
            const wallMm = [2500, 3000, 4000][run % 3];
            latencies.push(latencyMs({ seed: latencies.length + 1, personMm, wallMm, ambientMcps }));
          }
        }
      }
      latencies.sort((a, b) => a - b);
      const [median, worst] = [latencies[latencies.length >> 1], latencies.at(-1)];
      report(`${latencies.length} appearances: median ${median.toFixed(0)} ms, worst ${worst.toFixed(0)} ms`);
      expect(worst).to.be.at.most(limitMs);
    });
  }

  it('gives no false presence in a million frames of drifting light on a slanted floor', () => {
    const rooms = [[floor(1200)], [floor(1800)], [floor(2500)], [floor(1500), wall(3500, 0.5)]];
    const total = { frames: 0, presentFrames: 0, events: 0, writes: 0 };
    for (const [index, objects] of rooms.entries()) {
      const room = new Room({ seed: index + 1 });
      // From 0.02 Mcps to 20 and back, twice; the second room starts in daylight.
      const phase = index === 1 ? Math.PI : 0;
      const daylight = (ms) => 0.02 * 1000 ** (0.5 - 0.5 * Math.cos(phase + (2 * Math.PI * ms) / 4_150_000));
      const seen = room.run(8300, (ms) => ({ objects, ambientMcps: daylight(ms) }));
      total.frames += seen.frames;
      total.presentFrames += seen.presentFrames;
      total.events += seen.events.length;
      total.writes += room.detector.backgroundRevision - 1;
    }
    report(
      `${total.frames} frames: ${total.presentFrames} with presence, ${total.events} events, ${total.writes} writes`,
    );
    expect(total.frames).to.be.at.least(1_000_000);
    expect([total.presentFrames, total.events]).to.eql([0, 0]);
  });

  it('forgets a box after four hours, which noise does not prolong', () => {
    const room = Room.of([wall(3000)], { options: { stillObjects: 'hold' } });
    const scene = [person(1200), wall(3000, 2 / 3)];
    expect(room.run(14_390, scene).share).to.be.above(0.9999);
    expect(room.run(20, scene).last.present).to.equal(false);
  });

  it('never drops someone who sits for two hours', () => {
    const room = new Room({ options: { backgroundAfterMs: 60_000, offDelayMs: 0 } });
    const seated = (ms) => [person(2000 + sway(ms, 5, 4300) + sway(ms, 2, 47_000)), wall(3000, 2 / 3)];
    room.run(6, [wall(3000)]);
    room.run(0.2, seated);
    const { frames, presentFrames, events, ids } = room.run(7200, seated);
    report(`${frames} frames: ${frames - presentFrames} without presence, ${events.length} events, ${ids.size} tracks`);
    expect([presentFrames, events.length]).to.eql([frames, 0]);
  });
});
