import { expect } from 'chai';
import { Pins } from '../../src/bus/probe.ts';
import { tryChip } from '../../src/doctor/trial.ts';
import { SimulatedBoard } from '../../src/simulator/board.ts';
import { FRAME_BYTES } from '../../src/vl53l3cx/frame.ts';
import { BOOT_ADDRESS, Registers } from '../../src/vl53l3cx/registers.ts';
import { cleanUp } from '../support/cleanup.ts';
import { expectWalls, simulate, wall, wiringOf } from '../support/simulation.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

const L1X = { moduleType: 0xcc, lens: true };

describe('the family of models', () => {
  afterEach(cleanUp);

  it('ranges on one bus, each by its name, and the log says once which ST does not support', async () => {
    const parts = [{}, { modelId: 0xeb }, { modelId: 0xec }, L1X, L1X];
    const run = simulate({
      wiring: wiringOf(5).map((each, index) => ({ ...each, part: { ...each.part, ...parts[index] } })),
    });
    await run.allOnline();
    await run.clock.run(300);
    expectWalls(run);
    const names = ['VL53L3CX', 'VL53L4CX or VL53L4CD', 'VL53L4ED', 'VL53L1X or VL53L1CB', 'VL53L1X or VL53L1CB'];
    expect(run.sensors.map(({ device }) => device.part.model.name)).to.deep.equal(names);
    expect(run.log.lines.join().match(/(?<=ST does not support this use of a )[^,]+/g)).to.deep.equal([
      'VL53L4CD',
      'VL53L4ED',
      'VL53L1X or VL53L1CB',
    ]);
  });

  it('sees a part of the view through a region of interest only with a lens', async () => {
    const objects = [
      { mm: 500, fill: 0.3, columns: [0, 4] },
      { mm: 1400, fill: 0.3, columns: [11, 15] },
    ];
    const seen = async (part, left, right) => {
      const settings = { roi: { left, right, top: 15, bottom: 0 } };
      const { sensors, clock } = simulate({ wiring: [{ part, scene: { objects } }], settings });
      await clock.run(600);
      return sensors[0].reading.measurement.objects.map(({ distanceMm }) => Math.round(distanceMm / 100) * 100);
    };
    expect(await seen(L1X, 0, 10)).to.deep.equal([500]);
    expect(await seen(L1X, 5, 15)).to.deep.equal([1400]);
    expect(await seen({}, 5, 15)).to.deep.equal([500, 1400]);
  });

  /** A VL53L1X whose frames are spoilt. */
  function boardWith(spoil, clock) {
    const board = new SimulatedBoard([{ part: L1X, scene: wall(600) }], clock);
    const { chip } = board.sensors[0];
    const read = chip.read.bind(chip);
    chip.read = (...args) => {
      const bytes = read(...args);
      spoil(bytes.length === FRAME_BYTES ? bytes : undefined, chip);
      return bytes;
    };
    return board;
  }

  for (const [what, spoil] of [
    ['fills no bins', (frame) => frame?.fill(0, 6, 78).fill(0, 81)],
    // Its own mode puts 16-bit rates, a sigma, a phase and a distance there.
    ['gives its own results in place of bins', (frame) => frame?.fill('0c4a001e00280f3c0258', 6, 78, 'hex')],
    ['finishes no range', (_, chip) => (chip.frozen = true)],
  ]) {
    it(`gives a clear message, and no reading, for one that ${what}`, async () => {
      const message = /This VL53L1X or VL53L1CB gives no sensible histogram. ST does not support.*use a VL53L3CX/;
      const clock = new VirtualClock();
      const board = boardWith(spoil, clock);
      const trial = await clock.through(tryChip(new Registers(board.openBus(1), BOOT_ADDRESS), new Pins(board), clock));
      expect(trial.defect).to.match(message);

      const { sensors, log } = simulate({ clock, board });
      await clock.until(() => sensors[0].health.fault);
      expect(sensors[0].health.fault).to.match(message);
      expect(log.lines.join()).not.to.include('a: online');
    });
  }
});
