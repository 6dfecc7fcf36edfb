import { expect } from 'chai';
import { announcementsOf } from '../../src/mqtt/discovery.ts';
import { Topics } from '../../src/mqtt/topics.ts';
import { cleanUp } from '../support/cleanup.ts';
import { published } from '../support/published.ts';
import { wall } from '../support/simulation.ts';

/** The templates that Domoticz understands, having no Jinja. Whatever follows a filter or a condition is ignored. */
const FORMS = [
  /^{{ {(?<table>[^}]+)}\[value_json(?<path>(\.\w+)+)(\]| \|.*) }}$/,
  /^{{ value_json(?<path>(\.\w+)+|(\['[^'.\\]+'\])+)( \|.*| if value_json\..*)? }}$/,
];

function read(template, payload) {
  const { table = '', path } = FORMS.map((form) => form.exec(template)).find(Boolean)?.groups ?? {};
  expect(path, template).to.be.a('string');
  const value = path.match(/[^.[\]']+/g).reduce((within, key) => within[key], JSON.parse(payload));
  expect(value, template).not.to.equal(undefined);
  const words = new Map(
    table
      .replaceAll("'", '')
      .split(', ')
      .map((pair) => pair.split(': ')),
  );
  return words.get(String(value)) ?? String(value);
}

describe('templates, as Domoticz reads them', () => {
  afterEach(cleanUp);

  it('give every value, and true and false as the words that each entity names', async () => {
    const zones = ['door', 'Too close', 'Spüle', 'keys'].map((name) => ({ name, max_mm: 500 }));
    const settings = { zones, level: { empty_mm: 1000, full_mm: 200, litres: 80 } };
    const { bridge, clock, text, setScene } = published({
      settings,
      config: { rooms: [{ name: 'den', sensors: ['a'] }] },
    });
    const configs = [undefined, ...bridge.sensors]
      .flatMap((sensor) => announcementsOf(bridge, new Topics('t', 'b'), sensor))
      .map(({ payload }) => JSON.parse(payload()))
      .filter(({ value_template: template, state_topic: topic }) => template && topic !== 't/b/state');
    const values = () =>
      Object.fromEntries(
        configs.map(
          ({ name, value_template: template, state_topic: topic, payload_on = 'ON', payload_off = 'OFF' }) => {
            const word = read(template, text(topic.slice('t/b/'.length)));
            return [name, word === payload_on ? true : word === payload_off ? false : word];
          },
        ),
      );
    const occupancy = (on) => ({ Presence: on, Occupancy: on, door: on, 'Too close': on, Spüle: on, keys: on });

    await clock.run(12_000);
    expect(values()).to.include({ ...occupancy(false), Ranging: true, 'Smudge correction': 'off', 'Empty at': '1000' });
    expect(values()).to.include({ 'Too close far edge': '500', 'Region top': '15', 'Window covered': false });
    expect(Number(values().Level)).to.be.closeTo(50, 3);
    setScene(wall(300));
    await clock.run(2000);
    await bridge.counting.flush();
    expect(values()).to.include(occupancy(true));
  });
});
