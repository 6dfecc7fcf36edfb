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
