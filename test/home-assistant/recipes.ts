import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'chai';
import { slugOf } from '../../src/text/slug.ts';
import { configFile, runProgram } from '../support/program.ts';
import { subscribe } from '../support/subscriber.ts';
import { all, available, backgroundsLearned, near, restart, room, startPi, walkBelow, walkThrough } from './home.ts';
import { RECIPES } from './recipe-book.ts';

/** A surface behind a strut. */
const TANK = { objects: [{ mm: 100, fill: 0.02 }, { mm: 450 }] };
const LIGHTS = ['light.hallway', 'light.desk_lamp', 'light.kitchen'];

export function describeRecipes(home) {
  const boards = {};
  const pis = {};
  const followed = [];

  /** Runs these recipes in place of the last ones, until all that they name is there and enabled. */
  async function follow(...titles) {
    await Promise.all(Object.values(pis).map(({ daemon }) => daemon.kill()));
    const sensors = [];
    for (const title of titles) {
      const { config, entityIds } = RECIPES.find((recipe) => recipe.title === title);
      const { bridge_id: bridge = slugOf(title) } = config;
      const wiring = config.sensors.map(({ xshut_pin, interrupt_pin, level }) => ({
        xshut: xshut_pin,
        interrupt: interrupt_pin,
        ...(level && { scene: TANK }),
      }));
      const pi = await startPi(home.broker, bridge, wiring);
      pi.start(config);
      boards[title] = pi.board;
      pis[title] = pi;
      sensors.push(...config.sensors.map(({ name }) => `${bridge}/${slugOf(name)}`));
      await home.ha.shows(all(entityIds, available));
      followed.push(title);
    }
    await backgroundsLearned(home.broker, sensors);
  }

  /** Waits until there are exactly so many notifications with these words. */
  const told = (words, times) =>
    home.ha.until(
      async () => (await home.ha.request('notifications')).filter((text) => words.test(text)).length === times,
      () => `${times} of ${words}`,
    );

  describe('docs/recipes.md', () => {
    afterEach(function () {
      if (this.currentTest.state !== 'failed') return;
      for (const [title, { daemon }] of Object.entries(pis))
        console.log(`${title}:\n${daemon.output.stdout}${daemon.output.stderr}`);
    });

    it('has configurations that `tof2mqtt config` accepts', async () => {
      expect(RECIPES).to.have.length.of.at.least(5);
      for (const { title, config, automations, card } of RECIPES) {
        const { code, stderr } = await runProgram(['config', '--config', configFile(config)]);
        expect({ code, stderr }, title).to.deep.equal({ code: 0, stderr: '' });
        expect(automations, title).not.to.be.empty;
        expect(card, title).to.be.an('object');
      }
    });

    it('has automations that load', () => {
      const loaded = [...home.ha.states.values()].filter(({ entity_id }) => entity_id.startsWith('automation.'));
      expect(loaded.map(({ attributes, state }) => [attributes.friendly_name, state])).to.have.deep.members(
        RECIPES.flatMap(({ automations }) => automations).map(({ alias }) => [alias, 'on']),
      );
    });

    it('switches the hallway light, the desk lamp and the kitchen light', async () => {
      await follow('Hallway light', 'Desk', 'People counter');
      await home.ha.request('call', 'light.turn_off', { entity_id: LIGHTS });
      await home.ha.shows(all(LIGHTS, 'off'));
      for (const title of ['Hallway light', 'Desk']) boards[title].setScene(0, room(700));
      await walkThrough(boards['People counter'], 0, 1);
      await home.ha.shows(all(LIGHTS, 'on'));
    });

    it('reminds a sitter once, and leaves their lamp off, through a restart', async () => {
      const { ha } = home;
      await told(/Time to stand up/, 1);
      await ha.request('call', 'light.turn_off', { entity_id: 'light.desk_lamp' });
      expect(await restart(ha, pis.Desk, ['binary_sensor.desk_seat'])).not.to.include('off');
      await delay(4000);
      expect(ha.state('light.desk_lamp')).to.equal('off');
      await told(/Time to stand up/, 1);
      await ha.request('call', 'light.turn_on', { entity_id: 'light.desk_lamp' });
    });

    it('switches the lights off, but not one that was switched on by hand before a restart', async () => {
      const { ha } = home;
      await ha.press('button.hallway_nobody_is_here');
      boards.Desk.setScene(0, room());
      await ha.request('call', 'automation.trigger', { entity_id: 'automation.clear_the_kitchen_count' });
      await ha.shows(all(LIGHTS, 'off'));

      await ha.request('call', 'light.turn_on', { entity_id: 'light.kitchen' });
      await restart(ha, pis['People counter'], ['binary_sensor.kitchen_occupancy']);
      await ha.press('button.hallway_someone_is_here');
      await ha.shows({ 'light.hallway': 'on', 'binary_sensor.kitchen_occupancy': 'off' });
      expect(ha.state('light.kitchen')).to.equal('on');
    });

    it('guides a car, and gives a display its distance bare', async () => {
      const { ha } = home;
      await follow('Garage parking', 'Zones without a tape measure', 'People counter with one sensor', 'Tank level');
      const client = await subscribe(home.broker.url, { root: 'tof2mqtt/garage-pi/Garage' });
      const colour = () => String(ha.states.get('light.garage').attributes.rgb_color);
      for (const [mm, rgb] of [
        [1300, '0,128,0'],
        [700, '255,165,0'],
        [350, '255,0,0'],
      ]) {
        boards['Garage parking'].setScene(0, room(mm));
        await ha.until(() => colour() === rgb, colour);
        await client.sees('value/presence_distance_mm', near(mm, 50));
      }
      client.client.end(true);
    });

    it('makes a zone around someone, and removes it', async () => {
      const { ha } = home;
      boards['Zones without a tape measure'].setScene(0, room(900));
      await ha.request('call', 'automation.trigger', { entity_id: 'automation.mark_the_armchair' });
      await ha.shows({ 'binary_sensor.lounge_armchair': 'on' });
      const topic = 'tof2mqtt/lounge-pi/Lounge/set/remove_zone';
      await ha.request('call', 'mqtt.publish', { topic, payload: 'Armchair' });
      await ha.shows({ 'binary_sensor.lounge_armchair': undefined });
    });

    it('counts a door with one sensor', async () => {
      await walkBelow(boards['People counter with one sensor'], 0, [1100, 800, 500]);
      await home.ha.shows({ 'sensor.bathroom_occupants': '1', 'sensor.bathroom_entered': '1', 'light.bathroom': 'on' });
    });

    it('shows the level of a tank, and takes its ends from buttons', async () => {
      const { ha } = home;
      await ha.request('call', 'mqtt.publish', {
        topic: 'tof2mqtt/tank_level/Tank/set/publish_interval_s',
        payload: '1',
      });
      await ha.shows({
        'sensor.tank_level': near(75, 2),
        'sensor.tank_volume': near(375, 10),
        'sensor.tank_level_status': 'ok',
      });
      await ha.press('button.tank_it_is_full_now');
      await ha.shows({ 'sensor.tank_level': near(100, 0), 'number.tank_full_at': near(450) });
      await ha.set('number.tank_full_at', 200);
      await ha.press('button.tank_it_is_empty_now');
      await ha.shows({ 'sensor.tank_volume': near(0, 0), 'number.tank_empty_at': near(450) });
      expect(ha.state('sensor.garage_level')).to.equal(undefined);
    });

    it('warns of a low tank once, through a restart, and again after a refill', async () => {
      const { ha } = home;
      await told(/Tank Level is down to \d %/, 1);
      await restart(ha, pis['Tank level'], ['sensor.tank_level']);
      await delay(2000);
      await told(/Tank Level/, 1);
      await ha.set('number.tank_empty_at', 1200);
      await ha.shows({ 'sensor.tank_level': near(75, 2) });
      await ha.set('number.tank_empty_at', 460);
      await told(/Tank Level/, 2);
    });

    it('follows someone through two rooms, and sees a sitter whom no doorway counted', async () => {
      const { ha } = home;
      await follow('A room with two doors');
      const board = boards['A room with two doors'];
      const occupants = (living, study) =>
        ha.shows({
          'sensor.living_room_occupants': `${living}`,
          'sensor.study_occupants': `${study}`,
          'light.living_room': living > 0 ? 'on' : 'off',
        });
      await walkThrough(board, 0, 1);
      await occupants(1, 0);
      await walkBelow(board, 2, [500, 800, 1100]);
      await occupants(0, 1);
      board.setScene(3, room(900));
      await occupants(1, 1);
      await ha.set('number.living_room_correct_the_occupants', 3);
      await occupants(3, 1);
      const { devices } = await ha.request('registries');
      expect(devices.filter(({ name }) => name === 'Living room')).to.have.length(1);
      expect(ha.state('sensor.living_room_people')).to.equal(undefined);
    });

    it('has no recipe that was not followed', () => {
      expect(followed).to.have.members(RECIPES.map(({ title }) => title));
    });
  });
}
