import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { parse } from 'yaml';
import { appConfig, giveFirstUse } from '../../src/app/options.ts';
import { configInEffect } from '../../src/cli/config.ts';
import { USE_NAMES } from '../../src/config/sensor-schema.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { ROOT } from '../support/tree.ts';

const read = (name) => parse(readFileSync(join(ROOT, name), 'utf8'));
const manifest = read('config.yml');

function configWith(options, text = undefined) {
  const [data, file] = [scratchFolder(), join(scratchFolder(), 'config.yaml')];
  writeFileSync(join(data, 'options.json'), typeof options === 'string' ? options : JSON.stringify(options));
  if (text) writeFileSync(file, text);
  return { data, file, ...appConfig({ data, file }, {}) };
}

describe("the app's manifest and options", () => {
  afterEach(cleanUp);

  it("has the package's version, and is the only file that the Supervisor would take for one", () => {
    expect(manifest.version).to.equal(read('package.json').version);
    const folders = readdirSync(ROOT, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && !/^(\.|node_modules$|dist$)/.test(entry.name))
      .map(({ name }) => join(ROOT, name));
    const files = folders.flatMap((folder) => readdirSync(folder, { recursive: true }));
    expect(files.filter((file) => /(^|\/)config\.(ya?ml|json)$/.test(file))).to.deep.equal([]);
  });

  it('gives one sensor on bus 1, state in the data folder, and a view for the ingress alone', () => {
    const { data, sensors, state_dir, web } = configWith(manifest.options);
    expect(sensors.map(({ bus, address }) => [bus, address])).to.deep.equal([[1, 0x29]]);
    expect(state_dir).to.equal(data);
    expect(web).to.include({ host: '0.0.0.0', port: manifest.ingress_port, proxy: '172.30.32.2', token: null });
  });

  it('explains and uses every option', () => {
    const sensor = { name: 'Hall', use: 'door', bus: 3, xshut_pin: 17, interrupt_pin: 27 };
    const options = { sensors: [sensor], mqtt_url: 'b', mqtt_username: 'u', mqtt_password: '007', log_level: 'warn' };
    expect(manifest.schema).to.have.keys(Object.keys(options));
    expect(manifest.schema.sensors[0]).to.have.keys(Object.keys(sensor));
    expect(read('translations/en.yaml').configuration).to.have.keys(Object.keys(options));
    expect(read('translations/en.yaml').configuration.sensors.fields).to.have.keys(Object.keys(sensor));
    expect(manifest.schema.sensors[0].use).to.equal(`list(${USE_NAMES.join('|')})?`);
    const { sensors, mqtt, log } = configWith(options);
    expect(sensors[0]).to.include(sensor);
    expect({ ...mqtt, ...log }).to.include({ url: 'mqtt://b', username: 'u', password: '007', level: 'warn' });
  });

  it("reaches every bus that its options take, and so a multiplexer's 30 to 37", () => {
    const last = Number(/int\(0,(\d+)\)/.exec(manifest.schema.sensors[0].bus)[1]);
    expect(last).to.be.at.least(37);
    expect(manifest.devices).to.include.members(Array.from({ length: last + 1 }, (_, bus) => `/dev/i2c-${bus}`));
  });

  it('makes a new default sensor one for presence, and leaves any other as it is', async () => {
    const old = configWith(manifest.options);
    writeFileSync(join(old.data, 'bridge.json'), '{"version": 1, "entries": {}}');
    const configs = [
      configWith(manifest.options),
      old,
      configWith({ sensors: [{ name: 'sensor' }] }),
      configWith({}, '{}'),
    ];
    for (const config of configs) await giveFirstUse(config, config, expect.fail);
    const uses = configs.map((config) => configInEffect(config, expect.fail).sensors[0].use);
    expect(uses).to.deep.equal(['presence', null, null, null]);
  });

  it('takes a file from another installation, but not its place for state or its way to the view', () => {
    const text = 'state_dir: /x\nbridge_id: pi\nweb: {port: 80, token: t}\nsensors: [{name: Tank}]';
    const config = configWith(manifest.options, text);
    expect(config).to.include({ state_dir: config.data, bridge_id: 'pi' });
    expect(config.web).to.include({ port: manifest.ingress_port, token: null });
    expect(config.sensors[0].name).to.equal('Tank');
  });

  it('refuses sensors in both places, and damaged options without quoting them', () => {
    expect(() => configWith({ sensors: [{ name: 'a' }] }, 'bridge_id: pi')).to.throw(/the sensors belong there/);
    expect(() => configWith('{"mqtt_password": secret')).to.throw(/^(?!.*secret).*holds no JSON object/s);
  });
});
