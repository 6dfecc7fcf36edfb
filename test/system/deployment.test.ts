import {
  chmodSync,
  cpSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { parse } from 'yaml';
import { unitFor } from '../../src/cli/install-service.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { BIN, runProgram, startProcess } from '../support/program.ts';
import { ROOT, succeed } from '../support/tree.ts';

const SHIPPED_UNIT = join(ROOT, 'systemd/tof2mqtt.service');
const UNIT = 'etc/systemd/system/tof2mqtt.service';
const CONFIG = 'etc/tof2mqtt/config.yaml';
const text = (...path) => readFileSync(join(...path), 'utf8');

/** It exits with 0 in spite of a key that it does not know, so its silence counts too. */
async function expectVerified(unit) {
  const { code, stdout, stderr } = await startProcess('systemd-analyze', ['verify', unit]).done;
  expect({ code, output: stdout + stderr }).to.deep.equal({ code: 0, output: '' });
}

/** A system with the groups of Raspberry Pi OS. */
function scratchRoot() {
  const root = scratchFolder();
  mkdirSync(join(root, 'etc'));
  writeFileSync(join(root, 'etc/group'), 'root:x:0:\ni2c:x:994:pi\ngpio:x:993:pi\n');
  return root;
}

/** A package with nothing but its entry point. */
function packageAt(home) {
  mkdirSync(join(home, 'dist/cli'), { recursive: true });
  writeFileSync(join(home, 'dist/cli/tof2mqtt.cjs'), '');
  return home;
}

describe('deployment', () => {
  afterEach(cleanUp);

  it('ships a unit that passes systemd-analyze, and is well confined', async () => {
    await expectVerified(SHIPPED_UNIT);
    await succeed('systemd-analyze', ['security', '--offline=true', '--threshold=25', SHIPPED_UNIT]);
  });

  describe('install-service, as root and into a scratch system', () => {
    it('installs the user, the unit and a configuration, and changes nothing the second time', async () => {
      const root = scratchRoot();
      const install = () => succeed(process.execPath, [BIN, 'install-service', '--root', root]);
      expect(await install()).to.include('Edit /etc/tof2mqtt/config.yaml');

      const groups = text(root, 'etc/group');
      expect(groups)
        .to.match(/^i2c:x:994:pi,tof2mqtt$/m)
        .and.match(/^gpio:x:993:pi,tof2mqtt$/m);
      expect(text(root, 'etc/passwd')).to.match(/^tof2mqtt:x:[1-9]\d*:.*nologin$/m);
      const { mode, gid } = statSync(join(root, CONFIG));
      expect(mode & 0o777).to.equal(0o640);
      expect(groups).to.include(`tof2mqtt:x:${gid}:`);
      await succeed(process.execPath, [BIN, 'config', '--config', join(root, CONFIG)]);
      expect(readlinkSync(join(root, 'etc/systemd/system/multi-user.target.wants/tof2mqtt.service'))).to.equal(
        `/${UNIT}`,
      );
      expect(text(root, UNIT)).to.include(`ExecStart="${process.execPath}" "${BIN}" run --config /${CONFIG}\n`);
      await expectVerified(join(root, UNIT));

      writeFileSync(join(root, CONFIG), 'bridge_id: mine\n');
      const contents = () => [UNIT, CONFIG, 'etc/group', 'etc/passwd'].map((path) => text(root, path));
      const before = contents();
      expect(await install()).to.include('is kept');
      expect(contents()).to.deep.equal(before);
    });

    it('names the real package when it is run through a link, and mounts one that the service would not see', async () => {
      const [root, home] = [scratchRoot(), join(scratchFolder(), 'my 100% clone')];
      for (const name of ['package.json', 'dist', 'systemd', 'config']) {
        cpSync(join(ROOT, name), join(home, name), { recursive: true });
      }
      symlinkSync(join(ROOT, 'node_modules'), join(home, 'node_modules'));
      const link = join(scratchFolder(), 'tof2mqtt');
      symlinkSync(join(home, 'dist/cli/tof2mqtt.cjs'), link);
      await succeed(process.execPath, [link, 'install-service', '--root', root]);
      const escaped = home.replace('%', '%%');
      expect(text(root, UNIT))
        .to.include(`BindReadOnlyPaths="${escaped}"\n`)
        .and.include(`"${escaped}/dist/cli/tof2mqtt.cjs"`);
      await expectVerified(join(root, UNIT));
    });

    it('refuses --config, which the service would not read', async () => {
      const { code, stderr } = await runProgram(['install-service', '--root', scratchRoot(), '--config', 'mine.yaml']);
      expect(code).to.equal(2);
      expect(stderr).to.include(`/${CONFIG}`);
    });
  });

  describe('the unit for a Node and a package', () => {
    it('mounts a private Node, and the dependencies beside a package', () => {
      const folder = scratchFolder();
      const [node, home] = [join(folder, 'node'), packageAt(join(folder, 'node_modules/tof2mqtt'))];
      writeFileSync(node, '');
      const mounts = unitFor(text(SHIPPED_UNIT), { node, home }).match(/(?<=^BindReadOnlyPaths=).*/gm);
      expect(mounts).to.deep.equal([`"${node}"`, `"${folder}/node_modules"`]);
    });

    it('refuses a package that the service could not read, or systemd not name', () => {
      const unitAt = (home) => () => unitFor(text(SHIPPED_UNIT), { node: process.execPath, home });
      const closed = packageAt(join(scratchFolder(), 'closed'));
      chmodSync(closed, 0o700);
      expect(unitAt(closed)).to.throw(`${closed} is closed to the service's user`);
      expect(unitAt(packageAt(join(scratchFolder(), 'a:b')))).to.throw('plainer path');
    });
  });

  it('gives a container the two devices, and no other privilege', () => {
    const service = parse(text(ROOT, 'compose.yaml')).services.tof2mqtt;
    expect(service.devices).to.deep.equal(['/dev/i2c-1', '/dev/gpiochip0']);
    expect(service).to.deep.include({ cap_drop: ['ALL'], read_only: true });
    expect(service).not.to.have.any.keys('privileged', 'cap_add', 'user', 'network_mode');
  });
});
