import { expect } from 'chai';
import { sleep } from '../../src/time/clock.ts';
import { cleanUp } from '../support/cleanup.ts';
import { expectWalls, simulate, wiringOf } from '../support/simulation.ts';

/** Three seconds of readings, each with when it came and how long it had waited. A handshake takes 7.5 ms. */
async function readingsOf(count, settings = {}) {
  const run = simulate({ wiring: wiringOf(count), settings });
  const { board, clock, sensors } = run;
  await run.allOnline();
  board.beforeTransfer = () => sleep(clock, 2.5);
  await clock.run(3000);
  const readings = [];
  for (const sensor of sensors) {
    sensor.on('reading', ({ ms }) => readings.push({ at: clock.now(), waitedMs: clock.now() - ms }));
  }
  await clock.run(3000);
  expectWalls(run);
  return { readings, longestMs: Math.max(...readings.map(({ waitedMs }) => waitedMs)) };
}

describe('frames on a busy bus', () => {
  afterEach(cleanUp);

  it('are worked on together, within 16 ms, and keep the time at which they were read', async () => {
    const { readings, longestMs } = await readingsOf(8);
    expect(readings.length).to.be.closeTo((8 * 3000) / 33, 10);
    expect(readings.length / new Set(readings.map(({ at }) => at)).size).to.be.above(2.5);
    expect(longestMs).to.be.within(5, 16.1);
  });

  it('do not wait just after a start', async () => {
    const { board, clock, sensors } = simulate({ wiring: wiringOf(8) });
    board.beforeTransfer = () => sleep(clock, 0.5);
    const waitsMs = [];
    for (const sensor of sensors) sensor.once('reading', ({ ms }) => waitsMs.push(clock.now() - ms));
    await clock.until(() => waitsMs.length === 8);
    expect(Math.max(...waitsMs)).to.be.below(0.1);
  });

  it('do not wait if the sensor is alone', async () => {
    expect((await readingsOf(1)).longestMs).to.be.within(-0.1, 0.1);
  });

  it('do not wait if the next frame is near', async () => {
    expect((await readingsOf(4, { timing_budget_ms: 15 })).longestMs).to.be.within(-0.1, 0.1);
  });
});
