import { expect } from 'chai';
import { ownerOf } from '../../src/control/operations.ts';
import { ProbedBus } from '../../src/bus/probe.ts';
import { sleep } from '../../src/time/clock.ts';
import { cleanUp } from '../support/cleanup.ts';
import { expectWalls, simulate, wiringOf } from '../support/simulation.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

/** Each transfer takes a turn of the timers, as a real one takes a turn of the event loop. */
function started() {
  const run = simulate({ wiring: wiringOf(2).with(1, { ...wiringOf(2)[1], interrupt: undefined }) });
  run.board.beforeTransfer = () => sleep(run.clock, 0.5);
  return run;
}

/** The process stands still for `stallMs` at a time, and runs for a millisecond in between. */
async function starve(clock, stallMs, times) {
  for (let count = 0; count < times; count++) {
    clock.stall(stallMs);
    await clock.run(1);
  }
}

const complaints = ({ log }) => log.lines.filter((line) => !line.startsWith('info'));

describe('a stall of our own process', () => {
  afterEach(cleanUp);

  for (const [what, stallMs, times] of [
    ['a pause of 3 s', 3000, 1],
    ['a pause of an hour', 3_600_000, 1],
    ['a minute of starving', 600, 100],
    ['starving in step with the health check', 255, 100],
  ]) {
    it(`takes no sensor offline, and ends no recording: ${what}`, async () => {
      const run = started();
      await run.allOnline();
      let [lines, ended] = [0, undefined];
      const onUpdate = () => lines++;
      ownerOf(run.bridge, run.clock)('record', { sensor: 'a' }, { onUpdate }).catch((error) => (ended = error));
      await run.clock.run(1);
      await starve(run.clock, stallMs, times);
      const before = lines;
      await run.clock.run(1000);
      expect(ended).to.equal(undefined);
      expect(lines - before).to.be.above(20);
      expect(complaints(run)).to.be.empty;
      expectWalls(run);
    });
  }

  it('does not use up the time that sensors have to start', async () => {
    const run = started();
    await starve(run.clock, 11_000, 3);
    await run.allOnline();
    expect(complaints(run)).to.be.empty;
  });

  it('does not hide a bus that really hangs', async () => {
    const run = started();
    await run.allOnline();
    run.board.beforeTransfer = () => new Promise(() => {});
    await starve(run.clock, 600, 120);
    expect(run.sensors[0].health.fault).to.contain('may be stuck');
  });

  it('is no stuck bus to doctor', async () => {
    const clock = new VirtualClock();
    const read = async () => {
      await sleep(clock, 1);
      await sleep(clock, 1);
      return Buffer.of(7);
    };
    const reading = new ProbedBus(1, [], { read }, clock).read(0x29, 1);
    clock.stall(10_000);
    expect([...(await clock.through(reading))]).to.deep.equal([7]);
  });
});
