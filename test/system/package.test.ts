import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, lstatSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { cleanUp, defer, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, startProcess } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { copyOfTree, ROOT, shellEnv, succeed } from '../support/tree.ts';
import { freePort, until } from '../support/wait.ts';

const READING = /\/state +.*\d+ mm/;
const LIMIT_MS = 900_000;

/** Doctor with sysfs pins loads all three native packages. */
async function expectSensorsToWork(bin) {
  const board = await startRig({ sensors: [{ xshut: 17, interrupt: 27 }] });
  const sensors = [{ xshut_pin: 17, interrupt_pin: 27 }];
  const file = configFile({ mqtt: { url: (await startMosquitto()).url }, gpio: { driver: 'sysfs' }, sensors });
  expect(await succeed(bin, ['doctor', '--config', file], { env: board.env })).to.include('interrupts on GPIO27');
}

async function expectInstallToWork(source) {
  const prefix = scratchFolder();
  const env = shellEnv({ npm_config_nodedir: join(dirname(process.execPath), '..') });
  await succeed('npm', ['install', '--global', '--prefix', prefix, source], { env, cwd: prefix });
  const home = join(prefix, 'lib/node_modules/tof2mqtt');
  expect(lstatSync(home).isDirectory()).to.equal(true);
  expect(readFileSync(join(home, 'systemd/tof2mqtt.service'), 'utf8')).to.include('Type=notify');

  const [bin, port] = [join(prefix, 'bin/tof2mqtt'), await freePort()];
  const demo = startProcess(bin, ['demo', '--web-port', port], { cwd: prefix });
  await demo.printed(READING, 60_000);
  expect((await fetch(`http://127.0.0.1:${port}/`)).status).to.equal(200);
  expect((await demo.kill()).code).to.equal(0);
  await expectSensorsToWork(bin);
}

describe('the package, outside the checkout', function () {
  this.timeout(LIMIT_MS);
  afterEach(cleanUp);

  it('runs the demo in a fresh clone, with one build and no download of headers, and then from its packed file', async () => {
    const clone = copyOfTree();
    await succeed('npm', ['pkg', 'set', 'scripts.postbuild=echo built >> builds'], { cwd: clone, env: shellEnv() });
    const noHeaders = { NODEJS_ORG_MIRROR: `http://127.0.0.1:${await freePort()}`, XDG_CACHE_HOME: scratchFolder() };
    const env = { ...process.env, ...shellEnv(noHeaders) };
    // In a process group of its own, since a signal to npm alone does not reach the demo.
    const npm = spawn('npm', ['run', 'demo', '--', '--web-port', '0'], { cwd: clone, env, detached: true });
    const closed = once(npm, 'close');
    const ended = () => npm.exitCode !== null || npm.signalCode !== null;
    const stop = () => (ended() || process.kill(-npm.pid, 'SIGINT'), closed);
    defer(stop);
    let output = '';
    for (const stream of [npm.stdout, npm.stderr]) stream.on('data', (text) => (output += text));
    await until(() => READING.test(output) || ended(), 'the demo', LIMIT_MS);
    await stop();
    expect(READING.test(output), output).to.equal(true);
    await expectSensorsToWork(join(clone, 'dist/cli/tof2mqtt.cjs'));

    const packed = await succeed('npm', ['pack', '--silent'], { cwd: clone, env: shellEnv() });
    expect(readFileSync(join(clone, 'builds'), 'utf8')).to.equal('built\n');
    await expectInstallToWork(join(clone, packed.trim()));
  });

  it("notices the copy that trixie's npm makes of a clone, and names a command that makes it a link", async () => {
    const [clone, prefix] = [copyOfTree(), scratchFolder()];
    cpSync(join(ROOT, 'dist'), join(clone, 'dist'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(clone, 'node_modules'));
    // The dependencies play no part in this, and would take a minute.
    const manifest = JSON.parse(readFileSync(join(clone, 'package.json'), 'utf8'));
    writeFileSync(
      join(clone, 'package.json'),
      JSON.stringify({ ...manifest, dependencies: {}, bundleDependencies: [] }),
    );
    writeFileSync(join(clone, 'package-lock.json'), '{ "packages": {} }');
    const env = shellEnv();
    env.PATH = `${prefix}/bin:${env.PATH}`;
    const npm9 = (...args) => succeed('npx', ['--yes', 'npm@9.2.0', ...args, '--prefix', prefix], { cwd: clone, env });
    const warning = async () => (await startProcess('npm', ['run', 'setup'], { cwd: clone, env }).done).stderr;

    await npm9('install', '-g', '.');
    const text = await warning();
    expect(text).to.include(`does not run this clone, but the copy in ${prefix}/lib/node_modules/tof2mqtt`);
    await npm9(.../sudo npm (.*)/.exec(text)[1].split(' '));
    expect(realpathSync(join(prefix, 'bin/tof2mqtt'))).to.equal(join(clone, 'dist/cli/tof2mqtt.cjs'));
    expect(await warning()).not.to.include('does not run this clone');
  });

  it('runs the demo after a global install from a git URL', async () => {
    const cwd = copyOfTree();
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost'];
    for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'All']])
      await succeed('git', args, { cwd });
    await expectInstallToWork(`git+file://${cwd}`);
  });
});
