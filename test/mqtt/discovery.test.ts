import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { expect } from 'chai';
import { USE_NAMES } from '../../src/config/sensor-schema.ts';
import { settingsOf } from '../../src/config/settings.ts';
import { announcementsOf, liveViewLink } from '../../src/mqtt/discovery.ts';
import { templateKey } from '../../src/mqtt/entity.ts';
import { Topics } from '../../src/mqtt/topics.ts';
import { cleanUp } from '../support/cleanup.ts';
import { sensorConfig } from '../support/rig.ts';
import { simulate, wiringOf } from '../support/simulation.ts';

function discover({ names = ['hall', 'desk'], zones = ['door'], baseTopic = 'tof2mqtt', keys = {}, ...more } = {}) {
  const wiring = wiringOf(names.length);
  const settings = { zones: zones.map((name) => ({ name, max_mm: 1000 })), ...keys };
  const sensors = names.map((name, index) => sensorConfig(name, wiring[index], settings));
  const doorways = [{ name: names[0], outer: names[0], inner: names[1] }];
  const { bridge } = simulate({ wiring, config: { sensors, doorways, ...more } });
  const topics = new Topics(baseTopic, bridge.id);
  const all = [undefined, ...bridge.sensors].flatMap((sensor) => announcementsOf(bridge, topics, sensor, '192.0.2.7'));
  const entities = all.map(({ topic, payload }) => {
    const [component, , key] = topic.split('/').slice(-4);
    return { topic, component, key, config: JSON.parse(payload()) };
  });
  const of = (model, name) =>
    entities.filter(({ config }) => config.device.model === model && config.device.name === name);
  return { bridge, entities, sensor: of('VL53L3CX', names[0]), doorway: of('Doorway', names[0]) };
}

const LEVEL = { empty_mm: 900, full_mm: 100, litres: 50 };
const enabledOf = (entities) =>
  entities.filter(({ config }) => config.enabled_by_default !== false).map(({ key }) => key);
const configOf = (entities, key) => entities.find((entity) => entity.key === key).config;
const idsOf = ({ entities }) => entities.flatMap(({ topic, config }) => [topic, config.unique_id]);

