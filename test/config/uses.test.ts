import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { Refusal } from '../../src/config/formats.ts';
import { loadConfig } from '../../src/config/load.ts';
import { USE_NAMES } from '../../src/config/sensor-schema.ts';
import { afterCommand, describeSettings, settingsOf } from '../../src/config/settings.ts';
import { storeChanges, withStoredSettings } from '../../src/config/stored-settings.ts';
import { DEMO_CONFIG } from '../../src/simulator/demo-home.ts';
import { ROOT } from '../support/tree.ts';

const TANK = { empty_mm: 1200, full_mm: 200 };
const fileWith = (keys) => loadConfig({ preset: { sensors: [keys] } }).sensors[0];

/** A sensor that takes commands, and can start again on any file. */
function sensorOf(keys, entries = {}) {
  const stored = new Map(Object.entries(entries).map(([path, entry]) => [`sensor/${path}`, entry]));
  const store = { get: (key) => stored.get(key), set: (key, entry) => stored.set(key, structuredClone(entry)) };
  let [file, config] = [undefined, undefined];
  const restart = (edited = keys) => (config = withStoredSettings(store, (file = fileWith(edited))));
  restart();
  return {
    restart,
    set: (path, value) => (storeChanges(store, file, (config = afterCommand(config, path, value))), config),
  };
}

describe("a sensor's use", () => {
  it('picks the defaults of the keys that the file leaves out', () => {
    const released = {
      distance_mode: 'medium',
      timing_budget_ms: 33,
      still_objects: 'forget',
      background_after_s: 14400,
      publish_interval_s: 1,
      publish_change_mm: 10,
    };
    expect(fileWith({})).to.include({ ...released, use: null });
    expect(fileWith({ use: 'distance' })).to.include(released);
    expect(fileWith({ use: 'Presence' })).to.include({ ...released, publish_interval_s: 10, publish_change_mm: 100 });
    expect(fileWith({ use: 'tank', publish_interval_s: 1 })).to.include({
      ...released,
      timing_budget_ms: 200,
      level: null,
    });
    const garage = fileWith({
      use: 'parking',
      zones: [
        { name: 'a', max_mm: 500 },
        { name: 'b', max_mm: 900, off_delay_s: 2 },
      ],
    });
    expect(garage).to.include({
      distance_mode: 'auto',
      still_objects: 'hold',
      background_after_s: 0,
      publish_interval_s: 0.1,
    });
    const { zones } = afterCommand(garage, 'add_zone', { name: 'c', max_mm: 2500 });
    expect(zones.map((zone) => zone.off_delay_s)).to.deep.equal([0.5, 2, 0.5]);
  });

  it('changes while running, and only the keys that nobody gave follow it', () => {
    const { set, restart } = sensorOf({ use: 'presence', distance_mode: 'medium' });
    set('timing_budget_ms', 33);
    expect(set('use', 'tank')).to.include({ timing_budget_ms: 33, publish_change_mm: 10 });
    const garage = { use: 'parking', distance_mode: 'medium', still_objects: 'hold', publish_interval_s: 0.1 };
    expect(set('use', 'parking')).to.include(garage);
    expect(restart()).to.include(garage);
    expect(set('use', 'none')).to.include({ use: null, still_objects: 'forget', publish_interval_s: 1 });
    expect(restart().use).to.equal(null);
    expect(restart({ use: 'tank' })).to.include({ use: 'tank', timing_budget_ms: 33 });
  });

  it('leaves what version 0.1 stored in force when the file gains one', () => {
    const { restart } = sensorOf({}, { publish_interval_s: { value: 5, configured: 1 } });
    expect(restart({ use: 'presence' }).publish_interval_s).to.equal(5);
    expect(restart({ use: 'presence', publish_interval_s: 1 }).publish_interval_s).to.equal(1);
  });

  it('is given by the demo and by every example', () => {
    const files = readdirSync(join(ROOT, 'config')).filter((name) => name.endsWith('.yaml'));
    const sources = [{ preset: DEMO_CONFIG }, ...files.map((name) => ({ file: join(ROOT, 'config', name) }))];
    for (const { use } of sources.flatMap((source) => loadConfig(source).sensors)) expect(use).to.be.oneOf(USE_NAMES);
  });

  it('is the same after a restart, as is a tank, whatever was done', () => {
    const mm = fc.constantFrom(100, 200, 1200, 1500);
    const level = fc.record({ empty_mm: mm, full_mm: mm, litres: fc.constantFrom(null, 50) }, { requiredKeys: [] });
    const command = fc.oneof(
      fc.tuple(fc.constant('use'), fc.constantFrom(null, ...USE_NAMES)),
      fc.tuple(
        fc.constantFrom('timing_budget_ms', 'background_after_s', 'publish_interval_s'),
        fc.constantFrom(0, 10, 33, 200, 14400),
      ),
      fc.tuple(fc.constant('level'), fc.option(level, { freq: 3 })),
      fc.tuple(
        fc.constantFrom('level/empty_mm', 'level/litres', 'level/shape'),
        fc.constantFrom(900, '', 'lying_cylinder'),
      ),
    );
    const files = fc.constantFrom(
      {},
      { use: 'tank', level: { ...TANK, litres: 9 } },
      { use: 'parking', background_after_s: 10 },
    );
    const holds = fc.property(files, fc.array(command, { maxLength: 10, size: 'max' }), (keys, commands) => {
      const { set, restart } = sensorOf(keys);
      let config = restart();
      for (const [path, value] of commands) {
        try {
          config = set(path, value);
        } catch (error) {
          expect(error).to.be.instanceOf(Refusal);
        }
      }
      expect([restart(), restart()]).to.deep.equal([config, config]);
    });
    fc.assert(holds, { seed: 19, numRuns: 100 });
  });
});

