import { expect } from 'chai';
import { backoffMs } from '../../src/daemon/ranging-loop.ts';
import { isValid } from '../../src/ranging/types.ts';
import { sleep } from '../../src/time/clock.ts';
import { cleanUp } from '../support/cleanup.ts';
import { sensorConfig } from '../support/rig.ts';
import { expectWalls, simulate, wiringOf } from '../support/simulation.ts';

/** Sensor a has both pins, b no interrupt pin, and c no XSHUT. */
const MIXED = wiringOf(3).map((each, index) => ({
  ...each,
  ...[{}, { interrupt: undefined }, { xshut: undefined }][index],
}));

/** A simulation that notes wrong distances, and the longest time that each sensor went without a reading. */
function watched(options = { wiring: MIXED }) {
  const run = simulate(options);
  const wrong = [];
  const gaps = run.sensors.map(() => ({ lastMs: undefined, longestMs: 0 }));
  run.sensors.forEach((sensor, index) => {
    sensor.on('frame', (_, { objects }) => {
      wrong.push(...objects.filter((each) => isValid(each) && Math.abs(each.distanceMm - 600 - 300 * index) > 30));
    });
    sensor.on('reading', ({ ms }) => {
      gaps[index] = { lastMs: ms, longestMs: Math.max(gaps[index].longestMs, ms - (gaps[index].lastMs ?? ms)) };
    });
  });
  /** All give readings again within the limit, and go on doing so. */
  const expectBack = async (limitMs = 3000) => {
    const { clock, sensors } = run;
    const start = clock.now();
    await clock.until(() => sensors.every(({ reading }) => reading?.ms > start + 100), limitMs);
    await clock.run(300);
    expect(sensors.map(({ reading }) => clock.now() - reading.ms < 100)).to.not.include(false);
    expect(wrong).to.be.empty;
    expectWalls(run);
  };
  const expectOthersUndisturbed = (victim) => {
    for (const [index, { longestMs }] of gaps.entries()) if (index !== victim) expect(longestMs).to.be.below(100);
  };
  return { ...run, expectBack, expectOthersUndisturbed };
}

