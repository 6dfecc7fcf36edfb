import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import fc from 'fast-check';
import { parse } from 'yaml';
import { ConfigError } from '../../src/config/section.ts';
import { loadConfig } from '../../src/config/load.ts';

const CLEAN = `mqtt:
  url: broker.local
  username: tof
  password: secret # mine
state_dir: /state
sensors:
  - name: "hall"
    xshut_pin: 17 # the blue wire
    zones:
      - { name: door, min_mm: 300, max_mm: 1200 }
`;

const load = (text, env = {}) => loadConfig({ file: 'config.yaml', text, env });

function faultsOf(text, env = {}) {
  try {
    load(text, env);
    return [];
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.lines.map((line) => line.replace('config.yaml, ', ''));
  }
}

describe('a pasted or hand-typed configuration', () => {
  for (const [how, text] of Object.entries({
    'one tab as indent': CLEAN.replace('  username', '\tusername'),
    'a tab for each level': CLEAN.replace(/^( {2})+/gm, (indent) => '\t'.repeat(indent.length / 2)),
    'a tab and then spaces': CLEAN.replace(/^ {2}/gm, '\t'),
    'a tab after a key': CLEAN.replace('username: ', 'username:\t'),
    'a no-break space after a colon': CLEAN.replace('password: ', 'password:\u00a0'),
    'a no-break space before a colon': CLEAN.replace('mqtt:', 'mqtt\u00a0:'),
    'no-break spaces at the ends of lines': CLEAN.replaceAll('\n', '\u00a0\n'),
    'only no-break spaces': CLEAN.replaceAll(' ', '\u00a0'),
    'zero-width spaces': CLEAN.replace('username: ', '\u200busername: \u200b'),
    'a Markdown fence': `\`\`\`yaml\n${CLEAN}\`\`\`\n`,
    'half a fence': `${CLEAN}\`\`\``,
    'a fenced part': `${CLEAN.replace('sensors:', '~~~ yml\nsensors:')}~~~\n`,
  })) {
    it(`is read with ${how}`, () => expect(load(text)).to.deep.equal(load(CLEAN)));
  }

  it('is read with any of its spaces made odd', () => {
    const spaces = fc.infiniteStream(fc.constantFrom(' ', ' ', '\u00a0', '\u202f', '\u3000'));
    const same = fc.property(spaces, (stream) => {
      expect(load(CLEAN.replace(/ /g, () => stream.next().value))).to.deep.equal(load(CLEAN));
    });
    fc.assert(same, { seed: 1, numRuns: 60 });
  });

  it('keeps odd spaces inside a value or in quotes', () => {
    for (const [typed, password] of [
      ['a\u00a0b', 'a\u00a0b'],
      ['"\u00a0a:\u00a0#b\u00a0"', '\u00a0a:\u00a0#b\u00a0'],
      ["'```'", '```'],
    ]) {
      expect(load(CLEAN.replace('secret', typed)).mqtt.password).to.equal(password);
      expect(load(`mqtt: { password: ${typed} }`).mqtt.password).to.equal(password);
    }
  });

  it('keeps its line numbers', () => {
    expect(faultsOf(`\`\`\`\n${CLEAN.replace('  username', '\tusrname')}\`\`\``)[0]).to.match(/^line 4: mqtt.usrname/);
  });

  const ZONE = 'sensors:\n  - name: a\n    zones:\n      - name: z\n        max_mm: 900\n';
  for (const [text, message, cured] of [
    [`${ZONE}\toff_delay_s: 5`, /^line 6: is indented with a tab.*Use spaces/, `${ZONE}    off_delay_s: 5`],
    ['mqtt:\n  password: #hunter2', /^line 2: mqtt.password starts with #.*quotes/, 'mqtt:\n  password: "#hunter2"'],
    ['web:\n  token: #hunter2', /^line 2: web.token starts with #/, 'web:\n  token: "#hunter2"'],
    ['mqtt:\n  password: “hunter2”', /^line 2: has curly quotes/, 'mqtt:\n  password: "hunter2"'],
    ['// mine\n{"mqtt": {}}', /^line 1: has a comment that starts with a slash/, '# mine\n{"mqtt": {}}'],
  ]) {
    it(`gets the one message ${message}, whose cure works`, () => {
      expect(faultsOf(text)).to.have.length(1);
      expect(faultsOf(text)[0]).to.match(message).and.not.contain('hunter2');
      expect(faultsOf(cured)).to.be.empty;
    });
  }

  it('may have a comment in place of a value', () => {
    expect(load('mqtt:\n  password: # none yet\nsensors:\n  - xshut_pin: #17').mqtt.password).to.equal(null);
    expect(load('mqtt:\n  password: #old', { TOF2MQTT_MQTT_PASSWORD: 'new' }).mqtt.password).to.equal('new');
  });
});

describe('compose.yaml', () => {
  const { environment } = parse(readFileSync('compose.yaml', 'utf8')).services.tof2mqtt;
  const envWith = (id) =>
    Object.fromEntries(
      Object.entries(environment).map(([name, text]) => [name, text.replace(/\$\{BRIDGE_ID.*\}/, id)]),
    );

  it('makes BRIDGE_ID the bridge_id, unless the configuration gives one', () => {
    expect(load('', envWith('attic')).bridge_id).to.equal('attic');
    expect(load('bridge_id: mine', envWith('attic')).bridge_id).to.equal('mine');
    expect(faultsOf('', envWith('+'))[0]).to.match(/^TOF2MQTT_DEFAULT_BRIDGE_ID: bridge_id must be a name/);
  });
});
