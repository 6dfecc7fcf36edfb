import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import { MqttService } from '../../src/mqtt/service.ts';
import { cleanUp, defer } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { sensorConfig } from '../support/rig.ts';
import { simulate, wiringOf } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

describe('what a bridge hears through Mosquitto', () => {
  let client, log;
  before(async () => {
    const [{ url }, wiring] = [await startMosquitto(), wiringOf(2)];
    const zones = [{ name: 'Door', max_mm: 900 }];
    const sensors = ['Hallway', 'Küche Tür'].map((name, index) => sensorConfig(name, wiring[index], { zones }));
    const doorways = [{ name: 'Front', outer: 'Hallway', inner: 'Küche Tür' }];
    const run = simulate({ wiring, config: { mqtt: { url }, homeassistant: { prefix: 'ha' }, sensors, doorways } });
    const service = new MqttService(run.bridge, run.clock, run.log);
    defer(() => service.close());
    [client, log] = [await subscribe(url), run.log];
    await client.sees('inventory');
  });
  after(cleanUp);

  for (const [topic, echo, read] of [
    ['hallway/set/off_delay_s', 'Hallway/settings', (settings) => settings.off_delay_s],
    ['HALLWAY/set/Timing_Budget_ms', 'Hallway/settings', (settings) => settings.timing_budget_ms],
    ['Hallway/set/zones/door/min_mm', 'Hallway/settings', (settings) => settings.zones.Door.min_mm],
    ['Küche Tür/set/off_delay_s', 'kuche_tur/settings', (settings) => settings.off_delay_s],
    ['Doorway/front/set/Count', 'doorway/Front/state', (state) => state.count],
  ]) {
    it(`takes a command on ${topic}`, async () => {
      await client.publish(topic, '42');
      await client.sees(echo, (value) => read(value) === 42);
    });
  }

  for (const [address, error] of [
    ['halway', 'no sensor is called that. Did you mean Hallway?'],
    ['doorway/back', 'no doorway is called that. Known: Front.'],
    ['room/front', 'no room is called that. There are none.'],
    ['doorways/front', 'no sensor is called that. Known: Hallway, kuche_tur.'],
  ]) {
    it(`reports a command for ${address}`, async () => {
      await client.publish(`${address}/set/count`, '1');
      expect(await client.sees(`${address}/error`)).to.deep.equal({ command: 'count', error });
      expect(log.lines.at(-1)).to.match(/^warn/).and.contain(error);
    });
  }

  for (const topic of ['homeassistant/status', 'ha/status']) {
    it(`announces again at a birth on ${topic}`, async () => {
      const { topics } = await client.sees('inventory');
      client.forget();
      await client.publish(`/${topic}`, 'online');
      await until(() => topics.every((each) => client.newest.has(each)));
    });
  }
});

describe('a burst of zone commands to 32 sensors of 15 zones', () => {
  after(cleanUp);

  it('leaves the event loop a turn after each, and sends only the entities that change', async () => {
    const { url } = await startMosquitto();
    const zones = Array.from({ length: 15 }, (_, index) => ({ name: `z${index}`, max_mm: 900 }));
    const sensors = Array.from({ length: 32 }, (_, index) => ({ name: `s${index}`, bus: 30 + index, zones }));
    const { bridge, clock, log } = simulate({ config: { mqtt: { url }, sensors } });
    const service = new MqttService(bridge, clock, log);
    defer(() => service.close());
    await until(() => log.lines.join().includes('connected to'), undefined, 50_000);
    const client = await subscribe(url);

    const turns = [];
    let turn = 0;
    for (const sensor of bridge.sensors) sensor.on('settings', () => turns.push(turn));
    for (let count = 0; count < 200; count++) {
      const [path, payload] =
        (count >> 5) % 2 ? ['remove_zone', 'new'] : ['add_zone', '{"name": "new", "max_mm": 500}'];
      client.client.publish(`tof2mqtt/test/s${count % 32}/set/${path}`, payload);
    }
    for (; turns.length < 200; turn++) await setImmediate();
    expect(new Set(turns)).to.have.length(200);
    const isNew = (topic) => topic.endsWith('/zone_new_occupancy/config');
    await client.sees('inventory', ({ topics }) => topics.filter(isNew).length === 8);
    await until(() => [...client.newest].filter(([topic, value]) => isNew(topic) && value).length === 8);
    const sent = client.messages.filter(({ topic, retain }) => !retain && topic.endsWith('/config'));
    expect(sent.filter(({ topic }) => !topic.includes('/zone_new_'))).to.be.empty;
  });
});