describe('recovery', () => {
  afterEach(cleanUp);

  for (const [what, wiring, code] of [
    ['three sensors', MIXED, 'EREMOTEIO'],
    ['three sensors', MIXED, 'ETIMEDOUT'],
    ['a lone sensor with no pins', [{ scene: MIXED[0].scene }], 'EREMOTEIO'],
  ]) {
    it(`survives one ${code} at each step of start-up and of ranging, with ${what}`, async () => {
      let steps = Infinity;
      for (let failAt = 0; failAt < steps; failAt++) {
        const run = watched({ wiring });
        let transfers = 0;
        run.board.beforeTransfer = () => (transfers++ === failAt ? code : undefined);
        await run.allOnline();
        if (failAt === 0) steps = transfers + 20;
        await run.clock.until(() => transfers > failAt);
        await run.expectBack().catch((error) => expect.fail(`transfer ${failAt}: ${error.message}`));
        await cleanUp();
      }
      expect(steps).to.be.above(60);
    });
  }

  const FAULTS = {
    'a lost edge': (sensor) => void (sensor.edgesToDrop = 1),
    'a brown-out': (sensor) => sensor.brownOut(),
    'a sensor that answers but never ranges': (sensor) => void (sensor.chip.frozen = true),
    'a frame of all ones': (sensor) => void (sensor.corruption = 0xff),
    'a frame of all zeros': (sensor) => void (sensor.corruption = 0),
    'a frame of all nines': (sensor) => void (sensor.corruption = 9),
  };
  for (const [fault, inject] of Object.entries(FAULTS)) {
    for (const victim of [0, 1, 2]) {
      it(`recovers sensor ${'abc'[victim]} from ${fault}`, async () => {
        const run = watched();
        await run.allOnline();
        inject(run.board.sensors[victim]);
        await run.expectBack();
        run.expectOthersUndisturbed(victim);
      });
    }
  }

  for (const [absenceMs, limitMs] of [
    [5000, 3000],
    [200_000, 10_000],
  ]) {
    for (const victim of [0, 2]) {
      it(`has sensor ${'abc'[victim]} offline while unplugged for ${absenceMs} ms, and back in ${limitMs}`, async () => {
        const run = watched();
        await run.allOnline();
        run.board.sensors[victim].plug(false);
        await run.clock.until(() => !run.sensors[victim].health.online, 1500);
        expect(run.sensors[victim].reading).to.equal(undefined);
        await run.clock.run(absenceMs);
        run.board.sensors[victim].plug(true);
        await run.expectBack(limitMs);
        run.expectOthersUndisturbed(victim);
        expect(run.log.lines).to.have.length.below(8);
      });
    }
  }

  it('recovers when all brown out at once, and so all sit at 0x29', async () => {
    const run = watched();
    await run.allOnline();
    for (const sensor of run.board.sensors) sensor.brownOut();
    await run.expectBack();
  });

  it('does not range on with half its settings after a reboot in the middle of a handshake', async () => {
    const run = watched({ wiring: wiringOf(1) });
    await run.allOnline();
    const [sensor] = run.board.sensors;
    run.board.beforeTransfer = async (_, written) => {
      if (written?.[1] !== 0x44) return;
      run.board.beforeTransfer = undefined;
      sensor.brownOut();
      await sleep(run.clock, 2);
    };
    await run.expectBack();
    expect(sensor.chip.registers[0x470]).to.equal(1);
    expect(run.log.lines.join()).to.contain('rebooted by itself');
  });

  it('goes offline during a hung bus, stops feeding the watchdog if it lasts, and comes back', async () => {
    const run = watched();
    await run.allOnline();
    const end = run.clock.now() + 30_000;
    run.board.beforeTransfer = () =>
      run.clock.now() < end ? sleep(run.clock, end - run.clock.now()).then(() => 'ETIMEDOUT') : undefined;
    await run.clock.until(() => run.sensors.every(({ health }) => !health.online), 1500);
    expect(run.bridge.alive).to.equal(true);
    await run.clock.run(end - run.clock.now() - 1);
    expect(run.bridge.alive).to.equal(false);
    await run.expectBack();
    expect(run.bridge.alive).to.equal(true);
  });

  it('escalates from a retry to a restart to a power cycle', async () => {
    const { board, clock, allOnline, sensors } = watched({ wiring: wiringOf(1) });
    await allOnline();
    const actionsFor = async (failures) => {
      const [{ retries }, actions] = [{ ...sensors[0].counters }, []];
      board.beforeTransfer = (_, written) => {
        const hex = written?.toString('hex');
        if (hex === '0088' && failures-- > 0) return 'EIO';
        if (hex === '047001') actions.push('start');
        if (hex === '010f') actions.push('boot');
      };
      await clock.run(1000);
      return [sensors[0].counters.retries - retries, ...new Set(actions)];
    };
    expect(await actionsFor(1)).to.deep.equal([1]);
    expect(await actionsFor(2)).to.deep.equal([1, 'start']);
    expect(await actionsFor(4)).to.deep.equal([2, 'start', 'boot']);
    expect([1, 2, 3, 4, 50, 1e9].map(backoffMs)).to.deep.equal([0, 0, 50, 100, 1000, 5000]);
  });

  it('falls back to polling when the interrupt wire dies, says so, and goes back when it is mended', async () => {
    const run = watched();
    await run.allOnline();
    run.board.sensors[0].edgesToDrop = Infinity;
    await run.clock.until(() => run.sensors[0].polled, 1000);
    expect(run.log.lines.at(-1)).to.match(/^warn: a: no interrupts come on GPIO5.*polled/);
    const { frames } = run.sensors[0].counters;
    await run.clock.run(3300);
    expect(run.sensors[0].counters.frames - frames).to.be.closeTo(100, 2);
    run.board.sensors[0].edgesToDrop = 0;
    await run.clock.until(() => !run.sensors[0].polled, 3000);
    run.expectOthersUndisturbed();
  });

  it('reads each frame once when two interrupt wires are swapped', async () => {
    const wiring = wiringOf(2);
    const sensors = [0, 1].map((index) =>
      sensorConfig(
        'ab'[index],
        { ...wiring[index], interrupt: wiring[1 - index].interrupt },
        { timing_budget_ms: 33 + 17 * index },
      ),
    );
    const run = watched({ wiring, config: { sensors } });
    await run.clock.run(5000);
    await run.expectBack();
    for (const [index, { counters, polled }] of run.sensors.entries()) {
      expect(counters).to.include({ missedFrames: 0, recoveries: 0, syncMismatches: 0 });
      expect(counters.frames).to.be.closeTo(run.board.sensors[index].chip.frames, 1);
      expect(polled).to.equal(true);
    }
  });

  it('reports a hardware failure as status 5, and as the reason for being offline', async () => {
    const run = watched();
    await run.allOnline();
    const statuses = new Set();
    run.sensors[0].on('frame', (_, { objects }) => objects.forEach(({ status }) => statuses.add(status)));
    run.board.sensors[0].chip.rangeStatus = 2;
    await run.clock.until(() => !run.sensors[0].health.online, 1500);
    expect(run.sensors[0].health.fault).to.contain('VCSEL failed its watchdog test');
    expect([...statuses]).to.deep.equal(['hardware_fail']);
    // The broken chip's interrupts do not cut the back-off short.
    await run.clock.run(20_000);
    expect(run.sensors[0].counters.recoveries).to.be.within(15, 25);
    run.board.sensors[0].chip.rangeStatus = 9;
    await run.expectBack();
  });

  it('keeps ranging through odd stream counts and statuses, and counts missed frames', async () => {
    const run = watched({ wiring: wiringOf(1).map((each) => ({ ...each, part: { syncStreamCount: 77 } })) });
    const [{ chip }] = run.board.sensors;
    chip.rangeStatus = 13;
    await run.clock.run(10_000);
    expect(run.sensors[0].counters).to.include({ missedFrames: 0, syncMismatches: 0 });
    chip.running.stream += 2;
    await run.expectBack();
    expect(run.sensors[0].counters).to.include({ missedFrames: 2, syncMismatches: 1, recoveries: 0 });
  });

  it('is back within 3 s at the longest budget too', async () => {
    const { board, clock, allOnline, sensors } = simulate({ settings: { timing_budget_ms: 500 } });
    await allOnline();
    await clock.run(2000);
    const start = clock.now();
    board.sensors[0].chip.frozen = true;
    expect(await clock.until(() => sensors[0].reading?.ms > start)).to.be.below(3000);
  });
});
