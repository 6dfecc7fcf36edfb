import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HOME as SOURCE, PACKAGE_HOME } from '../src/cli/copy.ts';
import { VERSION } from '../src/text/version.ts';
import { ARCHITECTURES } from './architectures.js';
import { describeNode, finishBinaries, LIBRARY_DEPENDS } from './binaries.ts';
import { writeDocuments, type Release } from './documents.ts';
import { installLibraries } from './libraries.ts';
import { filesIn, run, unpackFromNpm, write } from './tools.ts';

/** Debian's tools require an address, and the project has none. */
const MAINTAINER = 'The tof2mqtt contributors <nobody@tof2mqtt.invalid>';

const read = (name: string): string => readFileSync(join(SOURCE, name), 'utf8');

function releaseOf(): Release {
  const inGit = existsSync(join(SOURCE, '.git'));
  const date = inGit ? new Date(run('git', ['log', '-1', '--format=%cI'], { cwd: SOURCE }).trim()) : new Date();
  return { version: VERSION.replace('-', '~'), date, maintainer: MAINTAINER };
}

/** Until `setup` has written a configuration, systemd skips the service instead of failing it. */
const packagedUnit = (): string =>
  read('systemd/tof2mqtt.service')
    .replace(/^#.*/, '# An upgrade of the package replaces this unit.')
    .replace('[Unit]\n', '$&Documentation=man:tof2mqtt(1)\nConditionPathExists=/etc/tof2mqtt/config.yaml\n')
    .replace('/usr/bin/env tof2mqtt', '/usr/bin/tof2mqtt');

function writeProgram(root: string): void {
  const names = ['dist', 'config', 'systemd'].flatMap((folder) =>
    filesIn(join(SOURCE, folder)).map((name) => join(folder, name)),
  );
  for (const name of ['package.json', ...names]) {
    write(join(root, PACKAGE_HOME, name), readFileSync(join(SOURCE, name)));
  }
  write(join(root, PACKAGE_HOME, 'take-over'), read('packaging/debian/take-over'), 0o755);
  write(join(root, 'usr/bin/tof2mqtt'), read('packaging/debian/tof2mqtt'), 0o755);
  write(join(root, 'usr/lib/systemd/system/tof2mqtt.service'), packagedUnit());
  write(join(root, 'usr/lib/sysusers.d/tof2mqtt.conf'), read('systemd/tof2mqtt.sysusers'));
  write(join(root, 'usr/share/lintian/overrides/tof2mqtt'), read('packaging/debian/lintian-overrides'));
  mkdirSync(join(root, 'etc/tof2mqtt'), { recursive: true });
}

function writeControl(root: string, arch: string, { version, maintainer }: Release): void {
  const files = filesIn(root);
  const md5 = (name: string): string =>
    createHash('md5')
      .update(readFileSync(join(root, name)))
      .digest('hex');
  const fields = {
    Package: 'tof2mqtt',
    Version: version,
    Architecture: arch,
    Maintainer: maintainer,
    'Installed-Size': files.reduce((sum, name) => sum + Math.ceil(statSync(join(root, name)).size / 1024), 0),
    Depends: [...LIBRARY_DEPENDS, ...ARCHITECTURES[arch].depends, 'systemd'].join(', '),
  };
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\n`);
  write(join(root, 'DEBIAN/control'), lines.join('') + read('packaging/debian/control'));
  write(join(root, 'DEBIAN/md5sums'), files.map((name) => `${md5(name)}  ${name}\n`).join(''));
  for (const name of ['preinst', 'postinst', 'prerm', 'postrm']) {
    write(join(root, 'DEBIAN', name), read(`packaging/debian/${name}`), 0o755);
  }
}

interface DebOptions {
  arch: string;
  out: string;
  node?: string;
  /** It must run on Debian 12, whatever this machine is. */
  portable: boolean;
}

function buildIn(work: string, options: DebOptions): string {
  const { arch, out, node = join(work, 'node') } = options;
  const target = ARCHITECTURES[arch];
  const [root, release] = [join(work, 'root'), releaseOf()];
  const home = join(root, PACKAGE_HOME);
  process.umask(0o022);
  mkdirSync(out, { recursive: true });

  if (options.node === undefined) unpackFromNpm(target.node, node);
  const { version, cpu } = describeNode(node);
  if (cpu !== target.cpu) throw new Error(`The Node in ${node} is for ${cpu}, and ${arch} needs ${target.cpu}`);
  write(join(home, 'node'), readFileSync(join(node, 'bin/node')), 0o755);
  const runtime = { name: 'node', version, licence: 'MIT', notice: readFileSync(join(node, 'LICENSE'), 'utf8') };

  const bundled = JSON.parse(read('dist/bundled.json')) as string[];
  const libraries = installLibraries(SOURCE, home, join(work, 'libraries'), target, node, bundled);
  finishBinaries(home, target, options.portable);
  writeProgram(root);
  writeDocuments(SOURCE, root, release, [runtime, ...libraries]);
  writeControl(root, arch, release);

  const file = join(out, `tof2mqtt_${release.version}_${arch}.deb`);
  // xz would save a few MB, and take several times as long to unpack on a small processor.
  run('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z6', '--build', root, file]);
  return file;
}

/** Builds a package from the built clone, and gives the path of its file. */
export function buildDeb(options: DebOptions): string {
  const work = mkdtempSync(join(tmpdir(), 'tof2mqtt-package-'));
  try {
    return buildIn(work, options);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
