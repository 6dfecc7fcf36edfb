import { expect } from 'chai';
import { SimulatedBoard } from '../../src/simulator/board.ts';
import { sleep } from '../../src/time/clock.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { sensorConfig } from '../support/rig.ts';
import { expectWalls, simulate, wiringOf } from '../support/simulation.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

const addressesOf = ({ board }) => board.sensors.map(({ chip }) => chip.registers[1]);
const withoutXshut = (wiring, index) => wiring.with(index, { ...wiring[index], xshut: undefined });
const configOf = (wiring, ...more) => ({
  sensors: wiring.map((each, index) => sensorConfig('abcd'[index], each, more[index])),
});

/** A device of another kind, which would take any byte after the first as data. */
function addStranger(board, address) {
  const { openBus } = board;
  const writes = [];
  board.openBus = (number) => {
    const bus = openBus.call(board, number);
    return {
      ...bus,
      write: async (to, bytes) => (to === address ? void writes.push(bytes) : bus.write(to, bytes)),
      read: async (to, length) => (to === address ? Buffer.alloc(length) : bus.read(to, length)),
    };
  };
  return writes;
}

describe('address sequencing', () => {
  afterEach(cleanUp);

  it('leaves a lone sensor at 0x29, on each bus', async () => {
    const run = simulate({ wiring: wiringOf(2).map(({ scene }, index) => ({ scene, bus: index + 1 })) });
    await run.allOnline();
    expect(addressesOf(run)).to.deep.equal([0x29, 0x29]);
    expectWalls(run);
  });

  it('assigns addresses around the configured ones, with one sensor at 0x29 at a time', async () => {
    const wiring = withoutXshut(wiringOf(4), 2);
    const run = simulate({ wiring, config: configOf(wiring, {}, { address: 0x31 }) });
    let mostAtBootAddress = 0;
    run.board.beforeTransfer = () => {
      const there = run.board.sensors.filter(({ chip }) => chip.answers(0x29, run.clock.now()));
      mostAtBootAddress = Math.max(mostAtBootAddress, there.length);
    };
    await run.allOnline();
    expect(addressesOf(run)).to.deep.equal([0x32, 0x31, 0x30, 0x33]);
    expect(mostAtBootAddress).to.equal(1);
    expectWalls(run);
  });

  it('skips an address that another device answers to, and never writes to that device', async () => {
    const clock = new VirtualClock();
    const board = new SimulatedBoard(withoutXshut(wiringOf(2), 0), clock);
    const writes = addStranger(board, 0x30);
    const run = simulate({ clock, board });
    await run.allOnline();
    expect(addressesOf(run)).to.deep.equal([0x31, 0x32]);
    expect(writes).to.be.empty;
  });

  it('reports a configured address that another device has, and runs the rest', async () => {
    const [clock, wiring] = [new VirtualClock(), wiringOf(2)];
    const board = new SimulatedBoard(wiring, clock);
    addStranger(board, 0x40);
    const { sensors } = simulate({ clock, board, config: configOf(wiring, { address: 0x40 }) });
    await clock.until(() => sensors[0].health.fault);
    expect(sensors[0].health.fault).to.contain('another device answers at 0x40');
    expect(sensors[1].health.online).to.equal(true);
  });

  for (const [what, before, after, keepState] of [
    ['an assigned address, with its state lost', {}, {}, false],
    ['a configured address, with its state lost', { address: 0x60 }, { address: 0x60 }, false],
    ['an address that the configuration has since changed', { address: 0x60 }, { address: 0x61 }, true],
  ]) {
    it(`finds the sensor without XSHUT still ranging at ${what}`, async () => {
      const wiring = withoutXshut(wiringOf(3), 1).map((each) => ({ ...each, part: { factoryOffsetMm: 50 } }));
      const first = simulate({ wiring, config: configOf(wiring, {}, before) });
      await first.allOnline();
      first.board.beforeTransfer = () => 'EIO'; // so that the stop never reaches the chips
      await first.stop();
      first.board.beforeTransfer = undefined;
      expect(first.board.sensors[1].chip.running).to.not.equal(undefined);

      const stateDir = keepState ? first.stateDir : scratchFolder();
      const second = simulate({
        clock: first.clock,
        board: first.board,
        stateDir,
        config: configOf(wiring, {}, after),
      });
      await second.allOnline();
      expect(addressesOf(second)[1]).to.equal(after.address ?? 0x30);
      expectWalls(second);
    });
  }

  it('finds a sensor whose xshut_pin was taken out of the configuration', async () => {
    const wiring = wiringOf(3);
    const first = simulate({ wiring });
    await first.allOnline();
    await first.stop();
    const second = simulate({ clock: first.clock, board: first.board, config: configOf(withoutXshut(wiring, 2)) });
    await second.allOnline();
    expectWalls(second);
  });

  it('says where to look for a missing sensor, once, while the others run', async () => {
    const run = simulate({ wiring: wiringOf(3) });
    run.board.sensors[1].plug(false);
    await run.clock.run(30_000);
    expect(run.sensors.map(({ health }) => health.online)).to.deep.equal([true, false, true]);
    expect(run.log.lines.filter((line) => line.includes(' b: '))).to.deep.equal([
      "error: b: offline: no answer at 0x29 on /dev/i2c-1 after raising GPIO6. Check the sensor's power and its XSHUT " +
        'wire (VL53LX_ERROR_CONTROL_INTERFACE, -13)',
    ]);
    expect(run.bridge.alive).to.equal(true);
  });

  it('names a wrong part, and runs the others', async () => {
    const { sensors, clock } = simulate({ wiring: wiringOf(2).with(0, { xshut: 4, part: { modelId: 0xee } }) });
    await clock.until(() => sensors[0].health.fault);
    expect(sensors[0].health.fault).to.contain('unknown device (model id 0xeeaa)');
    expect(sensors[1].health.online).to.equal(true);
  });

  it('names a wrong part without XSHUT, which it cannot move out of the way', async () => {
    const { sensors, clock } = simulate({ wiring: wiringOf(2).with(0, { part: { modelId: 0xee } }) });
    await clock.until(() => sensors.every(({ health }) => health.fault));
    expect(sensors[0].health.fault).to.contain('unknown device');
    expect(sensors[1].health.fault).to.contain('another device answers at 0x29');
  });

  it('finds a relative of the VL53L3CX that was left beyond a stranger, and never writes to that', async () => {
    const clock = new VirtualClock();
    const board = new SimulatedBoard([{ ...wiringOf(1)[0], xshut: undefined, part: { moduleType: 0xcc } }], clock);
    board.sensors[0].chip.registers[1] = 0x31;
    const writes = addStranger(board, 0x30);
    const run = simulate({ clock, board });
    await run.allOnline();
    expectWalls(run);
    expect(writes).to.be.empty;
  });

  it('moves a sensor with a loose XSHUT wire out of the way of the others', async () => {
    const wiring = wiringOf(3);
    const { sensors, clock, log } = simulate({ wiring: withoutXshut(wiring, 1), config: configOf(wiring) });
    await clock.until(() => sensors[1].health.fault);
    expect(sensors.map(({ health }) => health.online)).to.deep.equal([true, false, true]);
    expect(log.lines.join()).to.contain('ignores its XSHUT pin');
  });

  it('serves a lone sensor whose XSHUT wire is loose', async () => {
    const run = simulate({ wiring: withoutXshut(wiringOf(1), 0), config: configOf(wiringOf(1)) });
    await run.allOnline();
    expectWalls(run);
  });

  it('parts two sensors that are plugged in during one boot', async () => {
    const run = simulate({ wiring: withoutXshut(wiringOf(2), 0) });
    const [alwaysOn, switched] = run.board.sensors;
    alwaysOn.plug(false);
    await run.clock.until(() => switched.chip.powered && switched.chip.registers[1] === 0x29 && run.clock.now() > 0);
    alwaysOn.plug(true);
    await run.allOnline();
    expect(new Set(addressesOf(run)).size).to.equal(2);
    expectWalls(run);
  });

  it('calls no sensor offline while many boot on a slow bus, or while one of them restarts', async () => {
    const run = simulate({ wiring: wiringOf(16) });
    run.board.beforeTransfer = () => sleep(run.clock, 8);
    await run.clock.until(() => run.sensors.every(({ reading }) => reading), 15_000);
    run.sensors[0].set('distance_mode', 'long');
    await run.clock.run(5000);
    expect(run.log.lines.filter((line) => !line.startsWith('info'))).to.be.empty;
  });

  it('leaves a sensor powered that it held in reset', async () => {
    const { sensors, clock, stop, board } = simulate({ wiring: [{ xshut: 4, part: { modelId: 0xee } }] });
    await clock.until(() => sensors[0].health.fault && !board.sensors[0].chip.powered);
    await stop();
    expect(board.sensors[0].chip.powered).to.equal(true);
  });

  it('stops the chips and frees the pins', async () => {
    const { allOnline, stop, board } = simulate({ wiring: wiringOf(2) });
    await allOnline();
    expect(board.pinsInUse.size).to.equal(4);
    await stop();
    expect(board.pinsInUse.size).to.equal(0);
    expect(board.sensors.map(({ chip }) => chip.running)).to.deep.equal([undefined, undefined]);
  });
});
