import { expect } from 'chai';
import { ownerOf } from '../../src/control/operations.ts';
import { isValid } from '../../src/ranging/types.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wall, wiringOf } from '../support/simulation.ts';

/** The times at which a chip is started from now on. */
function startsOf({ sensors, clock }, index = 0) {
  const { device } = sensors[index];
  const start = device.start.bind(device);
  const times = [];
  device.start = (...args) => (times.push(clock.now()), start(...args));
  return times;
}

async function running(settings, scene = wall(1200)) {
  const simulation = simulate({ wiring: [{ ...wiringOf(1)[0], scene }], settings });
  await simulation.allOnline();
  const [{ chip }] = simulation.board.sensors;
  const change = (changes) => (chip.scene = { ...chip.scene, ...changes });
  return { ...simulation, sensor: simulation.sensors[0], starts: startsOf(simulation), change };
}

const distanceOf = ({ reading }) => reading.measurement.objects[0].distanceMm;
const passing = (mm, fromMs, toMs) => ({ mm: [fromMs, toMs].map((ms) => [ms, mm]), fill: 0.6 });

describe('restarts against warmth', () => {
  afterEach(cleanUp);

  it('bring a part that has warmed by 25 °C back within 8 mm', async () => {
    const { sensor, clock, starts, change } = await running({ recalibrate_every_s: 10 });
    change({ celsius: 45 });
    await clock.run(9000);
    expect(distanceOf(sensor)).to.be.closeTo(1232, 8);
    await clock.until(() => starts.length === 1);
    await clock.run(200);
    expect(distanceOf(sensor)).to.be.closeTo(1200, 8);
  });

  it('come sooner while the part warms up, and again after it has rested', async () => {
    const { sensor, clock, starts } = await running({ timing_budget_ms: 500 });
    await clock.run(1_100_000);
    const intervals = starts.map((ms, index) => (ms - (starts[index - 1] ?? 0)) / 1000);
    expect(intervals).to.have.length(7);
    [30, 30, 60, 120, 240, 300, 300].forEach((seconds, index) =>
      expect(intervals[index]).to.be.closeTo(seconds, seconds / 10),
    );

    sensor.set('ranging', false);
    await clock.run(5000);
    sensor.set('ranging', true);
    await clock.run(35_000);
    expect(starts).to.have.length(9);
  });

  it('never come with 0, and follow a change of the setting', async () => {
    const { sensor, clock, starts } = await running({ recalibrate_every_s: 0, timing_budget_ms: 500 });
    await clock.run(400_000);
    expect(starts).to.be.empty;
    sensor.set('recalibrate_every_s', 60);
    await clock.run(2000);
    expect(starts).to.have.length(1);
  });

  it('show as no gap, event, recovery or change of presence, and keep a faint object', async () => {
    const faint = { mm: 2000, reflectance: 0.04 };
    const { sensor, clock, starts, change, log } = await running({ recalibrate_every_s: 5 }, { objects: [faint] });
    await clock.run(10_000);
    change({ objects: [{ mm: 800, fill: 0.3 }, faint] });
    await clock.run(4000);
    const [before, lines, seen] = [starts.length, log.lines.length, new Set()];
    let lastMs = sensor.reading.ms;
    for (const event of ['status', 'interrupted', 'started']) sensor.on(event, () => seen.add(event));
    sensor.on('frame', (_, { objects }) => seen.add(`${objects.filter(isValid).length} objects`));
    sensor.on('reading', ({ presence, ms }) => {
      seen.add(`present ${presence.present}, ${presence.events.length} events, gap ${ms - lastMs > 120}`);
      lastMs = ms;
    });
    for (let celsius = 21; celsius <= 36; celsius++) {
      change({ celsius });
      await clock.run(1000);
    }
    expect(starts.length - before).to.be.at.least(3);
    expect([...seen]).to.have.members(['2 objects', 'present true, 0 events, gap false']);
    expect(sensor.counters).to.include({ recoveries: 0, missedFrames: 0, syncMismatches: 0 });
    expect(log.lines).to.have.length(lines);
  });

  it('wait for a lull, but not for ever', async () => {
    const { clock, starts, change } = await running({ recalibrate_every_s: 20, timing_budget_ms: 100 }, wall(2000));
    await clock.run(15_000);
    const pacing = {
      mm: [
        [0, 500],
        [1000, 1400],
        [2000, 500],
      ],
      fill: 0.4,
    };
    change({ loopMs: 2000, objects: [pacing, { mm: 2000 }] });
    await clock.run(30_000);
    expect(starts).to.be.empty;
    await clock.run(15_000);
    expect(starts).to.have.length(1);
  });

  it('lose no pass of a doorway', async () => {
    const simulation = simulate({
      wiring: wiringOf(2).map((each) => ({ ...each, scene: wall(1500) })),
      settings: { recalibrate_every_s: 5 },
      config: { doorways: [{ name: 'door', outer: 'a', inner: 'b' }] },
    });
    const { bridge, board, clock } = simulation;
    await clock.run(10_000);
    const starts = [0, 1].map((index) => startsOf(simulation, index));
    for (let pass = 0; pass < 10; pass++) {
      board.sensors.forEach(({ chip }, side) => {
        chip.scene = { objects: [passing(600, 200 * side, 200 * side + 350), { mm: 1500 }] };
        chip.sceneStart = clock.now();
      });
      await clock.run(5500 + 130 * pass);
    }
    expect(bridge.doorways[0].counts).to.include({ entered: 10, left: 0 });
    for (const times of starts) expect(times.length).to.be.at.least(3);
  });

  it('go on while a capture is recorded, which holds them and causes none', async () => {
    const { bridge, clock, starts } = await running({ recalibrate_every_s: 5, timing_budget_ms: 200 });
    const [enough, lines] = [new AbortController(), []];
    const call = { signal: enough.signal, onUpdate: (line) => lines.push(line) };
    const recording = ownerOf(bridge, clock)('record', { sensor: 'a' }, call).catch(String);
    await clock.run(4000);
    expect(starts).to.have.length(0);
    await clock.run(12_000);
    enough.abort('enough');
    expect(await recording).to.equal('enough');
    expect([starts.length, lines.filter((line) => line.includes('"resume":true')).length]).to.eql([2, 2]);
  });
});
