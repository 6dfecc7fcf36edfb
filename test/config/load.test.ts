import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { ConfigError } from '../../src/config/section.ts';
import { masked, readCredentials } from '../../src/config/credentials.ts';
import { loadConfig } from '../../src/config/load.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';

const CLEAN = `state_dir: /state
mqtt:
  url: mqtt://broker.local
  username: tof
  password: "0012"
homeassistant:
  discovery: false
sensors:
  - name: Küche Tür
    address: 41
    xshut_pin: 17
    distance_mode: long
    publish_frames: true
    timing_budget_ms: 50
    zones:
      - { name: door, min_mm: 300, max_mm: 1200 }
`;

describe('the configuration', () => {
  let folder;
  beforeEach(() => (folder = scratchFolder()));
  afterEach(cleanUp);

  function load(content, more = {}) {
    const file = join(folder, 'config.yaml');
    writeFileSync(file, content);
    return loadConfig({ file, ...more });
  }

  function faultsOf(content, more = {}) {
    try {
      load(content, more);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      return error.lines.map((line) => line.replaceAll(`${folder}/`, '').replace('config.yaml, ', ''));
    }
    return [];
  }

  it('has one polled sensor at 0x29 on bus 1 when none is listed', () => {
    for (const { sensors } of [loadConfig({}), load(''), load('# nothing\nsensors:\nmqtt:\n')]) {
      expect(sensors).to.have.length(1);
      expect(sensors[0]).to.include({ bus: 1, address: 0x29, interrupt_pin: null, xshut_pin: null, off_delay_s: 2 });
    }
  });

  it('takes the examples', () => {
    const counts = readdirSync('config')
      .filter((name) => name.endsWith('.yaml'))
      .map((name) => loadConfig({ file: join('config', name) }).sensors.length);
    expect(counts).to.deep.equal([1, 4]);
  });

  it('lets flags override the environment, and the environment the file', () => {
    const env = {
      TOF2MQTT_MQTT_USERNAME: 'env',
      TOF2MQTT_MQTT_PASSWORD: '007',
      TOF2MQTT_WEB_ENABLED: 'off',
      TOF2MQTT_MQTT_URL: '',
    };
    const { mqtt, web } = load(CLEAN, { env, flags: { 'mqtt.username': 'flag' } });
    expect(mqtt).to.include({ url: 'mqtt://broker.local', username: 'flag', password: '007' });
    expect(web.enabled).to.equal(false);
    expect(faultsOf('', { env: { TOF2MQTT_WEB_PORT: '80x' }, flags: { 'gpio.driver': 'x' } })).to.deep.equal([
      '--gpio-driver: gpio.driver must be one of auto, cdev, sysfs, not "x"',
      'TOF2MQTT_WEB_PORT: web.port must be a whole number from 0 to 65535, not "80x"',
    ]);
  });

  const utf16 = (text) => Buffer.from(text, 'utf16le');
  for (const [how, content] of Object.entries({
    'with a BOM': `\ufeff${CLEAN}`,
    'in UTF-16': utf16(`\ufeff${CLEAN}`),
    'in big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
    'in UTF-16 with no mark': utf16(CLEAN),
    'with CRLF': CLEAN.replaceAll('\n', '\r\n'),
    'with CR': CLEAN.replaceAll('\n', '\r'),
    'with a Latin-1 comment': Buffer.concat([Buffer.from('# Küche\n', 'latin1'), Buffer.from(CLEAN)]),
    'with decomposed accents': CLEAN.normalize('NFD'),
    'with 0x29': CLEAN.replace('41', '0x29'),
    'with "0x29"': CLEAN.replace('41', '"0x29"'),
    'with GPIO17': CLEAN.replace('17', 'GPIO17'),
    'with Long': CLEAN.replace('long', 'Long'),
    'with yes and off': CLEAN.replace('true', 'yes').replace('false', 'off'),
    'with a unit': CLEAN.replace('50', '50 ms'),
    'with no scheme': CLEAN.replace('mqtt://', ''),
    'with a password of bare digits': CLEAN.replace('"0012"', '0012'),
    'with an anchor and a merge': CLEAN.replace('name: door,', '<<: &zone { name: door },'),
  })) {
    it(`reads a file ${how} as a clean one`, () => {
      const clean = load(CLEAN);
      expect(clean.mqtt.password).to.equal('0012');
      expect(load(content)).to.deep.equal(clean);
    });
  }

  it('reads what it prints, as JSON with tabs', () => {
    const config = load(CLEAN);
    expect(JSON.stringify(load(JSON.stringify(config, null, '\t')))).to.equal(JSON.stringify(config));
  });

  for (const [content, message] of [
    [CLEAN.replace('41', '0x52'), /^line 10: sensors\[0\].address 0x52 is ST's 8-bit form.*Write 0x29/],
    [`${CLEAN}\toff_delay_s: 5`.replace(/\{ (name: door).*/, '$1'), /^line 17: is indented with a tab/],
    [CLEAN.replace('  username', '  url: x\n  username'), /^line 4: has the duplicate key "url"/],
    [Buffer.from(CLEAN, 'latin1'), /^line 9: is neither UTF-8 nor UTF-16/],
    [`${CLEAN}---\n${CLEAN}`, /^line 17: starts a second document/],
    ['- a', /must hold keys/],
    ['sensors: { name: a }', /sensors must be a list/],
    [`# ${'x'.repeat(262_144)}`, /larger than the limit of 256 KiB/],
    [`a: ${'['.repeat(100_000)}`, /^line 1: is nested deeper than the limit of 16/],
    [`sensors: [${'{},'.repeat(33)}]`, /sensors has 33 items; the limit is 32/],
    [`sensors: [{zones: [${'{},'.repeat(17)}]}]`, /zones has 17 items; the limit is 16/],
    [
      [...'abcdefghi'].map((key, i) => `${key}: &k${i + 1} [${(i ? `*k${i},` : 'x,').repeat(9)}]`).join('\n'),
      /aliases/,
    ],
    ['a: &a [*a]', /^line 1/],
    ['__proto__: { x: 1 }', /__proto__ is not a known key/],
    ['web: { host: 0.0.0.0 }', /web.token is missing, and is needed/],
    ['mqtt: { url: http://broker }', /mqtt.url must be a host, or a URL/],
    ['mqtt: { base_topic: a/# }', /base_topic must be an MQTT topic/],
    ['mqtt: { password_file: nowhere }', /password_file names nowhere, which does not exist/],
    ['sensors: [{roi: {left: 14}}]', /roi must be left, top, right and bottom/],
  ]) {
    it(`says ${message}`, () => expect(faultsOf(content)[0]).to.match(message));
  }

  it('lists every fault at once, in the order of the file', () => {
    const faults = faultsOf(`mqtt: { usrname: a }
sensors:
  - { name: Küche, xshut_pin: 17, address: 0x30, timing_budget_ms: 7 }
  - { name: kuche, interrupt_pin: 17, address: 48, distance_mode: far }
  - { name: c, address: 0x29, zones: [{ name: z, min_mm: 9, max_mm: 5 }] }
doorways:
  - { name: d, outer: c, inner: cc }
`);
    expect(faults).to.deep.equal([
      'line 1: mqtt.usrname is not a known key. Did you mean username?',
      'line 3: sensors[0].timing_budget_ms must be a whole number from 8 to 500, not "7"',
      'line 4: sensors[1].distance_mode must be one of short, medium, long, auto, not "far"',
      'line 4: sensors[1].name "kuche" is already taken by sensors[0].name. Each needs a name of its own.',
      'line 4: sensors[1].interrupt_pin GPIO17 is already taken by sensors[0].xshut_pin. Each wire needs a pin of its own.',
      'line 4: sensors[1].address 0x30 on bus 1 is already taken by sensors[0].address. Each sensor on a bus needs its own address; leave it out to have one assigned.',
      'line 5: sensors[2].address cannot be 0x29 on a shared bus, since every sensor boots there. Leave it out, or choose another',
      'line 5: sensors[2].xshut_pin is missing, and the one place without XSHUT on bus 1 is already taken by sensors[1].xshut_pin. All other sensors on a bus need an xshut_pin.',
      'line 5: sensors[2].zones[0].max_mm must be above min_mm (9), not 5',
      'line 7: doorways[0].inner "cc" is no sensor. Did you mean c?',
    ]);
  });

  for (const line of [
    'password: *hunter2',
    'password: !hunter2',
    'password: &hunter2',
    'password: @hunter2',
    'password: "hunter2',
    'password: [hunter2]',
    'password: a: hunter2',
    'password:hunter2',
    'url: mqtt://tof:hunter2/x@broker',
    'url: http://tof:hunter2@broker',
  ]) {
    it(`refuses \`${line}\` without showing the password`, () => {
      for (const content of [`mqtt:\n  ${line}\n`, `mqtt: {\n  ${line} }\n`]) {
        expect(faultsOf(content).join())
          .to.match(/line \d/)
          .and.not.contain('hunter2');
      }
    });
  }

  it('masks secrets, in the URL too', () => {
    const config = load(
      'mqtt: { url: "wss://tof:hunter2@broker/mqtt?key=hunter2", password: hunter2 }\nweb: { token: hunter2 }',
    );
    expect(JSON.stringify(masked(config)))
      .to.contain('wss://tof:')
      .and.not.contain('hunter2');
  });

  it('takes the password from the URL, a file beside the configuration, or a systemd credential', () => {
    const passwordOf = (content, env = {}) => readCredentials(load(content, { env }).mqtt).password;
    const env = { CREDENTIALS_DIRECTORY: join(folder, 'credentials') };
    mkdirSync(env.CREDENTIALS_DIRECTORY);
    writeFileSync(join(folder, 'secret'), '\ufeff from file \r\n');
    writeFileSync(join(folder, 'credentials', 'mqtt_password'), 'usual');
    writeFileSync(join(folder, 'credentials', 'other'), 'named');
    expect(passwordOf('mqtt: { url: "tof:p%40ss:1@broker" }')).to.equal('p@ss:1');
    expect(passwordOf('mqtt: { password_file: secret }')).to.equal(' from file ');
    expect(passwordOf('mqtt: { password_file: secret }', { TOF2MQTT_MQTT_PASSWORD: 'env' })).to.equal('env');
    expect(passwordOf('', env)).to.equal('usual');
    expect(passwordOf('mqtt: { password_file: other }', env)).to.equal('named');
    writeFileSync(join(folder, 'credentials', 'mqtt_password'), '\n');
    expect(passwordOf('', env)).to.equal(undefined);
    expect(passwordOf('mqtt: { url: "tof:pass@broker" }', env)).to.equal('pass');
  });

  it('gives a configuration or a ConfigError for any damage to a file', () => {
    const scrap = fc.string({ unit: fc.constantFrom(...'\n\t :-[]{}#&*!|>"\',0a~é\0'), maxLength: 4 });
    const damaged = fc.property(fc.nat(CLEAN.length), fc.nat(12), scrap, (at, cut, text) => {
      expect(faultsOf(CLEAN.slice(0, at) + text + CLEAN.slice(at + cut)).join('')).to.not.match(/undefined|\p{Cc}/u);
    });
    fc.assert(damaged, { seed: 1, numRuns: 500 });
  });
});
