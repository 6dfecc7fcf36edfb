import { expect } from 'chai';
import { SimulatedBoard } from '../../src/simulator/board.ts';
import { sleep } from '../../src/time/clock.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wiringOf } from '../support/simulation.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

/** Sensors on a bus that carries one transfer at a time at `bus.hz`, on a machine that adds `bus.delayMs()` to each. */
function onBus(wiring, bus, settings = {}) {
  const clock = new VirtualClock();
  const board = new SimulatedBoard(wiring, clock);
  const i2c = board.openBus(1);
  let freeAt = 0;
  const carry = (bytes) => {
    freeAt = Math.max(freeAt, clock.now()) + ((bytes + 1 + (bus.switchingBytes ?? 0)) * 9000) / bus.hz;
    return sleep(clock, freeAt - clock.now() + (bus.delayMs?.() ?? 0));
  };
  board.openBus = () => ({
    ...i2c,
    write: (address, bytes) => carry(bytes.length).then(() => i2c.write(address, bytes)),
    read: (address, length) => carry(length).then(() => i2c.read(address, length)),
  });
  const run = simulate({ clock, board, settings });
  return { ...run, warnings: () => run.log.lines.filter((line) => !line.startsWith('info')) };
}

describe("the daemon's watch on the bus speed", () => {
  afterEach(cleanUp);

  for (const [how, wiring] of [
    ['on interrupts', wiringOf(2)],
    ['polled', wiringOf(2).map((each) => ({ ...each, interrupt: undefined }))],
  ]) {
    it(`warns once when the bus slows later on, and the budget that it names gives every frame: ${how}`, async () => {
      const bus = { hz: 100_000 };
      const { clock, warnings } = onBus(wiring, bus);
      await clock.run(3000);
      expect(warnings()).to.be.empty;
      bus.hz = 62_500;
      await clock.run(32_000);
      expect(warnings()).to.have.length(1);
      const [, budget] = /^warn: bus 1: it is too slow: about 63 kHz.*core_freq_fixed=1.* to (\d+) or more/.exec(
        warnings()[0],
      );

      const cured = onBus(wiring, bus, { timing_budget_ms: Number(budget) });
      await cured.allOnline();
      const before = cured.sensors[1].counters.frames;
      await cured.clock.run(100 * budget);
      expect(cured.sensors[1].counters.frames - before).to.be.closeTo(100, 2);
      expect(cured.warnings()).to.be.empty;
    });
  }

  it("leaves eight polled sensors every frame at the manual's budget for a multiplexer", async () => {
    const wiring = wiringOf(8).map((each) => ({ ...each, interrupt: undefined }));
    const bus = { hz: 400_000, switchingBytes: 2, delayMs: () => 0.2 };
    const { clock, sensors, allOnline, warnings } = onBus(wiring, bus, { timing_budget_ms: 50 });
    await allOnline();
    const before = sensors.map(({ counters }) => counters.frames);
    await clock.run(2000);
    sensors.forEach(({ counters }, index) => expect(counters.frames - before[index]).to.be.closeTo(40, 1));
    expect(warnings()).to.be.empty;
  });

  it('takes a slow and uneven machine for no slow bus', async () => {
    let transfers = 0;
    const { clock, warnings } = onBus(wiringOf(3), { hz: 400_000, delayMs: () => (transfers++ % 7 ? 12 : 4) });
    await clock.run(12_000);
    expect(warnings()).to.be.empty;
  });
});
