import { mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { tooNew } from '../../packaging/binaries.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { BIN, configFile, startProcess } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { ROOT, shellEnv, succeed } from '../support/tree.ts';
import { freePort } from '../support/wait.ts';

const build = (...args) =>
  startProcess('npm', ['run', '--silent', 'package', '--', ...args], { cwd: ROOT, env: shellEnv() }).done;

// Its command runs from where it is unpacked. test/vm runs its service.
describe("the Debian package for this machine's processor", function () {
  this.timeout(900_000);
  let deb, root, command, env;

  before(async () => {
    const folder = scratchFolder();
    const { code, stdout, stderr } = await build('--out', join(folder, 'new'));
    expect(code, stderr).to.equal(0);
    [deb, root] = [stdout.trim(), join(folder, 'some where')];
    await succeed('dpkg-deb', ['--extract', deb, root]);
    // A PATH with no Node on it.
    env = { PATH: join(folder, 'bin') };
    mkdirSync(env.PATH);
    symlinkSync('/usr/bin/readlink', join(env.PATH, 'readlink'));
    command = join(env.PATH, 'tof2mqtt');
    symlinkSync(join(root, 'usr/bin/tof2mqtt'), command);
  });
  after(cleanUp);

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
    const dpkg = (...args) =>
      succeed('dpkg', [`--root=${system}`, '--log=/dev/null', '--force-script-chrootless,depends,unsafe-io', ...args]);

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
    const commands = help.split('Commands:')[1].match(/(?<=^ {2})(?!help)[a-z-]+/gm);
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

  it('would refuse a binary that needs more than Debian 12 has', () => {
    const needs = ['GLIBC_2.4', 'GLIBC_2.36', 'GLIBC_2.38', 'GLIBCXX_3.4.9', 'GLIBCXX_3.4.32', 'CXXABI_1.3.15'];
    const output = needs.map((name) => `  0x0010:   Name: ${name}  Flags: none  Version: 3`).join('\n');
    expect(tooNew(output)).to.deep.equal(['GLIBC_2.38', 'GLIBCXX_3.4.32', 'CXXABI_1.3.15']);
  });
});
