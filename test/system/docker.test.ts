import { copyFileSync, cpSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, startProcess } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { subscribe } from '../support/subscriber.ts';
import { ROOT, succeed } from '../support/tree.ts';

const CHROOT = '--isolation=chroot';

/** What the official Node image has, from Debian's mirror and this machine's Node, registry and certificates. */
async function makeBase(root) {
  const targets = await succeed('apt-get', ['indextargets', '--no-release-info', '--format', '$(REPO_URI)']);
  const mirror = /^.*\/debian\/$/m.exec(targets)[0];
  const quick = ['--dpkgopt=force-unsafe-io', '--dpkgopt=path-exclude=/usr/share/{doc,man,locale}/*'];
  await succeed('mmdebstrap', ['--variant=apt', '--include=libatomic1,passwd', ...quick, 'bookworm', root, mirror]);
  await succeed('chroot', [root, 'useradd', '--uid=1000', '--create-home', 'node']);
  const [from, to] = [dirname(dirname(realpathSync(process.execPath))), join(root, 'usr/local')];
  for (const path of ['bin/node', 'include/node', 'lib/node_modules/npm']) {
    cpSync(join(from, path), join(to, path), { recursive: true, verbatimSymlinks: true });
  }
  symlinkSync('../lib/node_modules/npm/bin/npm-cli.js', join(to, 'bin/npm'));
  const certificates = process.env.NODE_EXTRA_CA_CERTS;
  if (certificates) copyFileSync(certificates, join(to, 'etc/ca.pem'));
  const registry = await succeed('npm', ['config', 'get', 'registry']);
  writeFileSync(join(to, 'etc/npmrc'), `registry=${registry}${certificates ? 'cafile=/usr/local/etc/ca.pem\n' : ''}`);
}

describe('the image that buildah makes from the Dockerfile', function () {
  this.timeout(1_200_000);
  let storage;
  const buildah = async (...args) => (await succeed('buildah', [...storage, ...args])).trim();
  const configOf = async (image) => JSON.parse(await buildah('inspect', '--type=image', image)).Docker.config;

  before(async () => {
    const folder = scratchFolder();
    storage = ['--storage-driver=vfs', `--root=${folder}/images`, `--runroot=${folder}/run`];
    mkdirSync(join(folder, 'base'));
    await makeBase(join(folder, 'base'));
    const base = await buildah('from', 'scratch');
    await buildah('copy', base, join(folder, 'base'), '/');
    await buildah('config', '--env=PATH=/usr/local/bin:/usr/sbin:/usr/bin', base);
    await buildah('commit', '--format=docker', '--rm', base, 'base');
    const build = ['build', CHROOT, '--format=docker', '--pull-never', '--build-arg=NODE_IMAGE=localhost/base'];
    await buildah(...build, '--tag=tof2mqtt', ROOT);
  });
  after(cleanUp);

  it('ranges as its own user with no compiler or dev dependencies, and its health check follows the daemon', async () => {
    const { Entrypoint, Cmd, Healthcheck } = await configOf('tof2mqtt');
    const sensors = [{ name: 'hall', xshut_pin: 17, interrupt_pin: 27 }];
    const board = await startRig({
      gpio: 'cdev',
      sensors: [{ xshut: 17, interrupt: 27, scene: { objects: [{ mm: 620 }] } }],
    });
    const broker = await startMosquitto();
    const client = await subscribe(broker.url);
    const config = configFile({ mqtt: { url: broker.url }, sensors });
    const shared = [board.env.TOF_RIG, dirname(config)];
    await succeed('chown', ['-R', '1000', ...shared]);
    const mounts = [...shared, board.env.LD_PRELOAD].map((path) => `--volume=${path}:${path}`);
    const env = Object.entries({ ...board.env, TOF2MQTT_CONFIG: config }).map((pair) => pair.join('='));
    // As in an engine, all runs share one container and its VOLUME. With a --volume for that too, buildah picks one at random.
    const container = await buildah('from', '--pull-never', 'tof2mqtt');
    const run = (...command) =>
      startProcess('buildah', [...storage, 'run', CHROOT, ...mounts, container, 'env', ...env, ...command]);
    const outcome = (...command) => run(...command).done;

    const found = await outcome('sh', '-c', 'id -un; command -v g++; ls -d node_modules/typescript');
    expect(found.stdout).to.equal('node\n');
    const daemon = run('sh', '-c', 'echo "pid $$"; exec "$@"', 'sh', ...Entrypoint, ...Cmd);
    await client.sees('hall/state', ({ distance_mm, polled }) => Math.abs(distance_mm - 620) < 20 && !polled, 60_000);
    expect(await outcome(...Healthcheck.Test.slice(1))).to.include({ code: 0 });
    process.kill(Number((await daemon.printed(/pid (\d+)/))[1]));
    expect(await daemon.done).to.include({ code: 0 });
    expect(await outcome(...Healthcheck.Test.slice(1))).to.include({ code: 1 });
  });
});
