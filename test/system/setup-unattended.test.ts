import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../src/config/load.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { runProgram } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { wall } from '../support/simulation.ts';
import { startAedes } from '../support/subscriber.ts';
import { freePort } from '../support/wait.ts';

const sensor = (uid, wires) => ({ part: { uid: `00000000000000a${uid}` }, scene: wall(600), ...wires });

async function bench(sensors, options = {}) {
  const [board, { url }, folder] = [await startRig({ sensors, ...options }), await startAedes(), scratchFolder()];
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

describe('setup --yes on the modelled board', () => {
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
    expect((await setup('--yes')).stdout).to.include('needs no change');
    expect(readFileSync(file, 'utf8')).to.equal(written);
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
    await fails(['--yes'], 1, /Several sensors answer as one on bus 1[^]*--xshut/);
    board.unplug(1);
    await fails(['--yes', '--mqtt', `127.0.0.1:${await freePort()}`], 1, /nothing listens there/);
    board.unplug(0);
    await fails(['--yes'], 1, /No sensor was found/);
  });
});
