import { existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { tooNew } from '../../packaging/binaries.ts';
import { VERSION } from '../../src/text/version.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { BIN, configFile, startProcess } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { copyOfTree, ROOT, shellEnv, succeed } from '../support/tree.ts';
import { freePort } from '../support/wait.ts';

const npmRun = (script, args, env = shellEnv()) =>
  startProcess('npm', ['run', '--silent', script, '--', ...args], { cwd: ROOT, env }).done;
const build = (...args) => npmRun('package', args);

const dpkgIn = (system, ...args) => [
  `--root=${system}`,
  '--log=/dev/null',
  '--force-script-chrootless,depends,unsafe-io',
  ...args,
];

/** A PATH on which a shell script stands in for one command. */
function pathWith(name, script) {
  const folder = scratchFolder();
  writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return `${folder}:${shellEnv().PATH}`;
}

// Its command runs from where it is unpacked. test/vm runs its service.
describe("the Debian package for this machine's processor", function () {
  this.timeout(900_000);
  let deb, root, command, env, buildLog;

  before(async () => {
    const folder = scratchFolder();
    const withoutApt = shellEnv({ PATH: pathWith('apt-get', 'echo apt-get "$@"') });
    const { code, stdout, stderr } = await npmRun('install-package', ['--out', join(folder, 'new')], withoutApt);
    expect(code, stderr).to.equal(0);
    [deb, root, buildLog] = [stdout.trim(), join(folder, 'some where'), stderr];
    await succeed('dpkg-deb', ['--extract', deb, root]);
    // A PATH with no Node on it.
    env = { PATH: join(folder, 'bin') };
    mkdirSync(env.PATH);
    symlinkSync('/usr/bin/readlink', join(env.PATH, 'readlink'));
    command = join(env.PATH, 'tof2mqtt');
    symlinkSync(join(root, 'usr/bin/tof2mqtt'), command);
  });
  after(cleanUp);

  it('has the number of the release, and is handed to apt by install-package', async () => {
    expect(await succeed('dpkg-deb', ['--field', deb, 'Version'])).to.equal(`${VERSION}\n`);
    expect(await succeed(command, ['--version'], { env })).to.equal(`${VERSION}\n`);
    expect(readFileSync(join(root, 'usr/share/doc/tof2mqtt/CHANGELOG.md'), 'utf8')).to.include(`\n## ${VERSION}\n`);
    expect(buildLog).to.include(`apt-get install --reinstall --yes ${deb}\n`);
  });

  it('refuses an ARMv6 processor before it unpacks anything', async () => {
    const system = scratchFolder();
    mkdirSync(join(system, 'var/lib/dpkg'), { recursive: true });
    const { code, stderr } = await startProcess('dpkg', dpkgIn(system, '--install', deb), {
      env: { PATH: pathWith('uname', 'echo armv6l') },
    }).done;
    expect([code, stderr.includes('needs an ARMv7 or 64-bit processor')], stderr).to.deep.equal([1, true]);
    expect(readdirSync(system)).to.deep.equal(['var']);
  });

  it('says which copy and which Node it is', async () => {
    const { stderr } = await startProcess(command, ['--version'], { env }).done;
    expect(stderr).to.include(`in ${root}/usr/lib/tof2mqtt,`).and.include(`(${root}/usr/lib/tof2mqtt/node)`);
  });

  it('runs the demo, with the libraries and files that lie outside the bundle', async () => {
    const port = await freePort();
    const demo = startProcess(command, ['demo', '--web-port', port, '--log-format', 'pretty'], { env });
    await demo.printed(/\/state +.*\d+ mm/, 120_000);
    for (const path of ['', 'uplot/uPlot.iife.min.js', 'metrics']) {
      expect((await fetch(`http://127.0.0.1:${port}/${path}`)).status, path).to.equal(200);
    }
    expect(readFileSync(`/proc/${demo.child.pid}/environ`, 'utf8').split('\0')).to.include('UV_USE_IO_URING=0');
    expect((await demo.kill()).code).to.equal(0);
  });

  for (const driver of ['cdev', 'sysfs']) {
    it(`reaches a sensor through its own addons, with ${driver} pins`, async () => {
      const board = await startRig({ sensors: [{ xshut: 17, interrupt: 27 }] });
      const sensors = [{ xshut_pin: 17, interrupt_pin: 27 }];
      const file = configFile({ mqtt: { url: (await startMosquitto()).url }, gpio: { driver }, sensors });
      const { stdout } = await startProcess(command, ['doctor', '--config', file], { env: { ...env, ...board.env } })
        .done;
      expect(stdout).to.include('interrupts on GPIO27');
    });
  }

  it('takes over from install-service in a scratch system, and keeps its files at a removal but not a purge', async () => {
    const system = scratchFolder();
    const at = (path) => join(system, path);
    for (const path of ['etc', 'usr/local/bin', 'var/lib/dpkg', 'var/lib/tof2mqtt'])
      mkdirSync(at(path), { recursive: true });
    await succeed(process.execPath, [BIN, 'install-service', '--root', system]);
    symlinkSync(BIN, at('usr/local/bin/tof2mqtt'));
    const kept = ['etc/tof2mqtt/config.yaml', 'var/lib/tof2mqtt/settings.json'];
    for (const path of kept) writeFileSync(at(path), path);
    const expectKept = () => expect(kept.map((path) => readFileSync(at(path), 'utf8'))).to.deep.equal(kept);
    const dpkg = (...args) => succeed('dpkg', dpkgIn(system, ...args));

    expect(await dpkg('--install', deb)).to.include('takes over the service');
    expect(readdirSync(at('usr/local/bin'))).to.deep.equal([]);
    expect(readdirSync(at('etc/systemd/system'))).not.to.include('tof2mqtt.service');
    const wanted = at('etc/systemd/system/multi-user.target.wants/tof2mqtt.service');
    expect(readlinkSync(wanted)).to.equal('/usr/lib/systemd/system/tof2mqtt.service');
    expectKept();
    await dpkg('--remove', 'tof2mqtt');
    expectKept();
    await dpkg('--purge', 'tof2mqtt');
    expect(await succeed('find', [system, '-mindepth', '1', '-name', '*tof2mqtt*'])).to.equal('');
  });

  it('has every command in its manual page', async () => {
    const page = gunzipSync(readFileSync(join(root, 'usr/share/man/man1/tof2mqtt.1.gz'))).toString();
    const help = await succeed(command, ['--help'], { env });
    const commands = help.split(/Commands:|Options:/)[1].match(/(?<=^ {2})(?!help)[a-z-]+/gm);
    expect(page.replaceAll('\\-', '-').match(/(?<=^\.BI? )[a-z-]+/gm)).to.include.members(commands);
  });

  it('has the licence of Node and of every dependency, bundled or not', () => {
    const names = readdirSync(join(root, 'usr/share/doc/tof2mqtt/licenses')).map((name) =>
      name.replace(/-\d+\..*/, ''),
    );
    const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    const expected = Object.keys(dependencies).map((name) => name.replace('@', '').replace('/', '-'));
    expect(names).to.include.members(['node', ...expected]);
  });

  it('is not built for an unknown processor, or with a Node that is none', async () => {
    expect(await build('--arch', 'armel')).to.include({ code: 2 });
    const { code, stderr } = await build('--node', root);
    expect({ code, stderr }).to.deep.equal({
      code: 1,
      stderr: `${root} is not an unpacked release of Node: it has no bin/node\n`,
    });
  });

  it('names every missing tool in a fresh clone, before it installs or builds anything', async () => {
    const [clone, PATH] = [copyOfTree(), scratchFolder()];
    for (const tool of ['dpkg', 'dpkg-deb', 'tar', 'python3']) symlinkSync(`/usr/bin/${tool}`, join(PATH, tool));
    const args = ['packaging/main.js', '--arch', 'all'];
    const { code, stderr } = await startProcess(process.execPath, args, { cwd: clone, env: { PATH } }).done;
    expect(code).to.equal(1);
    expect(stderr).to.match(
      /^Tools are missing. Run: sudo apt install make g\+\+\S* g\+\+-arm-linux-gnueabihf g\+\+\S*\n$/,
    );
    expect(existsSync(join(clone, 'node_modules'))).to.equal(false);
  });

  it('would refuse a binary that needs more than Debian 12 has', () => {
    const needs = ['GLIBC_2.4', 'GLIBC_2.36', 'GLIBC_2.38', 'GLIBCXX_3.4.9', 'GLIBCXX_3.4.32', 'CXXABI_1.3.15'];
    const output = needs.map((name) => `  0x0010:   Name: ${name}  Flags: none  Version: 3`).join('\n');
    expect(tooNew(output)).to.deep.equal(['GLIBC_2.38', 'GLIBCXX_3.4.32', 'CXXABI_1.3.15']);
  });
});
