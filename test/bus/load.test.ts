import { expect } from 'chai';
import { describeLoad, measureHz, suffices } from '../../src/bus/speed.ts';
import { sleep } from '../../src/time/clock.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

const sensorsAt = (...budgets) => budgets.map((ms) => ({ ranging: true, timing_budget_ms: ms }));

describe("doctor's check of the bus speed", () => {
  /** `delayMs` is what the machine adds to the nth read. */
  function measure(hz, delayMs) {
    const clock = new VirtualClock();
    let reads = 0;
    const i2c = {
      write: async () => {},
      read: (_, length) => sleep(clock, ((length + 1) * 9000) / hz + delayMs(reads++)),
    };
    return clock.through(measureHz(i2c, 0x29, clock));
  }

  it('finds the usual speeds, and others', async () => {
    for (const hz of [10_000, 40_000, 50_000, 62_500, 100_000, 160_000, 250_000, 400_000]) {
      for (const delayMs of [0.3, 4]) expect(await measure(hz, () => delayMs)).to.be.closeTo(hz, 1);
    }
  });

  it('is not misled by a machine that delays nearly every read', async () => {
    expect(await measure(400_000, (read) => (read === 25 || read === 30 ? 0.3 : 20))).to.equal(400_000);
  });

  it('passes two sensors at 100 kHz, and counts none that is switched off', () => {
    const sensors = [...sensorsAt(33, 33), { ranging: false, timing_budget_ms: 8 }];
    expect(suffices(100_000, sensors)).to.equal(true);
  });

  it('gives the line that suits the bus', () => {
    const cure = (bus) => describeLoad(bus, 100_000, sensorsAt(33, 33, 33));
    expect(cure(0)).to.include('dtparam=i2c_vc_baudrate=400000');
    expect(cure(1)).to.include('dtparam=i2c_arm_baudrate=400000');
    expect(cure(3)).to.include('",baudrate=400000" at the end of the dtoverlay line of i2c3');
    expect(cure(22))
      .to.include('timing_budget_ms to 48')
      .and.not.match(/baudrate|config.txt/);
  });

  it('asks for both cures when neither is enough, and they then pass', () => {
    const text = describeLoad(1, 100_000, sensorsAt(8, 8, 8, 8));
    const budget = Number(/dtparam.*not enough.* to (\d+) or more/.exec(text)[1]);
    expect(suffices(400_000, sensorsAt(budget, budget, budget, budget))).to.equal(true);
  });
});
