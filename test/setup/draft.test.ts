import { chmodSync, copyFileSync, lstatSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { text } from '../../src/config/formats.ts';
import { Draft, enterGivenKeys } from '../../src/setup/draft.ts';
import { enterWiring } from '../../src/setup/wiring.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { ROOT } from '../support/tree.ts';

function draftOf(content = undefined) {
  const file = join(scratchFolder(), 'config.yaml');
  if (content !== undefined) writeFileSync(file, content);
  return new Draft(file);
}

const chip = (bus, xshut_pin, interrupt_pin) => ({ bus, xshut_pin, interrupt_pin });

const EDITED = `# Mine
mqtt:
  url: mqtt://127.0.0.1:1 # the attic
  username: tof
  password: 007

sensors:
  # By the stairs
  - name: Hall
    address: 0x31
    xshut_pin: GPIO17
    zones:
      - { name: Door, max_mm: 1200 } # measured
`;

describe("setup's draft of the configuration", () => {
  afterEach(cleanUp);

  it('changes only what is set, and keeps comments and spellings', () => {
    const draft = draftOf(EDITED);
    draft.set(['mqtt', 'url'], 'mqtt://127.0.0.1:2');
    enterWiring(draft, [chip(1, 17, 27)], [17]);
    expect(draft.text).to.equal(`${EDITED.replace('0.1:1', '0.1:2')}    interrupt_pin: 27\n`);
  });

  it('writes no file that needs no change', async () => {
    const draft = draftOf('sensors:\n    -   {name: a,    bus: 1}\n');
    enterWiring(draft, [chip(1, null, null)], []);
    expect(await draft.save()).to.equal(false);
  });

  it('gives the daemon any password as it was typed, in YAML and in JSON', () => {
    const awkward = fc.constantFrom(
      'null',
      '~',
      '007',
      '#a',
      'a #b',
      '*x',
      '!secret',
      ' a ',
      'a: b',
      '<<',
      '- a',
      'a\u00a0b',
      '```',
    );
    const password = fc.oneof(awkward, fc.string({ unit: 'binary' }), fc.string()).filter((typed) => text.parse(typed));
    const drafts = [draftOf(), draftOf('{"mqtt": {"url": "a"}}'), draftOf('mqtt: { url: a }')];
    const survives = (typed) => {
      for (const draft of drafts) {
        draft.set(['mqtt', 'password'], typed);
        expect(draft.config().mqtt.password).to.equal(typed);
      }
      expect(JSON.parse(drafts[1].text).mqtt.password).to.equal(typed);
    };
    fc.assert(fc.property(password, survives), { seed: 1, numRuns: 40 });
  });

  it('fills in any file that the daemon takes', () => {
    for (const content of [
      '# Only a comment\n',
      'mqtt: # later\nsensors: []\n',
      'mqtt: ~\nsensors: null\n',
      '{}',
      '\ufeffbridge_id: a\r\n',
      '```yaml\nmqtt:\n\tusername: a\n```\n',
    ]) {
      const draft = draftOf(content);
      draft.set(['mqtt', 'url'], 'mqtt://b');
      draft.set(['mqtt', 'password_file'], null);
      enterWiring(draft, [chip(1, null, 27)], []);
      const { mqtt, sensors } = draft.config();
      expect([mqtt.url, sensors[0].interrupt_pin], content).to.deep.equal(['mqtt://b', 27]);
      expect(draft.text).to.include(/#.*/.exec(content)?.[0] ?? '');
    }
  });

  it('takes the unedited sample for no file', () => {
    const { file } = draftOf();
    copyFileSync(join(ROOT, 'config/one-sensor.yaml'), file);
    expect(new Draft(file).config().mqtt.password).to.equal(null);
  });

  it('closes a new file to others, and keeps the mode of an old one and a link to it', async () => {
    const draft = draftOf();
    draft.set(['bridge_id'], 'a');
    await draft.save();
    expect(statSync(draft.file).mode & 0o777).to.equal(0o600);
    chmodSync(draft.file, 0o640);
    const link = join(dirname(draft.file), 'link.yaml');
    symlinkSync(draft.file, link);
    const again = new Draft(link);
    again.set(['bridge_id'], 'b');
    await again.save();
    expect([statSync(link).mode & 0o777, lstatSync(link).isSymbolicLink()]).to.deep.equal([0o640, true]);
    expect(readFileSync(draft.file, 'utf8')).to.include('bridge_id: b');
  });

  it("enters flags and variables, and a URL's login in place of the file's", () => {
    const draft = draftOf(EDITED);
    enterGivenKeys(draft, { 'mqtt.url': 'mqtt://new:p%40ss@b', state_dir: 'here' }, { TOF2MQTT_WEB_PORT: '81' });
    const { mqtt, state_dir, web } = draft.config();
    expect(mqtt).to.include({ url: 'mqtt://b', username: 'new', password: 'p@ss' });
    expect([state_dir, web.port]).to.deep.equal([join(process.cwd(), 'here'), 81]);
    expect(() => enterGivenKeys(draft, { 'web.port': 'x' }, {})).to.throw('--web-port');
  });

  it('knows a listed sensor by its wires, adds new ones, and keeps those that are missing', () => {
    const draft = draftOf('sensors: [{name: a, interrupt_pin: 5}, {name: b, xshut_pin: 22}, {name: sensor 1, bus: 3}]');
    const { added, warnings } = enterWiring(draft, [chip(1, 24, 25), chip(1, 22, 23), chip(1, 17, 5)], [17, 22, 24]);
    expect(
      draft.config().sensors.map(({ name, xshut_pin, interrupt_pin }) => [name, xshut_pin, interrupt_pin]),
    ).to.deep.equal([
      ['a', 17, 5],
      ['b', 22, 23],
      ['sensor 1', null, null],
      ['sensor 2', 24, 25],
    ]);
    expect(added).to.deep.equal([3]);
    expect(warnings.join()).to.match(/^sensor 1 was not found/);
  });

  it('keeps a pin whose wire may be loose, unless the user no longer names it', () => {
    const draft = draftOf('sensors: [{name: a, xshut_pin: 17, interrupt_pin: 27}]');
    expect(enterWiring(draft, [chip(1, null, null)], [17]).warnings.join()).to.include('no interrupt on GPIO27');
    expect(draft.config().sensors[0]).to.include({ xshut_pin: 17, interrupt_pin: 27 });
    enterWiring(draft, [chip(1, null, 27)], []);
    expect(draft.config().sensors[0]).to.include({ xshut_pin: null, interrupt_pin: 27 });
  });
});