describe('a tank that is set up while running', () => {
  it('is changed key by key, and gives way to one in the file', () => {
    const { set, restart } = sensorOf({ use: 'tank' });
    set('level', TANK);
    set('level', { shape: 'lying_cylinder' });
    expect(restart().level).to.deep.equal({ ...TANK, litres: null, shape: 'lying_cylinder' });
    expect(restart({ level: { ...TANK, empty_mm: 900 } }).level).to.include({ empty_mm: 900, shape: 'upright' });
  });

  it('stays removed until the file says something new of it', () => {
    const { set, restart } = sensorOf({ level: TANK });
    set('level', 'none');
    expect(restart().level).to.equal(null);
    expect(restart({ level: { ...TANK, litres: 5 } }).level).to.include(TANK);
  });
});

describe('still objects', () => {
  const LOWERED = { background_after_s: { value: 600, configured: 14400 } };

  it('are held where the settings of version 0.1 implied it, and then go their own way', () => {
    const { set, restart } = sensorOf({}, LOWERED);
    expect(restart()).to.include({ background_after_s: 600, still_objects: 'hold' });
    set('still_objects', 'forget');
    expect(restart()).to.include({ background_after_s: 600, still_objects: 'forget' });
  });

  it('are forgotten where that version was told so', () => {
    const told = { ...LOWERED, still_objects: { value: 'forget', configured: null } };
    for (const { restart } of [sensorOf({}, told), sensorOf({ still_objects: 'forget' }, LOWERED)]) {
      expect(restart()).to.include({ background_after_s: 600, still_objects: 'forget' });
    }
  });
});

describe('the words of the live view', () => {
  const config = fileWith({ use: 'tank', level: TANK, zones: [{ name: 'bed', min_mm: 300, max_mm: 900 }] });
  const KEY_OR_CODE = /[a-z]_[a-z]|[`{]|The value/i;

  it('give each setting a label, help and a range, with no key in them', () => {
    const rows = describeSettings(config);
    for (const { label, doc, range } of rows) expect(`${label} ${doc} ${range}`).not.to.match(KEY_OR_CODE);
    const main = rows.filter(({ advanced, zone }) => !advanced && !zone).map(({ label }) => label);
    expect(main).to.deep.equal(['Use', 'Time between updates', 'Empty at', 'Full at', 'Capacity', 'Shape']);
    expect(settingsOf(config).map(({ path }) => path)).not.to.include.oneOf(['use', 'level/litres', 'level/shape']);
  });

  for (const [path, value, plain] of [
    ['timing_budget_ms', 7, 'Measuring time must be a whole number from 8 to 500 ms'],
    ['level/shape', 'cone', 'Shape must be one of: Upright, Lying cylinder'],
    ['level', { full_mm: 1300 }, 'Empty (1200 mm) must be further from the sensor than full (1300 mm)'],
    ['level', { empty_mm: '' }, 'Empty at must be a whole number from 0 to 10000 mm'],
    ['zones/bed/max_mm', 200, 'The far edge (200 mm) must be further away than the near edge (300 mm)'],
    ['add_zone', { name: 'desk', max_mm: 'far' }, 'Far edge must be a whole number from 0 to 10000 mm'],
    ['ignore', Array(17).fill({ max_mm: 5 }), 'There can be at most 16 ignored bands'],
  ]) {
    it(`refuse with: ${plain}`, () => {
      expect(() => afterCommand(config, path, value))
        .to.throw(Refusal)
        .with.property('plain', plain);
    });
  }
});
