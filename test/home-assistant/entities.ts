import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { REASONS } from '../../src/presence/types.ts';
import { subscribe } from '../support/subscriber.ts';
import {
  all,
  available,
  backgroundsLearned,
  KUCHE,
  LAB,
  near,
  ODD,
  ODD_NAME,
  room,
  SPARE,
  walkThrough,
  WALL_MM,
} from './home.ts';

export function describeEntities(home) {
  const ofBridge = ({ unique_id }) => unique_id.startsWith('tof2mqtt_');
  const eventsOf = (id) => home.ha.changes.filter(({ entity_id }) => entity_id === id).map((each) => each.attributes);

  describe('entities', () => {
    it('all appear under their devices, and those under the bridge', async () => {
      const { ha, broker } = home;
      const client = await subscribe(broker.url);
      const { topics } = await client.sees('inventory');
      const configs = await Promise.all(
        topics.filter((topic) => topic.endsWith('/config')).map((topic) => client.sees(`/${topic}`)),
      );
      client.client.end(true);
      await ha.until(
        async () => (await ha.request('registries')).entities.filter(ofBridge).length === configs.length,
        () => `${configs.length} entities`,
      );

      const { entities, devices } = await ha.request('registries');
      const deviceOf = (id) => devices.find((device) => device.id === id);
      expect(
        entities.filter(ofBridge).map((entity) => {
          return [entity.unique_id, entity.original_name, deviceOf(entity.device_id).name, !entity.disabled_by];
        }),
      ).to.have.deep.members(
        configs.map((config) => [config.unique_id, config.name, config.device.name, config.enabled_by_default ?? true]),
      );
      expect(devices.map(({ name, via_device_id }) => [name, deviceOf(via_device_id)?.name])).to.have.deep.members([
        ['tof2mqtt test', undefined],
        ...['Lab', 'Küche Tür', ODD_NAME, 'Spare', 'Pantry'].map((name) => [name, 'tof2mqtt test']),
      ]);
      const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
      expect(devices.find(({ name }) => name === 'tof2mqtt test').sw_version).to.equal(version);
    });

    it('all return after a restart of Home Assistant, with those that were disabled by default', async () => {
      const { ha, pi } = home;
      await ha.shows({ 'sensor.lab_distance': near(WALL_MM) });
      expect(ha.state('sensor.lab_object_2_distance')).to.equal(undefined);
      const before = (await ha.request('registries')).entities.filter(ofBridge).map(({ entity_id }) => entity_id);
      await ha.request('enable_all');
      await ha.stop();
      await ha.start();

      const isSpare = (id) => id.includes('.spare_');
      await ha.shows(Object.fromEntries(before.map((id) => [id, isSpare(id) ? 'unavailable' : available])));
      pi.board.plug(SPARE);
      await ha.shows(all(before, available));
      const { entities, repairs } = await ha.request('registries');
      expect(entities.filter(ofBridge).map(({ entity_id }) => entity_id)).to.have.members(before);
      expect(repairs).to.deep.equal([]);
    });

    it('follow the scene, and an empty slot is unknown', async () => {
      const { ha, pi } = home;
      const empty = {
        'binary_sensor.tof2mqtt_test_connected': 'on',
        'binary_sensor.tof2mqtt_test_storage': 'off',
        'binary_sensor.lab_presence': 'off',
        'sensor.lab_presence_reason': 'unknown',
        'binary_sensor.lab_door': 'off',
        'sensor.lab_distance': near(WALL_MM),
        'sensor.lab_presence_distance': 'unknown',
        'sensor.lab_object_count': '1',
        'sensor.lab_object_1_distance': near(WALL_MM),
        'sensor.lab_object_1_status': 'valid',
        'sensor.lab_object_2_distance': 'unknown',
        'sensor.lab_object_2_signal': 'unknown',
        'sensor.lab_object_2_status': 'none',
      };
      await backgroundsLearned(home.broker, ['test/Lab', 'test/kuche_tur', 'test/a_b_1']);
      await ha.shows(empty);
      pi.board.setScene(LAB, room(700));
      await ha.shows({
        'binary_sensor.lab_presence': 'on',
        'sensor.lab_presence_reason': (reason) => REASONS.includes(reason),
        'binary_sensor.lab_door': 'on',
        'sensor.lab_distance': near(700),
        'sensor.lab_presence_distance': near(700),
        'sensor.lab_object_count': '2',
        'sensor.lab_object_1_distance': near(700),
        'sensor.lab_object_2_distance': near(WALL_MM),
        'sensor.lab_object_2_status': 'valid',
        'sensor.lab_object_3_distance': 'unknown',
        'sensor.lab_frame_rate': (hz) => hz > 0,
        'sensor.lab_ambient_light': (mcps) => mcps > 0,
        'sensor.lab_effective_spads': (spads) => spads > 0,
        'binary_sensor.lab_polled': 'off',
      });
      pi.board.setScene(LAB, room());
      await ha.shows(empty);
    });

    it('keep odd names as text', async () => {
      const { ha, pi } = home;
      const names = {
        'binary_sensor.kuche_tur_spule': 'Küche Tür Spüle',
        'binary_sensor.a_b_1_a_b_1': `${ODD_NAME} ${ODD_NAME}`,
        'binary_sensor.a_b_1_x': `${ODD_NAME} {% x %}\\ 🙂`,
      };
      const ids = Object.keys(names);
      await ha.shows(all(ids, 'off'));
      for (const [id, name] of Object.entries(names)) expect(ha.states.get(id).attributes.friendly_name).to.equal(name);
      for (const index of [KUCHE, ODD]) pi.board.setScene(index, room(700));
      await ha.shows(all(ids, 'on'));
      for (const index of [KUCHE, ODD]) pi.board.setScene(index, room());
      await ha.shows(all(ids, 'off'));
    });

    it('report movement as events', async () => {
      const { ha, pi } = home;
      const path = [
        [0, 1450],
        [1500, 500],
        [3000, 1450],
      ];
      ha.changes.length = 0;
      pi.board.setScene(ODD, { ...room(path), loopMs: 3000 });
      const types = () => eventsOf('event.a_b_1_movement').map(({ event_type }) => event_type);
      const sees = (...wanted) => ha.until(() => wanted.every((type) => types().includes(type)), types);
      await sees('approaching', 'zone_entered', 'moving_away');
      await ha.shows({ 'binary_sensor.a_b_1_motion': 'on', 'sensor.a_b_1_breathing_rate': 'unknown' });
      pi.board.setScene(ODD, room());
      await sees('zone_left');
      await ha.shows({ 'binary_sensor.a_b_1_motion': 'off' });
      const entered = eventsOf('event.a_b_1_movement').find(({ event_type }) => event_type === 'zone_entered');
      expect(entered.zone).to.equal(ODD_NAME);
      expect(entered.distance_mm).to.be.within(450, 1050);
    });

    it('count people through a doorway, from a corrected count', async () => {
      const { ha, pi } = home;
      await ha.set('number.pantry_correct_the_count', 4);
      await ha.shows({ 'sensor.pantry_people': '4' });
      await walkThrough(pi.board, KUCHE, LAB);
      await ha.shows({
        'sensor.pantry_people': '3',
        'sensor.pantry_left': '1',
        'number.pantry_correct_the_count': '3',
      });
      // The event is a message of its own, which can arrive after the counts.
      const last = () => eventsOf('event.pantry_passage').at(-1)?.event_type;
      await ha.until(() => last() === 'left', last);
    });
  });
}
