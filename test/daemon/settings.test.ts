import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { AutoMode } from '../../src/ranging/mode-advice.ts';
import { presenceOptionsOf } from '../../src/pipeline/options.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { simulate, wall, wiringOf } from '../support/simulation.ts';
import { until } from '../support/wait.ts';

const ZONES = [{ name: 'Tür', min_mm: 300, max_mm: 1200 }];

describe('settings while running', () => {
  afterEach(cleanUp);

  it('reach the chip', async () => {
    const { sensors, board, clock, allOnline } = simulate();
    const [[sensor], [{ chip }]] = [sensors, board.sensors];
    await allOnline();
    sensor.set('distance_mode', 'Long');
    sensor.set('timing_budget_ms', '100');
    sensor.set('roi', { left: 4 });
    sensor.set('roi', { top: 10 });
    sensor.set('phasecal_patch_power', 1);
    await clock.run(1000);
    expect([0x60, 0x80, 0x47b].map((register) => chip.registers[register])).to.deep.equal([0x09, 0xab, 0x10]);
    const { frames } = chip;
    await clock.run(2000);
    expect(chip.frames - frames).to.be.closeTo(20, 1);

    sensor.set('ranging', 'off');
    await clock.run(5000);
    expect([chip.running, sensor.reading, sensor.health.online]).to.deep.equal([undefined, undefined, true]);
    sensor.set('ranging', 'ON');
    await clock.until(() => sensor.reading, 1000);
  });

  it('are refused with a reason, and then change nothing', async () => {
    const { sensors, allOnline } = simulate({ wiring: [{ part: { modelId: 0xeb } }], settings: { zones: ZONES } });
    await allOnline();
    const before = structuredClone(sensors[0].config);
    for (const [path, value, reason] of [
      ['timing_budget_ms', '7', 'timing_budget_ms must be a whole number from 8 to 500, not "7"'],
      ['timing_budget_ms', '201', 'a VL53L4CX or VL53L4CD takes a timing budget of 8 to 200 ms'],
      ['distance_mode', 'short', 'a VL53L4CX or VL53L4CD has no short distance mode'],
      ['roi', { left: 13 }, 'roi must be'],
      ['zones/tur/min_mm', '1200', 'max_mm must be above min_mm'],
      ['timing_budget', '50', 'Did you mean timing_budget_ms?'],
      ['xshut_pin', '5', 'is not a setting'],
      ['__proto__', {}, 'is not a setting'],
    ]) {
      expect(() => sensors[0].set(path, value)).to.throw(reason);
    }
    expect(sensors[0].config).to.deep.equal(before);
  });

  it('survive a restart, until the same key is edited in the file', async () => {
    let run = simulate({ settings: { zones: ZONES } });
    const restartWith = async (settings) => {
      await run.stop();
      run = simulate({ stateDir: run.stateDir, settings: { zones: ZONES, ...settings } });
      const { timing_budget_ms: budget, off_delay_s: delay, zones } = run.sensors[0].config;
      return [budget, delay, zones[0].min_mm, zones[0].max_mm];
    };
    run.sensors[0].set('timing_budget_ms', 50);
    run.sensors[0].set('off_delay_s', 7.5);
    run.sensors[0].set('zones/tur/max_mm', 800);
    expect(await restartWith({})).to.deep.equal([50, 7.5, 300, 800]);
    expect(await restartWith({ timing_budget_ms: 100 })).to.deep.equal([100, 7.5, 300, 800]);
    expect(await restartWith({})).to.deep.equal([33, 7.5, 300, 800]);
    expect(await restartWith({ zones: [{ ...ZONES[0], min_mm: 900 }] })).to.deep.equal([33, 7.5, 900, 1200]);
  });

  it('hold still objects where the file gives background_after_s, but not where it is changed while running', async () => {
    const inForce = ({ sensors }) => presenceOptionsOf(sensors[0].config).stillObjects;
    const files = [{}, { background_after_s: 14_400 }, { background_after_s: 0 }];
    files.push({ background_after_s: 60, still_objects: 'forget' });
    expect(files.map((settings) => inForce(simulate({ settings })))).to.eql(['forget', 'hold', 'hold', 'forget']);

    let run = simulate();
    for (const [key, value, expected] of [
      ['background_after_s', 600, 'forget'],
      ['still_objects', 'hold', 'hold'],
      ['background_after_s', 14_400, 'hold'],
    ]) {
      run.sensors[0].set(key, value);
      expect(inForce(run), key).to.equal(expected);
      await run.stop();
      run = simulate({ stateDir: run.stateDir });
      expect(inForce(run), `${key} after a restart`).to.equal(expected);
    }
  });

  it('do not make presence of a wall that a limit hid for a while', async () => {
    const { sensors, clock } = simulate();
    for (const [limit, ms] of [
      [0, 7000],
      [100, 120_000],
      [0, 5000],
    ]) {
      sensors[0].set('signal_limit_mcps', limit);
      await clock.run(ms);
    }
    expect(sensors[0].reading.presence).to.include({ present: false, nearestMm: undefined });
  });

  it('follow the light in auto mode, there and back', async () => {
    const { sensors, board, clock } = simulate({ settings: { distance_mode: 'auto' } });
    const modes = [];
    sensors[0].on('started', ({ recipe }) => modes.push(recipe.distanceMode));
    for (const ambientMcps of [0.1, 35, 0.1]) {
      board.sensors[0].setScene(wall(600, { ambientMcps }));
      await clock.run(60_000);
    }
    expect(modes).to.deep.equal(['medium', 'short', 'medium']);
  });

  it('do not flap in auto mode, whatever is recommended', () => {
    const changesWith = (periodMs) => {
      const auto = new AutoMode();
      let changes = 0;
      for (let ms = 0; ms < 600_000; ms += 33)
        changes += auto.follow(Math.floor(ms / periodMs) % 2 ? 'short' : 'medium', ms);
      return changes;
    };
    expect(changesWith(2000)).to.equal(0);
    expect(changesWith(5000)).to.be.within(1, 20);
  });
});

