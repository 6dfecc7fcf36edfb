import { expect } from 'chai';
import { MqttService } from '../../src/mqtt/service.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { simulate } from '../support/simulation.ts';
import { all, available, DOORWAYS, KUCHE, LAB, near, SENSORS, SPARE, startPi } from './home.ts';

export function describeLifecycle(home) {
  const idsOf = (devices) => [...home.ha.states.keys()].filter((id) => new RegExp(`\\.(${devices})_`).test(id));
  const allOf = (devices, state) => all(idsOf(devices), state);
  const EVERY_DEVICE = 'lab|kuche_tur|a_b_1|spare|pantry';

  describe('when things come and go', () => {
    it('a sensor that dies takes its own entities and its doorway with it', async () => {
      const { ha, pi } = home;
      pi.board.unplug(KUCHE);
      await ha.shows({ ...allOf('kuche_tur|pantry', 'unavailable'), ...allOf('lab|a_b_1|spare', available) });
      pi.board.plug(KUCHE);
      await ha.shows({ ...allOf(EVERY_DEVICE, available), 'sensor.kuche_tur_distance': near(600) });
    });

    it('everything returns after a restart of the broker, which forgets all', async () => {
      const { ha, pi } = home;
      await home.broker.stop();
      await ha.shows(allOf(EVERY_DEVICE, 'unavailable'));
      pi.board.setScene(LAB, { objects: [{ mm: 900 }] });
      home.broker = await startMosquitto({ port: home.broker.port });
      await ha.shows({ ...allOf(EVERY_DEVICE, available), 'sensor.lab_distance': near(900) });
      await ha.set('number.lab_timing_budget', 40);
      // Home Assistant rightly complains of the lost broker, which also shows that its log is heard.
      expect(ha.warnings).not.to.be.empty;
      ha.warnings = ha.warnings.filter((line) => !/^homeassistant.components.mqtt.client: .*MQTT server/.test(line));
    });

    it('a daemon that is killed takes everything with it', async () => {
      const { ha, pi } = home;
      await pi.daemon.kill('SIGKILL');
      await ha.shows({ ...allOf(EVERY_DEVICE, 'unavailable'), 'binary_sensor.tof2mqtt_test_connected': 'off' });
    });

    it("a removed zone's and a removed sensor's entities go away", async () => {
      const { ha, pi } = home;
      const removed = [...idsOf('spare|lab_door'), 'binary_sensor.lab_door'];
      const kept = idsOf(EVERY_DEVICE).filter((id) => !removed.includes(id));
      pi.board.unplug(SPARE);
      pi.start({ sensors: [{ ...SENSORS[LAB], zones: [] }, ...SENSORS.slice(1, -1)], doorways: DOORWAYS });
      await ha.shows({ ...all(removed, undefined), ...all(kept, available) });
      const { entities, devices } = await ha.request('registries');
      expect(entities.filter(({ entity_id }) => removed.includes(entity_id))).to.deep.equal([]);
      expect(devices.map(({ name }) => name)).not.to.include('Spare');
    });

    it('a second bridge with the same names stands beside the first', async () => {
      const { ha, pi } = home;
      const second = await startPi(home.broker, 'second', [{ scene: { objects: [{ mm: 400 }] } }]);
      second.start({ sensors: [{ name: 'Lab' }] });
      await ha.shows({ 'sensor.lab_distance': near(900), 'sensor.lab_distance_2': near(400) });
      const budget = ha.state('number.lab_timing_budget');
      await ha.shows({ 'number.lab_timing_budget_2': '33' });
      await ha.set('number.lab_timing_budget_2', 100);
      expect(ha.state('number.lab_timing_budget')).to.equal(budget);

      const { devices } = await ha.request('registries');
      const bridgeOf = ({ via_device_id }) => devices.find(({ id }) => id === via_device_id).name;
      expect(devices.filter(({ name }) => name === 'Lab').map(bridgeOf)).to.have.members([
        'tof2mqtt test',
        'tof2mqtt second',
      ]);
      await pi.daemon.kill();
      await ha.shows({ 'sensor.lab_distance': 'unavailable', 'sensor.lab_distance_2': near(400) });
      await second.daemon.kill();
    });

    it('a device gains a link when the live view is opened to the network, or served by the app', async () => {
      const { ha, broker } = home;
      for (const [web, link] of [
        [{ host: '0.0.0.0', token: 'a-long-secret-token' }, /^http:\/\/[^/]+\.local:8353\/#sensor\/Linked$/],
        [{ host: '0.0.0.0', proxy: '172.30.32.2' }, /^homeassistant:\/\/app\//],
      ]) {
        // With MQTT alone, nothing listens on that address.
        const config = {
          bridge_id: 'linked',
          mqtt: { url: broker.url },
          web,
          sensors: [{ name: 'Linked', use: 'door' }],
        };
        const { bridge, clock, log } = simulate({ config });
        const service = new MqttService(bridge, clock, log);
        const linkOf = async () =>
          (await ha.request('registries')).devices.find(({ name }) => name === 'Linked')?.configuration_url;
        await ha
          .until(
            async () => link.test(await linkOf()),
            () => link,
          )
          .finally(() => service.close());
      }
    });
  });
}
