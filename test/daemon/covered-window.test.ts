import { expect } from 'chai';
import { ownerOf } from '../../src/control/operations.ts';
import { checkDaemon } from '../../src/doctor/running-daemon.ts';
import { Pins } from '../../src/bus/probe.ts';
import { tryChip } from '../../src/doctor/trial.ts';
import { SimulatedBoard } from '../../src/simulator/board.ts';
import { BOOT_ADDRESS, Registers } from '../../src/vl53l3cx/registers.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wall } from '../support/simulation.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

const glass = (kcps, crosstalkMm = 45) => ({ crosstalkMcps: (kcps * 205) / 1000, crosstalkMm });

const CASES = [
  ['the brightest cover glass', glass(19), wall(900), false],
  ['that glass and a hand at 100 mm', glass(19), wall(100), false],
  ['that glass in sunlight', glass(19), wall(900, { ambientMcps: 60 }), false],
  ['a surface at 50 mm', {}, wall(50), false],
  ['a film', glass(55, 10), wall(900), true],
  ['a cobweb at 55 mm', glass(100, 55), {}, true],
  ['a film so bright that it is an object', glass(300), wall(900), true],
];

describe('a covered window', () => {
  afterEach(cleanUp);

  for (const [name, part, scene, covered] of CASES) {
    it(`is ${covered ? '' : 'not '}found with ${name}, by the daemon and by the doctor`, async () => {
      const { bridge, sensors, clock, log } = simulate({ wiring: [{ part, scene }] });
      await clock.run(5000);
      expect(sensors[0].window.covered).to.equal(covered);
      expect(log.lines.filter((line) => line.startsWith('warn: a: its window is covered'))).to.have.length(
        Number(covered),
      );
      const findings = await clock.through(checkDaemon(ownerOf(bridge, clock), clock));
      expect(findings.some(({ text }) => text.includes('window is covered'))).to.equal(covered);

      const alone = new VirtualClock();
      const board = new SimulatedBoard([{ part, scene }], alone);
      const trial = await alone.through(tryChip(new Registers(board.openBus(1), BOOT_ADDRESS), new Pins(board), alone));
      expect([trial.defect, trial.covered !== undefined]).to.deep.equal([undefined, covered]);
    });
  }

  it('is not a wipe with a cloth, and ends when the film comes off', async () => {
    const {
      sensors: [sensor],
      board,
      clock,
      log,
      allOnline,
    } = simulate();
    await allOnline();
    const states = [];
    sensor.on('status', () => states.push(sensor.window.covered));
    for (const [smudgeMcps, ms] of [
      [15, 2000],
      [0, 1000],
      [15, 4000],
      [7, 4000],
      [0, 4000],
    ]) {
      expect(states).to.not.include(false);
      board.sensors[0].setScene(wall(600, { smudgeMcps }));
      await clock.run(ms);
    }
    expect(states).to.deep.equal([true, false]);
    expect(log.lines.at(-1)).to.equal('info: a: its window is clear again');
  });
});
