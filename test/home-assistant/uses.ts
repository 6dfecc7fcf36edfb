import { join } from 'node:path';
import { expect } from 'chai';
import { MqttService } from '../../src/mqtt/service.ts';
import { defer, scratchFolder } from '../support/cleanup.ts';
import { setUpHome } from '../support/conversation.ts';
import { runProgram, startProgram } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { simulate, wall, wiringOf } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';
import { backgroundsLearned, near, room, walkThrough } from './home.ts';

const PRESENCE_PAGE = [
  'Presence',
  'Presence reason',
  'Nobody is here',
  'Someone is here',
  'Learn background',
  'Off delay',
  'Window covered',
];
const DOOR_PAGE = ['Presence', 'Learn background', 'Window covered'];
const TANK_PAGE = [
  'Level',
  'Volume',
  'Level status',
  'Empty at',
  'Full at',
  'It is empty now',
  'It is full now',
  'Distance',
  'Window covered',
];

export function describeUses(home) {
  /** Waits until each device has these entities enabled, and no more. */
  async function expectPages(pages) {
    let found;
    const look = async () => {
      const { entities, devices } = await home.ha.request('registries');
      const pageOf = (name) =>
        entities
          .filter(
            ({ device_id: id, disabled_by }) =>
              !disabled_by && devices.find((device) => device.id === id)?.name === name,
          )
          .map(({ original_name }) => original_name);
      found = Object.keys(pages).map((name) => pageOf(name).sort());
      return JSON.stringify(found) === JSON.stringify(Object.values(pages).map((page) => page.toSorted()));
    };
    await home.ha.until(look, () => `${JSON.stringify(pages)}, not ${JSON.stringify(found)}`);
  }

  /** The sensors are for presence, a tank and the two sides of a door, in that order. */
  async function expectAllToWork(board, [outer, inner], { presence, tank, count }) {
    await home.ha.shows({ [presence]: 'off', [tank]: near(50, 3), [count]: '0' });
    board.setScene(0, room(700));
    await walkThrough(board, outer, inner);
    await home.ha.shows({ [presence]: 'on', [count]: '1' });
  }

  describe('a presence sensor, a tank and a door, with no file edited', () => {
    it('work as setup makes them', async () => {
      const { board, folder } = await setUpHome(home.broker);
      for (const index of [0, 2, 3]) board.setScene(index, room());
      const loopback = ['--web-host', '127.0.0.1', '--web-port', '0'];
      const daemon = startProgram(['--config', join(folder, 'config.yaml'), ...loopback], { env: board.env });
      const [, bridge] = await daemon.printed(/publishing under tof2mqtt\/([\w-]+)"/);
      await expectPages({ Desk: PRESENCE_PAGE, Tank: TANK_PAGE, Hall: DOOR_PAGE, Porch: DOOR_PAGE });
      await backgroundsLearned(
        home.broker,
        ['Desk', 'Hall', 'Porch'].map((name) => `${bridge}/${name}`),
      );
      await expectAllToWork(board, [3, 2], {
        presence: 'binary_sensor.desk_presence',
        tank: 'sensor.tank_level',
        count: 'sensor.house_people',
      });
      await daemon.kill();

      // The recipes need the names Desk and Tank.
      const { client, sees, publish } = await subscribe(home.broker.url, { root: `tof2mqtt/${bridge}` });
      const { topics } = await sees('inventory');
      for (const topic of topics.filter((each) => each.endsWith('/config')))
        await publish(`/${topic}`, '', { retain: true });
      client.end(true);
      await expectPages({ Desk: [], Tank: [] });
    });

    it('work as the live view makes them, while running', async () => {
      const sensors = wiringOf(4).map((wires, index) => ({ ...wires, scene: index === 1 ? wall(700) : room() }));
      const [board, folder] = [await startRig({ sensors }), scratchFolder()];
      const config = ['--config', join(folder, 'config.yaml')];
      const flags = `--yes --no-service --xshut 4,6,8,10 --bridge-id page --web-port 0 --state-dir ${folder}/state`;
      const setup = await runProgram(['setup', ...config, ...flags.split(' '), '--mqtt', home.broker.url], {
        env: board.env,
      });
      expect(setup.code, setup.stdout + setup.stderr).to.equal(0);
      const daemon = startProgram(config, { env: board.env });
      const [, page] = await daemon.printed(/live view at (http:[^" ]+)/);
      await expectPages({ 'sensor 2': PRESENCE_PAGE });
      const post = async (path, value) => {
        const headers = { 'Content-Type': 'application/json' };
        const response = await fetch(`${page}api/${path}`, {
          method: 'POST',
          headers,
          body: JSON.stringify({ value }),
        });
        expect(response.status, await response.text()).to.equal(200);
      };
      await post('sensors/sensor_2/set/use', 'tank');
      await post('sensors/sensor_2/set/level', { empty_mm: 1200, full_mm: 200, litres: 500 });
      for (const name of ['sensor_3', 'sensor_4']) await post(`sensors/${name}/set/use`, 'door');
      await post('add_doorway', { name: 'Cellar', outer: 'sensor 3', inner: 'sensor 4' });
      const doorway = ['Entered', 'Left', 'Passage'];
      await expectPages({
        'sensor 1': PRESENCE_PAGE,
        'sensor 2': TANK_PAGE,
        Cellar: [...doorway, 'People', 'Correct the count'],
      });
      await backgroundsLearned(
        home.broker,
        [1, 3, 4].map((number) => `page/sensor_${number}`),
      );
      await expectAllToWork(board, [2, 3], {
        presence: 'binary_sensor.sensor_1_presence',
        tank: 'sensor.sensor_2_level',
        count: 'sensor.cellar_people',
      });

      await post('add_room', { name: 'Cellar', inside_of: ['Cellar'] });
      await home.ha.shows({ 'sensor.cellar_occupants': '1' });
      await home.ha.set('number.cellar_correct_the_occupants', 3);
      await home.ha.shows({ 'sensor.cellar_occupants': '3', 'sensor.cellar_people': '3' });
      const { devices } = await home.ha.request('registries');
      expect(devices.filter(({ name }) => name === 'Cellar')).to.have.length(1);
      for (const kind of ['rooms', 'doorways']) await post(`${kind}/Cellar/remove`);
      await expectPages({ Cellar: [] });
      await daemon.kill();
    });
  });

  describe('a Home Assistant that is late', () => {
    it('ends up with the entities that were removed and announced again in the meantime', async () => {
      const { ha, broker } = home;
      const zone = { name: 'Near', max_mm: 900 };
      const { bridge, clock, log, sensors } = simulate({
        config: { bridge_id: 'late', mqtt: { url: broker.url }, sensors: [{ name: 'Late', use: 'presence' }] },
      });
      sensors[0].set('add_zone', zone);
      const service = new MqttService(bridge, clock, log);
      defer(() => service.close());
      const { client, sees, all } = await subscribe(broker.url, { root: 'tof2mqtt/late' });
      await expectPages({ Late: [...PRESENCE_PAGE, 'Near'] });
      const { topics } = await sees('inventory');
      const topicOf = (key) => `/${topics.find((topic) => topic.endsWith(`_Late/${key}/config`))}`;
      const [distance, edge] = ['distance', 'zone_Near_max_mm'].map(topicOf);

      await ha.stalledDuring(async () => {
        sensors[0].set('use', 'tank');
        sensors[0].set('remove_zone', 'Near');
        await sees(edge, '');
        sensors[0].set('add_zone', zone);
        await sees(distance, (config) => config && config.enabled_by_default !== false);
        await sees(edge, Boolean);
      });
      const emptied = (topic) => all(topic).filter((value) => value === '').length;
      // Its own empty messages come first, and take both entities away.
      for (const topic of [distance, edge])
        await ha.until(
          () => emptied(topic) > 1,
          () => `an answer on ${topic}`,
        );
      for (const topic of [distance, edge]) await sees(topic, Boolean);
      await expectPages({ Late: ['Distance', 'Window covered', 'Near'] });
      client.end(true);
      await service.close();
    });
  });
}
