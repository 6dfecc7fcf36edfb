import { expect } from 'chai';
import { floor, latencyMs, passDoorway, person, Room, sway, wall } from '../presence/room.ts';

const report = (line) => console.log(`      ${line}`);

describe('presence figures, on simulated histograms', function () {
  this.timeout(1_800_000);

  // In brighter light, ranging needs several frames to find a person at 2 m.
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

  it('never drops someone who sits for two hours', () => {
    const room = new Room({ options: { backgroundAfterMs: 60_000, offDelayMs: 0 } });
    const seated = (ms) => [person(2000 + sway(ms, 5, 4300) + sway(ms, 2, 47_000)), wall(3000, 2 / 3)];
    room.run(6, [wall(3000)]);
    room.run(0.2, seated);
    const { frames, presentFrames, events, ids } = room.run(7200, seated);
    report(`${frames} frames: ${frames - presentFrames} without presence, ${events.length} events, ${ids.size} tracks`);
    expect([presentFrames, events.length]).to.eql([frames, 0]);
  });

  it('counts at least 99 % of 500 doorway passes', () => {
    const doorways = {
      'at the side, 100 mm apart': { apartMm: 100, behind: wall(1100), personMm: [250, 700] },
      'at the side, 300 mm apart': { apartMm: 300, behind: wall(1100), personMm: [250, 700] },
      'at the side, 1000 mm apart': { apartMm: 1000, behind: wall(1500), personMm: [300, 1100] },
      'overhead, 200 mm apart': { apartMm: 200, behind: { mm: 2300, reflectance: 0.3 }, personMm: [450, 1200] },
      'overhead at a slant, 600 mm apart': { apartMm: 600, behind: floor(2300), personMm: [450, 1200] },
    };
    let right = 0;
    for (const [index, [name, doorway]] of Object.entries(doorways).entries()) {
      const passes = passDoorway({ ...doorway, passes: 100, seed: index + 1 });
      const good = passes.filter(({ expected, counted }) => expected.join() === counted.join()).length;
      const turns = passes.filter(({ expected }) => expected.length === 0).length;
      report(`${name}: ${good} of ${passes.length}, with ${turns} turn-backs`);
      right += good;
    }
    expect(right).to.be.at.least(495);
  });
});
