import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { tryLock } from '../../src/hardware/libc.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { configFile, startProcess, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { startAedes, subscribe } from '../support/subscriber.ts';

const WIRING = [
  { xshut: 17, interrupt: 27, scene: { objects: [{ mm: 620 }] } },
  { bus: 3, xshut: 22, interrupt: 23, scene: { objects: [{ mm: 1100 }] } },
];

async function started(rig, driver = 'auto', more = []) {
  const board = await startRig({ sensors: WIRING, ...rig });
  const { url } = await startAedes();
  const client = await subscribe(url);
  const sensors = [...WIRING.map((each, index) => sensorConfig('ab'[index], each)), ...more];
  const file = configFile({ mqtt: { url }, gpio: { driver }, sensors });
  const start = (...args) => startProgram(['--config', file, ...args], { env: board.env });
  return { board, client, start, daemon: start() };
}

const exported = async ({ env }) =>
  (await startProcess('ls', ['/sys/class/gpio'], { env }).done).stdout.match(/gpio\d+/g) ?? [];

describe('the real I2C and GPIO libraries, on the modelled board', () => {
  afterEach(cleanUp);

  for (const [model, gpio, pins] of [
    ['pi4', 'both', []],
    ['pi5', 'cdev', []],
    ['pi5', 'sysfs', ['gpio588', 'gpio593', 'gpio594', 'gpio598']],
  ]) {
    it(`range two buses on interrupts on a ${model} with ${gpio} GPIO, and free the pins`, async () => {
      const { board, client, daemon } = await started({ model, gpio });
      expect(await client.sees('a/state', ({ distance_mm: mm }) => Math.abs(mm - 620) < 20)).to.include({
        polled: false,
      });
      expect(await client.sees('b/state', ({ distance_mm: mm }) => Math.abs(mm - 1100) < 20)).to.include({
        polled: false,
      });
      expect(await exported(board)).to.have.members(pins);
      expect(await daemon.kill()).to.include({ code: 0, stderr: '' });
      expect(await exported(board)).to.be.empty;
    });
  }

  it('explain a missing bus and a missing GPIO interface', async () => {
    const { client } = await started({ gpio: 'sysfs' }, 'cdev', [{ name: 'c', bus: 7 }]);
    await client.sees('a/state', ({ fault }) => /no \/dev\/gpiochipN/.test(fault));
    await client.sees('c/state', ({ fault }) => /\/dev\/i2c-7 does not exist. Enable I2C/.test(fault));
  });

  it('take over the pins that a killed run left exported', async () => {
    const { client, daemon, start } = await started({}, 'sysfs');
    await client.sees('b/availability', 'online');
    await daemon.kill('SIGKILL');
    await client.sees('availability', 'offline');
    await start('--gpio-driver', 'auto').printed(/b: online.*on interrupts/);
  });

  it('fall back to polling when something else unexports the interrupt pin', async () => {
    const { board, client, daemon } = await started({}, 'sysfs');
    await client.sees('a/availability', 'online');
    await startProcess('sh', ['-c', 'echo 539 > /sys/class/gpio/unexport'], { env: board.env }).done;
    await client.sees('a/state', ({ polled }) => polled);
    expect((await daemon.kill()).code).to.equal(0);
  });

  it('keep one bus going while another hangs, and do not wait for it at SIGTERM', async () => {
    const { board, client, daemon } = await started({});
    await client.sees('b/availability', 'online');
    board.hangBus(3_600_000, 3);
    await client.sees('b/availability', 'offline');
    board.setScene(0, { objects: [{ mm: 400 }] });
    await client.sees('a/state', ({ distance_mm: mm }) => Math.abs(mm - 400) < 20);
    expect((await daemon.kill()).code).to.equal(0);
  });

  it('give a file to one holder at a time', () => {
    const path = join(scratchFolder(), 'bus');
    const [first, second] = [openSync(path, 'w'), openSync(path, 'w')];
    expect([tryLock(first), tryLock(second)]).to.deep.equal([true, false]);
    closeSync(first);
    expect(tryLock(second)).to.equal(true);
    closeSync(second);
  });
});