describe('what a bridge remembers', () => {
  afterEach(cleanUp);
  const withPerson = (...path) => ({
    objects: [{ mm: 1800 }, { mm: path.length ? path : 800, reflectance: 0.3, fill: 0.3 }],
  });

  it('is its background, so that someone who is there at a restart is presence', async () => {
    const first = simulate({ wiring: [{ scene: wall(1800) }] });
    await first.clock.run(7000);
    await first.stop();
    const { sensors, clock } = simulate({ wiring: [{ scene: withPerson() }], stateDir: first.stateDir });
    await clock.until(() => sensors[0].reading?.presence.present, 1000);
    sensors[0].detector.relearn();
    await clock.until(() => !sensors[0].reading.presence.present, 10_000);
  });

  it('is its count of people, with corrections', async () => {
    const options = {
      wiring: wiringOf(2).map((each) => ({ ...each, scene: wall(1800) })),
      config: { doorways: [{ name: 'door', outer: 'a', inner: 'b' }] },
    };
    const { bridge, board, clock, stop, stateDir } = simulate(options);
    const pass = async (...order) => {
      order.forEach((index, turn) =>
        board.sensors[index].setScene(withPerson([300 * turn, 800], [300 * turn + 500, 800])),
      );
      await clock.run(5000);
    };
    await clock.run(7000);
    await pass(1, 0);
    await pass(0, 1);
    expect(bridge.doorways[0].counts).to.deep.equal({ count: 1, entered: 1, left: 1 });
    expect(() => bridge.doorways[0].correct('-1')).to.throw('from 0 to 9999');
    bridge.doorways[0].correct('4');
    await stop();
    expect(simulate({ ...options, stateDir }).bridge.doorways[0].counts).to.deep.equal({
      count: 4,
      entered: 1,
      left: 1,
    });
  });

  it('is its first id', async () => {
    const first = simulate({ config: { bridge_id: null } });
    await first.stop();
    const file = join(first.stateDir, 'bridge.json');
    writeFileSync(file, readFileSync(file, 'utf8').replace(`: "${hostname()}"`, ': "old-name"'));
    expect(simulate({ config: { bridge_id: null }, stateDir: first.stateDir }).bridge.id).to.equal('old-name');
  });

  it('costs no write and no log line while people come and go', async () => {
    const { board, clock, stateDir, log } = simulate({ wiring: [{ scene: wall(1800) }] });
    const footprint = () => [
      log.lines.length,
      ...readdirSync(stateDir).map((name) => statSync(join(stateDir, name)).mtimeMs),
    ];
    await clock.run(60_000);
    await until(() => readdirSync(stateDir).includes('backgrounds.json'));
    const before = footprint();
    board.sensors[0].setScene({ ...withPerson([0, 1400], [2000, 400]), loopMs: 10_000 });
    await clock.run(300_000);
    expect(footprint()).to.deep.equal(before);
  });

  it('opens whole from the files of version 1', async () => {
    const stateDir = scratchFolder();
    cpSync(new URL('../data/state-v1', import.meta.url), stateDir, { recursive: true });
    const config = { bridge_id: null, doorways: [{ name: 'door', outer: 'a', inner: 'b' }] };
    const { bridge, sensors, log, allOnline } = simulate({ wiring: wiringOf(2), config, stateDir });
    await allOnline();
    expect(log.lines.filter((line) => !line.startsWith('info'))).to.be.empty;
    expect([bridge.id, bridge.doorways[0].counts.count, sensors[0].config.off_delay_s]).to.deep.equal([
      'first-pi',
      3,
      9,
    ]);
    expect(sensors[0].detector.fixedMm[0]).to.be.closeTo(600, 10);
    expect(sensors[0].measurer.recipe.calibration).to.have.keys('ref_spads', 'crosstalk', 'offset_mm');
  });
});
