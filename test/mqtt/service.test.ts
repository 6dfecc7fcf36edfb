import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import { MqttService } from '../../src/mqtt/service.ts';
import { cleanUp, defer } from '../support/cleanup.ts';
import { simulate, wall, wiringOf } from '../support/simulation.ts';
import { startAedes, subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const ZONES = [{ name: 'door', min_mm: 300, max_mm: 1200 }];

/** A simulated bridge on a real broker. Its sensors' time moves only when the test moves it. */
async function onBroker(url, { config = {}, ...options } = {}) {
  const run = simulate({ settings: { zones: ZONES }, ...options, config: { mqtt: { url }, ...config } });
  const service = new MqttService(run.bridge, run.clock, run.log);
  defer(() => service.close());
  await run.allOnline();
  await until(() => service.connected);
  return { ...run, service };
}

const configTopics = (client) =>
  [...client.newest].filter(([topic, value]) => topic.endsWith('/config') && value).map(([topic]) => topic);

describe('the MQTT service', () => {
  let broker, client;
  beforeEach(async () => {
    broker = await startAedes();
    client = await subscribe(broker.url);
  });
  afterEach(cleanUp);

  it('retains the state, and not frames or events', async () => {
    const { clock } = await onBroker(broker.url, { settings: { publish_frames: true } });
    await clock.run(1000);
    const frame = await client.sees('a/frame', ({ stream_count: count }) => count > 25);
    expect(frame).to.include.keys('timestamp', 'effective_spads', 'ambient_mcps', 'crosstalk_changed', 'objects');
    const late = await subscribe(broker.url);
    for (const topic of ['availability', 'a/availability']) await late.sees(topic, 'online');
    expect((await late.sees('a/state')).distance_mm).to.be.closeTo(600, 15);
    expect(await late.sees('a/object/4')).to.include({ distance_mm: null, status: 'none' });
    expect(late.last('a/frame')).to.equal(undefined);
  });

  it('changes settings, and echoes the values in force', async () => {
    await onBroker(broker.url);
    await client.sees('a/settings');
    for (const [path, payload] of [
      ['timing_budget_ms', '50.0'],
      ['smudge_correction', '"continuous"'],
      ['roi', '{"left": 4}'],
      ['zones/door/max_mm', ' 900\n'],
    ]) {
      await client.publish(`a/set/${path}`, payload);
    }
    const settings = await client.sees('a/settings', ({ zones }) => zones.door.max_mm === 900);
    expect(settings).to.deep.include({
      timing_budget_ms: 50,
      smudge_correction: 'continuous',
      roi: { left: 4, top: 15, right: 15, bottom: 0 },
    });
  });

  it('refuses bad, oversized and retained commands with a reason', async () => {
    await client.publish('a/set/calibrate', 'all', { retain: true });
    const { sensors, log } = await onBroker(broker.url);
    const before = structuredClone(sensors[0].config);
    await client.sees('a/error', ({ error }) => error.includes('retained'));
    for (const [path, payload, reason] of [
      ['timing_budget_ms', 'fast\n\u001b[2J', 'from 8 to 500'],
      ['timing_budget_ms', `${' '.repeat(2000)}50`, 'the limit is 1024'],
      ['roi', '{"left":', 'not valid JSON'],
      ['calibrate', 'everything', 'one of all, ref-spad'],
      ['zones/hall/max_mm', '900', 'not a setting'],
    ]) {
      await client.publish(`a/set/${path}`, payload);
      await client.sees('a/error', ({ command, error }) => command === path && error.includes(reason));
    }
    expect(sensors[0].config).to.deep.equal(before);
    expect(sensors[0].calibrator.report.result).to.equal('none');
    expect(log.lines.join('')).to.not.match(/\p{Cc}/u);
  });

  it('refuses a flood of commands, without flooding the log', async () => {
    const { log, sensors } = await onBroker(broker.url);
    await client.sees('a/settings');
    await Promise.all(Array.from({ length: 1000 }, (_, n) => client.publish('a/set/off_delay_s', `${n + 1}`)));
    await client.sees('a/error', ({ error }) => error.includes('20 commands a second'));
    await client.sees('a/settings', ({ off_delay_s: delay }) => delay === 200);
    expect(sensors[0].config.off_delay_s).to.equal(200);
    expect(log.lines).to.have.length.below(60);
  });

  it('calibrates, and publishes how it went', async () => {
    const { clock, sensors } = await onBroker(broker.url, {
      wiring: [{ scene: wall(400), part: { offsetErrorMm: 40 } }],
    });
    await client.sees('a/settings');
    await client.publish('a/set/calibration_distance_mm', '400');
    await client.publish('a/set/calibrate', 'offset');
    await client.sees('a/calibration', ({ result }) => result === 'running');
    await clock.through(once(sensors[0].calibrator, 'report'));
    const report = await client.sees('a/calibration', ({ result }) => result === 'ok');
    expect(report.error_before_mm).to.be.closeTo(39, 5);
    await clock.run(2000);
    await client.sees('a/state', ({ distance_mm: mm }) => Math.abs(mm - 400) < 8);
  });

  it("corrects a doorway's count", async () => {
    await onBroker(broker.url, {
      wiring: wiringOf(2),
      config: { doorways: [{ name: 'Tür', outer: 'a', inner: 'b' }] },
    });
    await client.sees('doorway/tur/state');
    await client.publish('doorway/tur/set/count', '3');
    expect(await client.sees('doorway/tur/state', ({ count }) => count === 3)).to.deep.equal({
      count: 3,
      entered: 0,
      left: 0,
    });
  });

  it('corrects presence, whatever the payload', async () => {
    const { clock, board } = await onBroker(broker.url, { wiring: [{ scene: wall(2000) }] });
    for (const [payload, mm] of Object.entries({ PRESS: 1500, '': 1000, '{': 500 })) {
      await clock.run(7000);
      board.sensors[0].setScene(wall(mm));
      await clock.run(1000);
      await client.sees('a/state', ({ presence }) => presence);
      await client.publish('a/set/nobody_here', payload);
      // Commands run in order, so this one's answer shows that the last has run.
      await client.publish('a/set/calibration_distance_mm', `${mm}`);
      await client.sees('a/settings', (settings) => settings.calibration_distance_mm === mm);
      await clock.run(3000);
      await client.sees('a/state', ({ presence }) => presence === false);
    }
  });

  it('follows doorways and rooms that come and go, also one that is called set', async () => {
    const config = { mqtt: { url: broker.url, plain_topics: true } };
    const { bridge, log } = await onBroker(broker.url, { wiring: wiringOf(2), config });
    const ofCounters = () =>
      [...client.newest].filter(([topic, value]) => /(room|doorway)[_/]set/.test(topic) && value !== '');
    bridge.counting.addDoorway({ name: 'set', outer: 'a', inner: 'b' });
    bridge.counting.addRoom({ name: 'set', inside_of: ['set'] });
    await client.sees('inventory', ({ topics }) => topics.includes('tof2mqtt/test/room/set/value/count'));
    await until(() => configTopics(client).filter((topic) => topic.includes('_set/')).length === 8);
    await client.publish('doorway/set/set/count', '2');
    for (const kind of ['room', 'doorway']) await client.sees(`${kind}/set/value/count`, '2');

    bridge.counting.removeRoom('set');
    bridge.counting.removeDoorway('set');
    await until(() => ofCounters().length === 1, ofCounters);
    expect(ofCounters()).to.deep.equal([['tof2mqtt/test/doorway/set/set/count', '2']]);
    expect(log.lines.join()).not.to.contain('refused');
  });

  it('sends only the entities that a command changes, and withdraws first those that it enables', async () => {
    const { sensors } = await onBroker(broker.url, { wiring: wiringOf(2), settings: { use: 'presence' } });
    const distance = '/homeassistant/sensor/tof2mqtt_test_a28afe_sensor_a/distance/config';
    await client.sees('inventory');
    client.forget();
    sensors[0].set('add_zone', { name: 'x', max_mm: 900 });
    await client.sees('inventory');
    await until(() => configTopics(client).length >= 6);
    expect(configTopics(client).map((topic) => /sensor_a\/zone_x_/.test(topic))).to.deep.equal(Array(6).fill(true));

    sensors[0].set('use', 'distance');
    await client.sees(distance, (config) => config.enabled_by_default);
    expect(client.all(distance)[0]).to.equal('');
    await client.sees('/homeassistant/binary_sensor/tof2mqtt_test_a28afe_sensor_a/presence/config', '');
  });

  it('announces an entity again if a late answer to its removal empties its topic', async () => {
    const { sensors } = await onBroker(broker.url, { settings: { use: 'presence' } });
    const distance = '/homeassistant/sensor/tof2mqtt_test_a28afe_sensor_a/distance/config';
    await client.sees(distance);
    sensors[0].set('use', 'tank');
    const config = await client.sees(distance, ({ enabled_by_default: enabled }) => enabled);
    await client.publish(distance, '', { retain: true });
    await until(() => client.all(distance).length === 5);
    expect(client.all(distance).slice(1)).to.deep.equal(['', config, '', config]);
  });

  it('says while changes cannot be stored', async () => {
    const { sensors, stateDir, bridge, clock } = await onBroker(broker.url);
    await client.sees('state', (state) => state.storage_problem === false);
    await bridge.state.flush();
    rmSync(stateDir, { recursive: true });
    writeFileSync(stateDir, '');
    sensors[0].set('off_delay_s', 9);
    expect((await client.sees('state', (state) => state.storage_problem)).storage_fault).to.contain(
      'cannot be written',
    );
    rmSync(stateDir);
    mkdirSync(stateDir);
    await clock.run(11_000);
    await client.sees('state', (state) => state.storage_problem === false);
  });

  it('announces everything again when Home Assistant starts, and undoes a late will', async () => {
    await onBroker(broker.url);
    const { topics } = await client.sees('inventory');
    client.forget();
    await client.publish('/homeassistant/status', 'online');
    await until(() => topics.every((topic) => client.newest.has(topic)));
    await client.publish('availability', 'offline', { retain: true });
    await until(() => client.all('availability').join() === 'online,offline,online');
  });

  it('removes what has left the configuration, and nothing of another bridge', async () => {
    await onBroker(broker.url, { config: { bridge_id: 'other' } });
    await client.sees('/tof2mqtt/other/inventory');
    const others = configTopics(client);
    const first = await onBroker(broker.url, { wiring: wiringOf(2) });
    const inventory = await client.sees('inventory');
    await first.service.close();
    await client.publish('inventory', JSON.stringify({ topics: [...others, 'a/#', ...inventory.topics] }), {
      retain: true,
    });

    await onBroker(broker.url, { settings: {} });
    await client.sees('b/state', '');
    const ours = configTopics(client).filter((topic) => !others.includes(topic));
    expect(ours.join())
      .to.contain('sensor_a/presence')
      .and.not.match(/sensor_b|zone_door/);
    expect(configTopics(client)).to.include.members(others);
  });

  it('leaves a password without a user name to the broker', async () => {
    await onBroker(broker.url, { config: { mqtt: { url: broker.url, password: 'secret' } } });
    expect(await client.sees('availability')).to.equal('online');
  });

  it('announces nothing with discovery off', async () => {
    await onBroker(broker.url, { config: { homeassistant: { discovery: false } } });
    await client.sees('inventory');
    expect(configTopics(client)).to.be.empty;
  });

  it('holds only the newest state for a broker that has stopped reading, and then catches up', async () => {
    let uplink;
    const relay = createServer((socket) => {
      const onward = connect(broker.port, '127.0.0.1');
      for (const end of [socket, onward]) defer(() => end.on('error', () => {}).destroy());
      socket.pipe(onward).pipe(socket);
      uplink = socket;
    }).listen(0, '127.0.0.1');
    await once(relay, 'listening');
    defer(() => relay.close());
    const settings = { publish_frames: true, timing_budget_ms: 8 };
    const { clock, board, service } = await onBroker(`mqtt://127.0.0.1:${relay.address().port}`, { settings });
    await client.sees('inventory');
    await client.client.unsubscribeAsync('#');
    await client.client.subscribeAsync('tof2mqtt/test/a/state');

    uplink.pause();
    const { stream } = service.current.session.client;
    // Frames alone would take minutes of ranging to fill the kernel's buffers.
    while (stream.writableLength === 0) {
      service.connection.send('filler', ' '.repeat(64 * 1024));
      await setImmediate();
    }
    await clock.until(() => stream.writableLength > 256 * 1024, 1e6);
    board.sensors[0].setScene(wall(900));
    await clock.run(20_000);
    expect(stream.writableLength).to.be.below(260 * 1024);
    uplink.resume();
    await client.sees('a/state', ({ distance_mm: mm }) => Math.abs(mm - 900) < 20);
  });
});
