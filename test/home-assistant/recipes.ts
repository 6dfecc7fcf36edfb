import { expect } from 'chai';
import { slugOf } from '../../src/text/slug.ts';
import { configFile, runProgram } from '../support/program.ts';
import { all, available, backgroundsLearned, near, room, startPi, walkThrough } from './home.ts';
import { RECIPES } from './recipe-book.ts';

export function describeRecipes(home) {
  const boards = {};
  const sensors = RECIPES.flatMap(({ config }, index) =>
    config.sensors.map(({ name }) => `recipe${index}/${slugOf(name)}`),
  );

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

    it('names only entities that exist and are enabled by default', async () => {
      for (const [index, { title, config }] of RECIPES.entries()) {
        const wiring = config.sensors.map(({ xshut_pin, interrupt_pin }) => ({
          xshut: xshut_pin,
          interrupt: interrupt_pin,
        }));
        const pi = await startPi(home.broker, `recipe${index}`, wiring);
        pi.start(config);
        boards[title] = pi.board;
      }
      const ids = RECIPES.flatMap(({ entityIds }) => entityIds);
      await home.ha.shows(all(ids, available));
    });

    it('switches the hallway light, the desk lamp and the kitchen light', async () => {
      const { ha } = home;
      await backgroundsLearned(home.broker, sensors);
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

    it('guides a car, and shows the level of a tank', async () => {
      const { ha } = home;
      boards['Tank level'].setScene(0, { objects: [{ mm: 450 }] });
      const colour = () => String(ha.states.get('light.garage').attributes.rgb_color);
      for (const [mm, rgb] of [
        [1300, '0,128,0'],
        [700, '255,165,0'],
        [350, '255,0,0'],
      ]) {
        boards['Garage parking'].setScene(0, room(mm));
        await ha.until(() => colour() === rgb, colour);
      }
      await ha.shows({ 'sensor.tank_level': near(75, 2) });
    });
  });
}
