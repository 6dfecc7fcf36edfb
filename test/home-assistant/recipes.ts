import { expect } from 'chai';
import { slugOf } from '../../src/text/slug.ts';
import { configFile, runProgram } from '../support/program.ts';
import { subscribe } from '../support/subscriber.ts';
import { all, available, backgroundsLearned, near, room, startPi, walkBelow, walkThrough } from './home.ts';
import { RECIPES } from './recipe-book.ts';

/** A surface behind a strut. */
const TANK = { objects: [{ mm: 100, fill: 0.02 }, { mm: 450 }] };

export function describeRecipes(home) {
  const boards = {};
  const daemons = [];
  const followed = [];

  /** Runs these recipes in place of the last ones, until all that they name is there and enabled. */
  async function follow(...titles) {
    await Promise.all(daemons.splice(0).map((daemon) => daemon.kill()));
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
      daemons.push(pi.daemon);
      sensors.push(...config.sensors.map(({ name }) => `${bridge}/${slugOf(name)}`));
      await home.ha.shows(all(entityIds, available));
      followed.push(title);
    }
    await backgroundsLearned(home.broker, sensors);
  }

  describe('docs/recipes.md', () => {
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
      const { ha } = home;
      await follow('Hallway light', 'Desk', 'People counter');
      await ha.shows({ 'number.desk_publish_change': '100', 'select.desk_still_objects': 'forget' });
      const lights = ['light.hallway', 'light.desk_lamp', 'light.kitchen'];
      const [outer, inner] = ['kitchen_outer', 'kitchen_inner'].map((name, index) => [index, name]);
      await ha.shows(all(lights, 'off'));
      for (const title of ['Hallway light', 'Desk']) boards[title].setScene(0, room(700));
      await walkThrough(ha, boards['People counter'], outer, inner);
      await ha.shows(all(lights, 'on'));

      for (const id of ['number.hallway_off_delay', 'number.desk_seat_off_delay']) await ha.set(id, 0);
      for (const title of ['Hallway light', 'Desk']) boards[title].setScene(0, room());
      await ha.request('call', 'automation.trigger', { entity_id: 'automation.clear_the_kitchen_count' });
      await ha.shows(all(lights, 'off'));
    });

    it('guides a car, and gives a display its distance bare', async () => {
      const { ha } = home;
      await follow('Garage parking', 'Zones without a tape measure', 'People counter with one sensor', 'Tank level');
      const client = await subscribe(home.broker.url, { root: 'tof2mqtt/garage-pi/Garage' });
      const colour = () => String(ha.states.get('light.garage').attributes.rgb_color);
      await ha.shows({
        'number.garage_publish_interval': '0.1',
        'select.garage_still_objects': 'hold',
      });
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
      await ha.shows({ 'binary_sensor.lounge_armchair': 'on', 'number.lounge_armchair_far_edge': near(1200, 60) });
      const topic = 'tof2mqtt/lounge-pi/Lounge/set/remove_zone';
      await ha.request('call', 'mqtt.publish', { topic, payload: 'Armchair' });
      await ha.shows(all(['binary_sensor.lounge_armchair', 'number.lounge_armchair_far_edge'], undefined));
    });

    it('counts a door with one sensor', async () => {
      await walkBelow(home.ha, boards['People counter with one sensor'], [0, 'bathroom_lintel'], [1100, 800, 500]);
      await home.ha.shows({ 'sensor.bathroom_people': '1', 'sensor.bathroom_entered': '1', 'light.bathroom': 'on' });
    });

    it('shows the level of a tank, and takes its ends from buttons', async () => {
      const { ha } = home;
      await ha.set('number.tank_publish_interval', 1);
      await ha.shows({ 'sensor.tank_level': near(75, 2), 'sensor.tank_volume': near(375, 10) });
      await ha.press('button.tank_it_is_full_now');
      await ha.shows({ 'sensor.tank_level': near(100, 0), 'number.tank_full_at': near(450) });
      await ha.set('number.tank_full_at', 200);
      await ha.press('button.tank_it_is_empty_now');
      await ha.shows({ 'sensor.tank_volume': near(0, 0), 'number.tank_empty_at': near(450) });
      expect(ha.state('sensor.garage_level')).to.equal(undefined);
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
      await walkThrough(ha, board, [0, 'hall_side'], [1, 'living_side']);
      await occupants(1, 0);
      await walkBelow(ha, board, [2, 'study_lintel'], [500, 800, 1100]);
      await occupants(0, 1);
      board.setScene(3, room(900));
      await occupants(1, 1);
      await ha.set('number.living_room_correct_the_occupants', 3);
      await occupants(3, 1);
    });

    it('has no recipe that was not followed', () => {
      expect(followed).to.have.members(RECIPES.map(({ title }) => title));
    });
  });
}
