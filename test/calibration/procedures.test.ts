import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { mean } from '../../src/calibration/observation.ts';
import { TYPICAL_PART } from '../../src/simulator/part.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { FLAWED_PART, measure, meanErrors, TARGET, worstPart } from '../support/parts.ts';
import { simulate, wall, wiringOf } from '../support/simulation.ts';

async function started(part, scene = TARGET, options = {}) {
  const run = simulate({ wiring: [{ part, scene }], ...options });
  const [sensor] = run.sensors;
  await run.allOnline();
  const calibrate = (...args) => run.clock.through(sensor.calibrator.run(...args));
  return { ...run, sensor, calibrate, stored: () => sensor.calibrator.storedFor(sensor.requireUid()) };
}

describe('calibration', () => {
  afterEach(cleanUp);

  for (let seed = 1; seed <= 6; seed++) {
    it(`brings the mean error within 5 mm at every distance and in every mode, and leaves no ghost: part ${seed}`, async () => {
      const part = worstPart(seed);
      const { calibrate, stored } = await started(part);
      const report = await calibrate('all');
      expect(report.result, report.message).to.equal('ok');
      expect(report.error_before_mm).to.be.closeTo((part.offsetErrorMm[5] + part.offsetErrorMm[7]) / 2, 6);
      expect(report.error_after_mm).to.be.closeTo(0, 3);
      expect(stored().crosstalk.kcps_per_spad).to.be.closeTo((1000 * part.crosstalkMcps) / 205, 0.8);
      for (const [where, errorMm] of meanErrors(part, stored())) expect(errorMm, where).to.be.closeTo(0, 5);

      const frames = (scene, count) => measure({ part, scene, calibration: stored(), count });
      expect(frames({}, 1000).flatMap(({ objects }) => objects)).to.be.empty;
      const dark = frames({ objects: [{ mm: 200, reflectance: 0.03 }] }, 30).slice(5);
      for (const { objects } of dark)
        expect(objects.map(({ distanceMm }) => Math.abs(distanceMm - 200) < 15)).to.deep.equal([true]);
    });
  }

  it('does so too on a part with the flaws of real ones, under a lamp that flickers', async () => {
    const part = { ...worstPart(2), ...FLAWED_PART };
    const ambientMcps = (ms) => 1 + 0.15 * Math.sin((2 * Math.PI * ms) / 10);
    const { calibrate, stored } = await started(part, { objects: [{ mm: 600, reflectance: 0.9 }], ambientMcps });
    const report = await calibrate('all');
    expect(report.result, report.message).to.equal('ok');
    expect(stored().crosstalk.kcps_per_spad).to.be.closeTo(19, 0.8);
    for (const [where, errorMm] of meanErrors(part, stored())) expect(errorMm, where).to.be.closeTo(0, 8);
  });

  it('runs steps singly on top of the stored ones, and the offset mode follows the last', async () => {
    const { calibrate, stored, board, clock, sensor } = await started({ offsetErrorMm: -45, crosstalkMcps: 1 });
    const [{ chip }] = board.sensors;
    await calibrate('ref-spad');
    await calibrate('crosstalk');
    board.sensors[0].setScene(wall(300));
    await calibrate('offset-per-vcsel', 300);
    expect(stored().offset_mm).to.have.keys('short', 'medium', 'long');
    await calibrate('offset', 300);
    expect(stored()).to.have.keys('ref_spads', 'crosstalk', 'offset_mm');
    expect(stored().offset_mm).to.be.closeTo(67, 3);

    board.sensors[0].brownOut();
    await clock.run(2000);
    expect(chip.registers.toString('hex', 0x0d, 0x16)).to.equal('f7fdffef7f0b000901');
    expect(chip.registers.readInt16BE(0x20)).to.be.closeTo(67, 3);
    expect(sensor.reading.measurement.objects[0].distanceMm).to.be.closeTo(300, 5);
    sensor.set('crosstalk_compensation', 'off');
    await clock.run(500);
    expect(sensor.measurer.corrections.crosstalk).to.equal(undefined);
  });

  for (const offsetErrorMm of [-60, -15, 60]) {
    it(`makes paper on the glass read 9 mm, from an error of ${offsetErrorMm} mm`, async () => {
      const { calibrate, clock, sensor } = await started({ offsetErrorMm }, wall(9));
      const report = await calibrate('zero-distance');
      expect(report.error_before_mm, report.message).to.be.closeTo(offsetErrorMm, 6);
      await clock.run(2000);
      expect(sensor.reading.measurement.objects[0].distanceMm).to.be.closeTo(9, 3);
    });
  }

  it('calibrates the two modes of a VL53L4CX', async () => {
    const { calibrate, stored } = await started({ modelId: 0xeb });
    await calibrate('all');
    expect(stored().offset_mm).to.have.keys('medium', 'long');
  });

  it('passes on a warning about reference SPADs, and goes on', async () => {
    const { calibrate, stored } = await started({ refSpad: { ...TYPICAL_PART.refSpad, status: 14 } });
    expect(await calibrate('all')).to.include({
      result: 'warning',
      code: 'VL53LX_WARNING_REF_SPAD_CHAR_NOT_ENOUGH_SPADS',
    });
    expect(stored()).to.have.keys('crosstalk', 'offset_mm');
  });

  const swaying = {
    objects: [
      {
        mm: [
          [0, 570],
          [600, 630],
          [1200, 570],
        ],
      },
    ],
    loopMs: 1200,
  };
  const creeping = {
    objects: [
      {
        mm: [
          [0, 580],
          [20_000, 680],
        ],
      },
    ],
  };
  const leaving = {
    objects: [
      {
        mm: [
          [0, 600],
          [1500, 600],
        ],
      },
    ],
  };
  for (const [step, scene, mm, number, words] of [
    ['offset', {}, 600, -24, 'no target'],
    ['all', {}, 600, -22, 'no target'],
    ['zero-distance', wall(600), 0, -24, 'far from the stated distance'],
    ['offset', swaying, 600, -32, 'moving'],
    ['crosstalk', swaying, 600, -23, 'moving'],
    ['offset-per-vcsel', creeping, 600, -32, 'moved'],
    ['offset', leaving, 600, -31, 'in view for only'],
    ['offset', wall(900), 600, -24, 'far from the stated distance'],
    ['offset', wall(600, { ambientMcps: 8 }), 600, -32, 'too much light'],
    ['crosstalk', wall(600, { ambientMcps: 8 }), 600, -23, 'too much light'],
    ['offset', { objects: [{ mm: 600, reflectance: 0.05 }] }, 600, -34, 'too low'],
    ['offset', { objects: [{ mm: 30, reflectance: 0.9 }] }, 30, -33, 'too high'],
    ['all', wall(200), 200, -4, 'no nearer than 400'],
  ]) {
    it(`refuses ${step} with ${number}, "${words}", and keeps what was stored`, async () => {
      const { calibrate, sensor, board, stateDir, allOnline } = await started({ crosstalkMcps: 0.5 });
      await sensor.calibrator.replace({ offset_mm: 30 });
      const before = readFileSync(join(stateDir, 'calibration.json'), 'utf8');
      board.sensors[0].setScene(scene);
      const report = await calibrate(step, mm);
      expect(report, report.message).to.include({ result: 'failed', code_number: number });
      expect(report.message).to.contain(words);
      expect(readFileSync(join(stateDir, 'calibration.json'), 'utf8')).to.equal(before);
      await allOnline();
      expect(sensor.measurer.recipe.calibration).to.deep.equal({ offset_mm: 30 });
    });
  }

  it('leaves the other sensors ranging, refuses a second run, and fails cleanly if the sensor is pulled', async () => {
    const { sensors, clock, allOnline, board } = simulate({ wiring: wiringOf(2) });
    await allOnline();
    const first = sensors[0].calibrator.run('all');
    expect((await sensors[0].calibrator.run('offset')).message).to.contain('Another calibration');
    const { frames } = sensors[1].counters;
    await clock.run(3300);
    expect(sensors[1].counters.frames - frames).to.be.closeTo(100, 2);
    expect([sensors[0].health.online, sensors[0].reading]).to.deep.equal([true, undefined]);
    board.sensors[0].plug(false);
    expect(await clock.through(first)).to.include({ result: 'failed', code_number: -13 });
    board.sensors[0].plug(true);
    await allOnline();
  });

  it('follows the chip to another pin and name, and is not inherited', async () => {
    const part = { uid: '00000000000000b1', offsetErrorMm: 50 };
    const first = await started(part);
    await first.calibrate('offset');
    await first.stop();
    const wiring = wiringOf(2).map((each, index) => ({
      ...each,
      scene: TARGET,
      part: index ? part : { offsetErrorMm: 50 },
    }));
    const { sensors, clock } = simulate({ wiring, stateDir: first.stateDir });
    await clock.run(2000);
    const [replaced, moved] = sensors.map(({ reading }) => reading.measurement.objects[0].distanceMm);
    expect(replaced).to.be.closeTo(648, 6);
    expect(moved).to.be.closeTo(600, 4);
  });

  it('ranges on with a damaged file, says so, and will not write over it', async () => {
    const stateDir = scratchFolder();
    writeFileSync(join(stateDir, 'calibration.json'), '{"version":1,"ent');
    const { calibrate, log, sensor } = await started({}, TARGET, { stateDir });
    expect(log.lines[0]).to.match(/calibration.json is damaged/);
    expect((await calibrate('offset')).message).to.match(/failed.*damaged/);
    expect((await sensor.calibrator.replace(undefined)).result).to.equal('failed');
    expect(readFileSync(join(stateDir, 'calibration.json'), 'utf8')).to.equal('{"version":1,"ent');
  });

  it('does not make presence of a wall that it moves', async () => {
    const { calibrate, clock, sensor, board } = await started({ offsetErrorMm: 60 }, wall(1500));
    await clock.run(7000);
    board.sensors[0].setScene(TARGET);
    await calibrate('offset');
    board.sensors[0].setScene(wall(1500));
    await clock.run(15_000);
    expect(sensor.reading.presence.present).to.equal(false);
    expect(mean(sensor.detector.fixedMm)).to.be.closeTo(1500, 30);
  });
});
