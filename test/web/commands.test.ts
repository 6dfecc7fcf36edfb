import { expect } from 'chai';
import { Limits } from '../../src/web/limits.ts';
import { cleanUp } from '../support/cleanup.ts';
import { wall, wiringOf } from '../support/simulation.ts';
import { until } from '../support/wait.ts';
import { DOOR, startSite } from './site.ts';

const EDGE = 'sensors/a/set/zones/front_door/max_mm';

describe('commands over HTTP', () => {
  afterEach(cleanUp);

  it('changes a setting, and answers with the new state', async () => {
    const { post, sensors } = await startSite({ settings: DOOR });
    const { json } = await post(EDGE, { value: 1250 });
    expect(json.sensors[0].zones[0]).to.include({ name: 'Front door', max_mm: 1250 });
    expect(sensors[0].config.zones[0].max_mm).to.equal(1250);
  });

  for (const [what, path, body, status, reason] of [
    ['crossed edges', EDGE, { value: 100 }, 422, 'must be above min_mm (200), not 100'],
    ['a value out of range', EDGE, { value: 10_001 }, 422, 'from 0 to 10000'],
    ['no value', EDGE, {}, 422, 'not nothing'],
    ['a mistyped setting', 'sensors/a/set/rangeing', { value: false }, 422, 'Did you mean ranging?'],
    ['a key of the wiring', 'sensors/a/set/bus', { value: 2 }, 422, 'is not a setting'],
    ['an unknown step', 'sensors/a/calibrate', { step: 'constructor' }, 422, 'step must be one of all'],
    ['a far target', 'sensors/a/calibrate', { step: 'all', distance_mm: 9000 }, 422, 'distance_mm must be'],
    ['a band that has gone', 'sensors/a/change_ignored', { from: { min_mm: 0, max_mm: 9 } }, 422, 'meanwhile'],
    ['a band that is none', 'sensors/a/change_ignored', { to: 7 }, 422, 'to is a band'],
    ['an inherited name', 'sensors/a/constructor', {}, 404, 'no command'],
    ['an unknown sensor', 'sensors/z/set/ranging', { value: false }, 404, 'no command'],
    ['broken JSON', EDGE, '{"value":', 400, 'not valid JSON'],
    ['JSON that is no object', EDGE, 'null', 400, 'must be a JSON object'],
    ['a long body', EDGE, '{"value":500}'.padEnd(Limits.BodyBytes + 1), 413, 'limit of 1024 bytes'],
  ]) {
    it(`refuses ${what}, and changes nothing`, async () => {
      const { post, sensors } = await startSite({ settings: DOOR });
      const before = structuredClone(sensors[0].config);
      const answer = await post(path, body);
      expect(answer.status).to.equal(status);
      expect(answer.json.error).to.include(reason);
      expect(sensors[0].config).to.deep.equal(before);
      expect(sensors[0].calibrator.report.result).to.equal('none');
    });
  }

  it('describes each setting, with a value that it takes back', async () => {
    const { ask, post } = await startSite({ settings: { ...DOOR, level: { empty_mm: 900, full_mm: 100 } } });
    const { json: settings } = await ask('/api/sensors/a/settings');
    expect(settings.find(({ path }) => path === 'zones/front_door/max_mm')).to.include({
      zone: 'Front door',
      value: 900,
    });
    for (const { path, value } of settings)
      expect((await post(`sensors/a/set/${path}`, { value })).status, path).to.equal(200);
  });

  it('has no key, code or JSON in the words for the page', async () => {
    const { ask, post, clock } = await startSite({ wiring: wiringOf(2), settings: DOOR });
    const { uses, ...forms } = (await ask('/api/fields')).json;
    const wrong = ({ key, control }) => ({ [key]: control.kind === 'text' ? '?' : -1 });
    const doorway = { name: 'd', outer: 'a', inner: 'b' };
    const commands = [
      ...forms.sensor.map(({ key }) => [`sensors/a/set/${key.split('/')[0]}`, key.includes('/') ? { left: 15 } : -1]),
      ...[...forms.zone.map(wrong), { max_mm: 1 }].map((keys) => ['sensors/a/set/zones/front_door', keys]),
      ...forms.level.map((field) => ['sensors/a/set/level', { empty_mm: 9, full_mm: 1, ...wrong(field) }]),
      ...[{ name: '?' }, { inner: 'a' }, { inner: null }].map((keys) => ['add_doorway', { ...doorway, ...keys }]),
      ...[{}, { sensors: ['a'], expire_after_s: -1 }].map((keys) => ['add_room', { name: 'r', ...keys }]),
      ['sensors/a/set/level', { empty_mm: 1, full_mm: 9 }],
      ['sensors/a/set/ignore', [{ min_mm: 9, max_mm: 1 }]],
    ];
    const texts = [...uses, ...Object.values(forms).flat()].flatMap(({ label, doc, control }) => [
      label,
      doc,
      ...(control?.options ?? []).map(({ label }) => label),
    ]);
    for (const [path, value] of commands) {
      const { status, json } = await post(path, { value });
      expect(status, path).to.equal(422);
      texts.push(json.plain ?? json.error);
      await clock.run(1000 / Limits.CommandsPerSecond);
    }
    expect(texts.filter((text) => /[_`{[]|SPAD|VCSEL|The value/.test(text))).to.deep.equal([]);
  });

  it('changes one ignored band, whatever has become of the others', async () => {
    const [near, far] = [100, 700].map((min_mm) => ({ min_mm, max_mm: min_mm + 200 }));
    const { post } = await startSite({ settings: { ignore: [near] } });
    const change = async (body) => (await post('sensors/a/change_ignored', body)).json.sensors[0].ignore;
    expect(await change({ to: far })).to.deep.equal([near, far]);
    expect(await change({ from: near })).to.deep.equal([far]);
    expect(await change({ from: far, to: { max_mm: 1000 } })).to.deep.equal([{ min_mm: 700, max_mm: 1000 }]);
  });

  it('makes, steps, reverses, changes and removes doorways and rooms', async () => {
    const { post } = await startSite({ wiring: wiringOf(2) });
    await post('add_doorway', { value: { name: 'Front door', outer: 'A', inner: 'b' } });
    expect((await post('doorways/front_door/step', { by: -1 })).json.error).to.equal('the count is 0 already');
    await Promise.all([1, 1, 1, 1].map((by) => post('doorways/front_door/step', { by })));
    expect((await post('doorways/front_door/reverse')).json.doorways[0]).to.include({
      count: 4,
      outer: 'b',
      inner: 'a',
    });
    await post('add_room', { value: { name: 'r', outside_of: ['front door'] } });
    const [room] = (await post('rooms/r/change', { value: { sensors: ['B'] } })).json.rooms;
    expect(room).to.deep.include({ outside_of: ['Front door'], sensors: ['b'] });
    await post('rooms/r/remove');
    expect((await post('doorways/front_door/remove')).json).to.deep.include({ doorways: [], rooms: [] });
  });

  it('limits their rate', async () => {
    const { post, clock } = await startSite({ settings: DOOR });
    const accepted = async () => {
      let count = 0;
      while (count < 1000 && (await post(EDGE, { value: 500 + count })).status === 200) count++;
      return count;
    };
    expect(await accepted()).to.equal(Limits.CommandBurst);
    expect((await post(EDGE, { value: 500 })).status).to.equal(429);
    await clock.run(1050);
    expect(await accepted()).to.equal(Limits.CommandsPerSecond);
  });

  it('learns the background again', async () => {
    const { post, board, clock, sensorView } = await startSite({ wiring: [{ scene: wall(1500) }] });
    await clock.run(6000);
    board.sensors[0].setScene(wall(700));
    await clock.run(1000);
    expect((await sensorView()).reading.presence).to.equal(true);
    await post('sensors/a/relearn_background');
    await clock.run(100);
    expect((await sensorView()).reading.learning_background).to.equal(true);
    await clock.run(8000);
    const { background_mm: background, reading } = await sensorView();
    expect(background).to.have.length(1);
    expect(background[0]).to.be.closeTo(700, 20);
    expect(reading.presence).to.equal(false);
  });

  it('calibrates at the stated distance, with progress, and one step at a time', async () => {
    const wiring = [{ part: { offsetErrorMm: 30 }, scene: wall(400) }];
    const { post, watch, clock, sensors, sensorView, allOnline } = await startSite({ wiring });
    const { snapshots } = await watch();
    const { json } = await post('sensors/a/calibrate', { step: 'offset', distance_mm: 400 });
    expect(json.sensors[0]).to.include({ state: 'calibrating', reading: null });
    expect((await post('sensors/a/calibrate', { step: 'all' })).json.error).to.include('is running');
    await until(() => clock.run(500).then(() => !sensors[0].calibrator.running));
    await allOnline();
    await clock.run(1000);

    const { calibration, reading } = await sensorView();
    expect(calibration).to.deep.include({ result: 'ok', progress: null, in_force: ['offset_mm'] });
    expect(reading.objects[0].distance_mm).to.be.closeTo(400, 8);
    const shares = snapshots.flatMap(({ sensors }) => sensors[0].calibration.progress ?? []);
    expect(shares).to.deep.equal(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1) - shares[0]).to.be.above(0.8);
  });

  it("corrects a doorway's count", async () => {
    const config = { doorways: [{ name: 'Küche', outer: 'a', inner: 'b' }] };
    const { post } = await startSite({ wiring: wiringOf(2), config });
    const { json } = await post('doorways/kuche/set/count', { value: 3 });
    expect(json.doorways[0]).to.include({ name: 'Küche', slug: 'kuche', count: 3, entered: 0, left: 0 });
    expect((await post('doorways/kuche/set/count', { value: -1 })).json.error).to.include('value must be');
  });

  it("corrects a room's count, which is a metric too", async () => {
    const config = {
      doorways: [{ name: 'door', outer: 'a', inner: 'b' }],
      rooms: [{ name: 'Küche', inside_of: ['door'] }],
    };
    const { post, ask } = await startSite({ wiring: wiringOf(2), config });
    const { json } = await post('rooms/kuche/set/count', { value: 2 });
    expect(json.rooms[0]).to.include({ name: 'Küche', slug: 'kuche', count: 2 });
    expect((await ask('/metrics')).body).to.include('tof2mqtt_room_people{room="Küche"} 2');
    expect((await post('doorways/kuche/set/count', { value: 2 })).status).to.equal(404);
  });
});
