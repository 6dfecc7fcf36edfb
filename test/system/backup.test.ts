import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { stringify } from 'yaml';
import { pack, unpack } from '../../src/archive/tarball.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { BIN, startProcess } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { wiringOf } from '../support/simulation.ts';
import { retainedAt, subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const WIRING = wiringOf(2);
const ZONE = { name: 'sofa', min_mm: 200, max_mm: 450 };

describe('backup and restore', function () {
  this.timeout(120_000);
  let url, client, mountPoint, file;

  /** A Pi with its own host name, machine id and card. Every card is at the same path, and has the same two chips. */
  async function pi(name, config = undefined) {
    const [card, board, idFile] = [scratchFolder(), await startRig({ sensors: WIRING }), join(scratchFolder(), 'id')];
    writeFileSync(idFile, `${randomUUID().replaceAll('-', '')}\n`);
    const configure = (more) => {
      const sensors = WIRING.map((wiring, index) => sensorConfig(['hall', 'den'][index], wiring));
      const all = { state_dir: 'state', web: { enabled: false }, mqtt: { url }, sensors, ...more };
      writeFileSync(join(card, 'config.yaml'), stringify(all), { mode: 0o640 });
    };
    if (config) configure(config);
    const enter = 'hostname $0; mount --bind $1 /etc/machine-id; mount --bind $2 $3; shift 3; exec "$@"';
    const start = (args, options = {}) =>
      startProcess(
        'unshare',
        ['--mount', '--uts', 'sh', '-ec', enter, name, idFile, card, mountPoint, process.execPath, BIN, ...args],
        {
          env: { ...board.env, TOF2MQTT_CONFIG: join(mountPoint, 'config.yaml') },
          ...options,
        },
      );
    const run = (args, options = {}) => start(args, options).done;
    async function succeed(...args) {
      const { code, stdout, stderr } = await run(args);
      expect({ code, stderr }).to.deep.equal({ code: 0, stderr: '' });
      return stdout;
    }
    const files = () =>
      readdirSync(card, { recursive: true })
        .filter((name) => statSync(join(card, name)).isFile())
        .sort()
        .map((name) => [name, readFileSync(join(card, name), 'utf8')]);
    return { card, configure, start, run, succeed, files };
  }

  const retained = async (pattern) => new Map([...(await retainedAt(url))].filter(([topic]) => pattern.test(topic)));
  const entities = () => retained(/^homeassistant\//);
  const DOOR = {
    doorways: [{ name: 'door', outer: 'hall', inner: 'den' }],
    rooms: [{ name: 'study', inside_of: ['door'] }],
  };
  let original;

  before('use a Pi, back it up while it runs, and lose it', async () => {
    ({ url } = await startMosquitto());
    [client, mountPoint, file] = [
      await subscribe(url, { root: 'tof2mqtt/oldpi' }),
      scratchFolder(),
      join(scratchFolder(), 'pi.tar.gz'),
    ];
    const old = await pi('oldpi', { ...DOOR, mqtt: { url, username: 'tof', password_file: 'password' } });
    writeFileSync(join(old.card, 'password'), 'hunter2\n');
    const daemon = old.start([]);
    await client.sees('den/state');
    await client.publish('hall/set/add_zone', JSON.stringify(ZONE));
    await client.publish('den/set/timing_budget_ms', '100');
    await client.publish('room/study/set/count', '3');
    await client.sees('room/study/state', ({ count }) => count === 3);
    await old.succeed('calibrate', 'hall', 'offset');
    expect(await old.succeed('backup', file)).to.include('configuration and the state of oldpi');
    original = {
      calibration: JSON.parse(await old.succeed('calibrate', 'hall', 'export')),
      settings: await retained(/\/settings$/),
      entities: await entities(),
    };
    expect(JSON.stringify([...original.entities])).to.include('sofa');
    expect(daemon.output.stdout).not.to.include('pausing');
    await daemon.kill('SIGKILL');
    await client.sees('availability', 'offline');
  });
  after(cleanUp);

  async function expectAllBack(newPi) {
    await client.sees('hall/state', ({ zones }) => 'sofa' in zones);
    await client.sees('room/study/state', ({ count }) => count === 3);
    await client.sees('den/settings');
    await until(async () => (await retained(/newpi/)).size === 0, 'the end of what the new Pi announced at first');
    expect(await entities()).to.deep.equal(original.entities);
    expect(await retained(/\/settings$/)).to.deep.equal(original.settings);
    expect(JSON.parse(await newPi.succeed('calibrate', 'hall', 'export'))).to.deep.equal(original.calibration);
  }

  it('keeps the file private, and does not overwrite it unasked', async () => {
    expect(statSync(file).mode & 0o777).to.equal(0o600);
    const [bytes, newPi] = [readFileSync(file), await pi('newpi', {})];
    const { code, stderr } = await newPi.run(['backup', file]);
    expect([code, stderr.includes('add --force'), readFileSync(file)]).to.deep.equal([1, true, bytes]);
  });

  it('brings back the entities, zones, calibration and counts on another Pi whose daemon runs under its own name', async () => {
    const newPi = await pi('newpi', {});
    const daemon = newPi.start([]);
    await client.sees('/tof2mqtt/newpi/den/state');
    client.forget();
    const { code, stdout } = await newPi.run(['restore', file], { input: 'y\n' });
    expect([code, stdout.includes('has started again')], stdout).to.deep.equal([0, true]);
    await expectAllBack(newPi);
    expect(statSync(join(newPi.card, 'config.yaml')).mode & 0o777).to.equal(0o640);
    expect(await daemon.kill()).to.include({ code: 0, stderr: '' });
  });

  it('does so on an empty card, from standard input', async () => {
    const newPi = await pi('newpi');
    expect(await newPi.run(['restore', '-', '--yes'], { input: readFileSync(file) })).to.include({ code: 0 });
    expect(statSync(join(newPi.card, 'password')).mode & 0o777).to.equal(0o600);
    client.forget();
    const daemon = newPi.start([]);
    await expectAllBack(newPi);
    await daemon.kill();
  });

  it('leaves the configuration alone with --state-only, and says if it names another id', async () => {
    const newPi = await pi('newpi', { bridge_id: 'mine' });
    const [config] = newPi.files();
    const { code, stderr } = await newPi.run(['restore', file, '--yes', '--state-only']);
    expect([code, stderr.includes('set it to "oldpi"')], stderr).to.deep.equal([0, true]);
    expect(newPi.files().filter(([name]) => !name.startsWith('state/'))).to.deep.equal([config]);
    newPi.configure({});
    const { bridge_id: id, sensors } = JSON.parse(await newPi.succeed('config'));
    expect([id, sensors[0].zones[0].name, sensors[1].timing_budget_ms]).to.deep.equal(['oldpi', 'sofa', 100]);
  });

  it('changes nothing without consent, or for a file that is damaged, foreign, or fails half way', async () => {
    const newPi = await pi('newpi', {});
    mkdirSync(join(newPi.card, 'state/calibration.json'), { recursive: true });
    writeFileSync(join(newPi.card, 'state/settings.json'), '{ "version": 1, "entries": {} }');
    const [bytes, untouched] = [readFileSync(file), newPi.files()];
    const badConfig = await pack((await unpack(bytes)).set('config.yaml', 'sensors: [{ bus: far }]'));
    for (const [args, input, exitCode, words] of [
      [[file], '', 1, 'not confirmed'],
      [[file], 'n\n', 1, 'not confirmed'],
      [['-', '--yes'], bytes.subarray(0, -20), 1, 'damaged or cut short'],
      [['-', '--yes'], await pack(new Map([['notes.txt', 'x']])), 1, 'not a backup'],
      [['-', '--yes'], badConfig, 78, 'sensors[0].bus'],
      [[file, '--yes'], '', 1, 'calibration.json cannot be written'],
    ]) {
      const { code, stderr } = await newPi.run(['restore', ...args], { input });
      expect(stderr).to.include(words).and.include('Nothing was changed');
      expect([code, newPi.files()]).to.deep.equal([exitCode, untouched]);
    }
  });

  it('saves nothing while a state file cannot be read, since the backup would look whole', async () => {
    const [newPi, other] = [await pi('newpi', {}), join(scratchFolder(), 'other.tar.gz')];
    mkdirSync(join(newPi.card, 'state'));
    writeFileSync(join(newPi.card, 'state/calibration.json'), '{');
    expect((await newPi.run(['backup', other])).stderr).to.match(/Nothing was saved.*calibration.json is damaged/);
    rmSync(join(newPi.card, 'state/calibration.json'));
    await newPi.succeed('backup', other);
  });
});