describe('Home Assistant discovery', () => {
  afterEach(cleanUp);

  it('announces the bridge first, and every other device through it', () => {
    const [first, , ...others] = discover().entities.map(({ config }) => config);
    expect(first).to.include({ state_topic: 'tof2mqtt/test/availability' }).and.not.have.property('availability');
    for (const { device, origin } of others) {
      expect(device.via_device).to.equal(first.device.identifiers[0]);
      expect(origin.name).to.equal('tof2mqtt');
    }
  });

  it("keeps its ids, since a change would orphan users' entities", () => {
    const { topic, config } = discover().sensor.find(({ key }) => key === 'zone_door_occupancy');
    expect(topic).to.equal('homeassistant/binary_sensor/tof2mqtt_test_a28afe_sensor_hall/zone_door_occupancy/config');
    expect(config.unique_id).to.equal('tof2mqtt_test_a28afe_sensor_hall--zone_door_occupancy');
  });

  it('gives a sensor with no use the released entities, names and defaults, and only the corrections besides', () => {
    const released = readFileSync(new URL('../data/entities-0.1.0.txt', import.meta.url), 'utf8')
      .trim()
      .split('\n');
    const layout = { doorways: [{ name: 'd', outer: 'a', inner: 'b' }], rooms: [{ name: 'r', sensors: ['a'] }] };
    const lines = discover({ names: ['a', 'b'], keys: { level: LEVEL }, ...layout })
      .entities.filter(({ config }) => config.device.name !== 'b')
      .map(({ component, config: { unique_id, name, entity_category = 'main', enabled_by_default = true } }) =>
        [component, unique_id, name, entity_category, enabled_by_default ? 'enabled' : 'disabled'].join(' | '),
      );
    expect(lines).to.include.members(released);
    const added = lines.filter((line) => !released.includes(line)).map((line) => line.split(' | ')[2]);
    expect(added).to.have.members(['Storage', 'Presence reason', 'Nobody is here', 'Someone is here']);
  });

  for (const [use, wanted, senseless] of [
    ['presence', ['presence', 'presence_reason', 'nobody_here', 'someone_here'], /object_/],
    ['door', ['presence'], /breathing|object_/],
    [
      'tank',
      ['level', 'volume', 'level_reason', 'level_is_full'],
      /breathing|presence|motion|movement|_here|background/,
    ],
    ['parking', ['presence', 'presence_distance'], /breathing|object_/],
    ['distance', ['distance', 'object_4_distance', 'object_4_status'], /breathing|presence|motion|_here/],
  ]) {
    it(`enables at most 12 entities for use: ${use}, and one more for each zone`, () => {
      const [bare, zoned] = [[], ['x', 'y']].map((zones) => discover({ zones, keys: { use, level: LEVEL } }).sensor);
      expect(enabledOf(bare)).to.include.members(wanted).and.have.length.at.most(12);
      expect(enabledOf(zoned)).to.have.members([...enabledOf(bare), 'zone_x_occupancy', 'zone_y_occupancy']);
      expect(bare.map(({ key }) => key).join()).not.to.match(senseless);
    });
  }

  it('shows a room and the doorway of its name as one device with one count', () => {
    const { entities } = discover({ rooms: [{ name: 'hall', inside_of: ['hall'] }] });
    const shown = entities.filter(({ topic }) => /_(room|doorway)_/.test(topic));
    expect(new Set(shown.map(({ config }) => JSON.stringify(config.device)))).to.have.length(1);
    expect(enabledOf(shown)).to.have.members(['count', 'occupied', 'correct_count', 'entered', 'left', 'passage']);
    expect(shown.map(({ config }) => config.unique_id)).to.include('tof2mqtt_test_a28afe_doorway_hall--count');
  });

  it('links each device to its card in the live view, and never gives the token away', () => {
    const { entities } = discover({ web: { host: '0.0.0.0', token: 'a-long-secret-token' } });
    expect([...new Set(entities.map(({ config }) => config.device.configuration_url))]).to.have.members(
      ['', '#doorway/hall', '#sensor/hall', '#sensor/desk'].map((card) => `http://192.0.2.7:8353/${card}`),
    );
    expect(JSON.stringify(entities)).not.to.contain('secret');
  });

  it('links only where a browser on another machine can follow', () => {
    const link = (web, address = '127.0.0.1') =>
      liveViewLink({ enabled: true, host: '0.0.0.0', port: 80, proxy: null, ...web }, address);
    for (const web of [{ enabled: false }, { host: '127.0.0.1' }, { port: 0 }, { proxy: '192.0.2.1' }]) {
      expect(link(web), JSON.stringify(web)).to.equal(undefined);
    }
    expect(link({ host: '192.0.2.9' }, '192.0.2.7')).to.equal('http://192.0.2.9:80/');
    expect(link({ host: '2001:db8::9' })).to.equal('http://[2001:db8::9]:80/');
    expect(link({ host: '::' })).to.equal(`http://${hostname().split('.')[0]}.local:80/`);
    expect(link({ proxy: '172.30.32.2' })).to.match(/^homeassistant:\/\/app\/[^-]+$/);
  });

  it('gives no id twice, whatever the names, the bridge and the base topic', () => {
    const ids = [
      discover({ names: ['a', 'a--zone_b'], zones: ['b--zone_c', 'c', 'presence'] }),
      discover({ names: ['b_sensor_c', 'd'], bridge_id: 'a' }),
      discover({ names: ['c', 'd'], bridge_id: 'a_sensor_b' }),
      discover({ names: ['c', 'd'], bridge_id: 'a_sensor_b', baseTopic: 'other' }),
    ].flatMap(idsOf);
    expect(new Set(ids).size).to.equal(ids.length);
  });

  it('uses the prefix, and only the characters that Home Assistant takes in a topic', () => {
    const names = ['Küche Tür', 'a/b+#'];
    const { entities } = discover({ names, zones: names, bridge_id: 'Büro Pi', homeassistant: { prefix: 'my/ha' } });
    for (const { topic } of entities) expect(topic).to.match(/^my\/ha\/[a-z_]+\/[\w-]+\/[\w-]+\/config$/);
  });

  it('never lets a name become template code', () => {
    expect(templateKey(`a'}}🙂`)).to.equal(String.raw`'a\U00000027\U0000007d\U0000007d\U0001f642'`);
    const name = `a"b'{{ 1 }}`;
    const { sensor } = discover({ zones: [name] });
    expect(configOf(sensor, 'zone_a_b_1_occupancy').name).to.equal(name);
    for (const { config } of sensor) expect(config.value_template ?? '').not.to.include('{{ 1 }}');
  });

  it('makes an entity depend on the bridge and on each sensor behind it', () => {
    const { sensor, doorway } = discover();
    for (const [entities, levels] of [
      [sensor, ['test', 'test/hall']],
      [doorway, ['test', 'test/hall', 'test/desk']],
    ]) {
      const availability = levels.map((level) => ({ topic: `tof2mqtt/${level}/availability` }));
      expect(entities).not.to.be.empty;
      for (const { config } of entities) expect(config).to.deep.include({ availability, availability_mode: 'all' });
    }
  });

  it('sends nothing that Home Assistant refuses', () => {
    for (const { component, config } of discover().entities) {
      expect(config).not.to.have.any.keys('object_id', 'retain');
      if (component.endsWith('sensor')) expect(config.entity_category).not.to.equal('config');
      if (component === 'select') expect(config.options).not.to.include('none');
      if (config.device_class === 'enum') expect(config).not.to.have.any.keys('unit_of_measurement', 'state_class');
    }
  });

  it('has a control for every setting, with its limits', () => {
    const { bridge, sensor } = discover();
    const controls = sensor.filter(({ component }) => ['number', 'select', 'switch'].includes(component));
    expect([...new Set(controls.map(({ config }) => config.command_topic))]).to.have.members(
      settingsOf(bridge.sensors[0].config).map(({ path }) => `tof2mqtt/test/hall/set/${path}`),
    );
    expect(configOf(sensor, 'timing_budget_ms')).to.include({ min: 8, max: 500, step: 1, unit_of_measurement: 'ms' });
    expect(configOf(sensor, 'smudge_correction').options).to.deep.equal(['off', 'continuous', 'single']);
  });

  it('spares the recorder objects 2 to 4 and the noisy diagnostics', () => {
    const disabled = discover()
      .sensor.filter(({ config }) => config.enabled_by_default === false)
      .map(({ key }) => key);
    expect(disabled).to.include.members(['object_2_distance', 'object_4_status', 'object_1_signal', 'ambient']);
    for (const key of ['presence', 'distance', 'object_1_distance']) expect(disabled).not.to.include(key);
  });

  it('is described in the docs, entity by entity', () => {
    const docs = readFileSync(new URL('../../docs/home-assistant.md', import.meta.url), 'utf8');
    for (const { config } of [null, ...USE_NAMES].flatMap(
      (use) => discover({ zones: ['_Zone_'], keys: { use, level: LEVEL } }).entities,
    )) {
      const name = config.name.replace(/^Object \d/, 'Object _N_');
      expect(docs.includes(name), `"${name}" in docs/home-assistant.md`).to.equal(true);
    }
  });
});
