import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../src/config/load.ts';
import { OUTPUT, PULL_UP } from '../rig/protocol.js';
import { Line } from '../rig/wires.js';
import { cleanUp, defer, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { runProgram, startProgram } from '../support/program.ts';
import { startOwnRig } from '../support/rig.ts';
import { wall } from '../support/simulation.ts';
import { startAedes } from '../support/subscriber.ts';
import { freePort } from '../support/wait.ts';

const sensor = (uid, wires) => ({ part: { uid: `00000000000000a${uid}` }, scene: wall(600), ...wires });

async function bench(sensors, options = {}) {
  const [board, { url }, folder] = [await startOwnRig({ sensors, ...options }), await startAedes(), scratchFolder()];
  const file = join(folder, 'config.yaml');
  const flags = ['--no-service', '--config', file, '--state-dir', join(folder, 'state'), '--mqtt', url];
  return {
    board,
    file,
    setup: (...more) => runProgram(['setup', ...flags, ...more], { env: board.env }),
    wiring: () =>
      loadConfig({ file }).sensors.map(({ bus, xshut_pin, interrupt_pin }) => [bus, xshut_pin, interrupt_pin]),
  };
}

/** Gives the pins that have been requested with a flag since this call. */
function spyOnPins() {
  const [requests, { configure }] = [[], Line.prototype];
  Line.prototype.configure = function (flags, value) {
    requests.push({ pin: this.offset, flags });
    configure.call(this, flags, value);
  };
  defer(() => (Line.prototype.configure = configure));
  return (flag) => [...new Set(requests.filter(({ flags }) => flags & flag).map(({ pin }) => pin))];
}

describe('setup --yes on the modelled board', function () {
  this.timeout(120_000);
  afterEach(cleanUp);

  it('finds sensors and their wires on every bus, and changes nothing the second time', async () => {
    const { setup, wiring, file } = await bench([
      sensor(1, { xshut: 17, interrupt: 27 }),
      sensor(2, { interrupt: 4 }),
      sensor(3, { bus: 3, xshut: 22 }),
    ]);
    const { code, stdout, stderr } = await setup('--yes', '--xshut', '17,22');
    expect([code, stderr]).to.deep.equal([0, '']);
    expect(wiring()).to.have.deep.members([
      [1, 17, 27],
      [1, null, 4],
      [3, 22, null],
    ]);
    expect(stdout).to.match(/sensor 3: (5[89]|6[01])\d mm[^]*Devices & services/);
    const written = readFileSync(file, 'utf8');
    expect(written.match(/^ +use: presence$/gm)).to.have.length(3);
    expect(loadConfig({ file })).to.nested.include({ bridge_id: hostname(), 'web.host': '127.0.0.1' });
    expect((await setup('--yes')).stdout).to.include('needs no change');
    expect(readFileSync(file, 'utf8')).to.equal(written);
    const last = await setup('--yes', '--remove', 'Sensor 3', '--open-live-view');
    expect(last.stdout).to.include(`Its token is ${loadConfig({ file }).web.token}`);
    expect(wiring()).to.have.length(2);
  });

  it('does not take the id of an offline bridge with its host name, and says how to', async () => {
    const { setup, file, board } = await bench([sensor(1)]);
    await setup('--yes');
    const daemon = startProgram(['--config', file, '--web-enabled', 'no'], { env: board.env });
    await daemon.printed(/publishing under/);
    await daemon.printed(/sensor: online/);
    await daemon.kill();
    rmSync(file);
    expect((await setup('--yes', '--state-dir', scratchFolder())).stderr).to.include('If this Pi replaces it');
    expect(loadConfig({ file }).bridge_id).to.match(new RegExp(`^${hostname()}-\\w{4}$`));
  });

  it('drives only the named pin, pulls up only the wire that it found, and writes to no stranger', async () => {
    const options = { routes: { serial: [14, 15] }, strangers: [{ address: 0x20 }, { address: 0x30 }] };
    const { setup, board } = await bench([sensor(1, { xshut: 17, interrupt: 27 })], options);
    const pinsWith = spyOnPins();
    expect((await setup('--yes', '--xshut', 'GPIO17')).code).to.equal(0);
    expect([pinsWith(OUTPUT), pinsWith(PULL_UP)]).to.deep.equal([[17], [27]]);
    expect(board.touchedPins().filter((pin) => [0, 1, 2, 3, 14, 15].includes(pin) || pin > 27)).to.deep.equal([]);
    const written = board.transfers.filter((transfer) => 'write' in transfer).map(({ address }) => address);
    expect(written).to.include(0x29).and.not.include(0x20).and.not.include(0x30);
  });

  it('brings home a sensor that another program left elsewhere, but takes no two without XSHUT', async () => {
    const { setup, board } = await bench([sensor(1), sensor(2)]);
    board.chips[0].registers[1] = 0x2b;
    expect((await setup('--yes')).stderr).to.include('Several sensors stay on');
    board.unplug(1);
    const { stdout, stderr } = await setup('--yes');
    expect(stdout, stderr).to.match(/sensor: \d+ mm/);
  });

  it("gives a multiplexer's overlay line, and with that finds each sensor once", async () => {
    const sensors = [sensor(1, { channel: 0, interrupt: 27 }), sensor(2, { channel: 7 })];
    const { stderr } = await (await bench(sensors, { multiplexer: 0x70 })).setup('--yes');
    const configTxt = stderr.match(/dtoverlay=[^"]+/);
    const { setup, wiring } = await bench(sensors, { multiplexer: 0x70, configTxt });
    expect((await setup('--yes')).code).to.equal(0);
    const [[first]] = wiring();
    expect(wiring()).to.deep.equal([
      [first, null, 27],
      [first + 7, null, null],
    ]);
  });

  it('says what is wrong, and writes nothing', async () => {
    const { setup, file, board } = await bench([
      sensor(1, { xshut: 17, interrupt: 27 }),
      sensor(2, { xshut: 22, interrupt: 23 }),
    ]);
    const fails = async (args, exitCode, pattern) => {
      const { code, stderr } = await setup(...args);
      expect(stderr).to.match(pattern);
      expect([code, existsSync(file)]).to.deep.equal([exitCode, false]);
    };
    await fails([], 2, /no terminal.*--yes/);
    await fails(['--yes', '--xshut', '36'], 2, /not on the header.*write 16/);
    await fails(['--yes', '--remove', 'attic'], 2, /"attic" is no sensor/);
    await fails(['--yes'], 1, /Several sensors answer as one on bus 1[^]*--xshut/);
    board.unplug(1);
    await fails(['--yes', '--mqtt', `127.0.0.1:${await freePort()}`], 1, /nothing listens there/);
    const acl = join(scratchFolder(), 'acl');
    writeFileSync(acl, 'topic readwrite tof2mqtt/#\n');
    const picky = await startMosquitto({ lines: ['allow_anonymous true', `acl_file ${acl}`] });
    await fails(['--yes', '--mqtt', picky.url], 1, /homeassistant\//);
    board.unplug(0);
    await fails(['--yes'], 1, /No sensor was found/);
  });
});
