import { expect } from 'chai';
import { Buses } from '../../src/bus/buses.ts';
import { sleep } from '../../src/time/clock.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

describe('buses that are closed during a slow boot', () => {
  it('let go of the lock and the pins when it ends, so that the daemon can start again after a restore', async () => {
    const [clock, held] = [new VirtualClock(), new Set()];
    const hold = (name) => ({ close: () => held.delete(name), set: () => {}, held: held.add(name) });
    const refuse = () => Promise.reject(Object.assign(new Error('no answer'), { code: 'EREMOTEIO' }));
    const board = {
      openBus: () => ({ ...hold('lock'), read: refuse, write: refuse }),
      openGpio: () => ({ output: () => sleep(clock, 2000).then(() => hold('pin')) }),
      pinRules: () => () => undefined,
      wireOf: (bus) => bus,
      cautions: () => [],
    };
    const sensor = { name: 'a', bus: 1, address: 0x30, xshut_pin: 4, interrupt_pin: null };
    const buses = new Buses([sensor], () => [], new Map(), { board, clock, log: console });
    const booting = buses.of(1).sequencer.bringUp(sensor);
    booting.catch(() => {});
    await clock.run(800);
    buses.close();
    expect([...held]).to.deep.equal(['lock']);
    await clock.run(10_000);
    expect([[...held], buses.busy]).to.deep.equal([[], false]);
  });
});
