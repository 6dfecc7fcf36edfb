// What the guest boots from. The slow parts are kept in a cache, and made again when their recipe changes.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ARCHITECTURES } from '../../packaging/architectures.js';
import { installLibraries } from '../../packaging/libraries.ts';
import { filesIn, npm, run, unpackFromNpm } from '../../packaging/tools.ts';
import { cached } from '../support/cache.ts';
import { scratchFolder } from '../support/cleanup.ts';
import { ROOT } from '../support/tree.ts';

/** The commits of earlier releases: the first had no package. */
export const FIRST_RELEASE = '3a13844';
export const PACKAGED_RELEASE = '559fc8b';
export const SUITES = { arm64: 'trixie', armhf: 'trixie', amd64: 'bookworm' };
const HERE = join(ROOT, 'test/vm');

function system(arch) {
  const sources = filesIn(HERE).filter((name) => /^(system\.sh|overlay|module)/.test(name));
  const recipe = [SUITES[arch], sources.map((name) => [name, readFileSync(join(HERE, name), 'utf8')])];
  return cached(`vm/${arch}/system`, recipe, (folder) =>
    run('bash', [join(HERE, 'system.sh'), arch, ARCHITECTURES[arch].triplet, SUITES[arch], folder]),
  );
}

function builtSourceOf(commit) {
  const source = scratchFolder();
  run('bash', ['-c', `set -o pipefail; git archive ${commit} | tar -x -C "$0"`, source], { cwd: ROOT });
  npm(source, ['ci', '--include=dev', '--ignore-scripts']);
  npm(source, ['run', 'build']);
  return source;
}

/** A folder with the package that an earlier release builds of itself. */
const earlierPackage = (arch) =>
  cached(`vm/${arch}/earlier`, PACKAGED_RELEASE, (folder) => {
    const build = ['--import=tsx', 'packaging/main.ts', '--arch', arch, '--out', folder];
    run(process.execPath, build, { cwd: builtSourceOf(PACKAGED_RELEASE) });
  });

/** A home folder with a Node of its own, and a built clone of the first release. */
function homeWithFirstRelease(arch) {
  const target = ARCHITECTURES[arch];
  return cached(`vm/${arch}/home`, [FIRST_RELEASE, target], (home) => {
    const [source, node, clone] = [builtSourceOf(FIRST_RELEASE), scratchFolder(), join(home, 'tof2mqtt')];
    for (const name of ['package.json', 'dist', 'config', 'systemd']) {
      cpSync(join(source, name), join(clone, name), { recursive: true });
    }
    unpackFromNpm(target.node, node);
    cpSync(join(node, 'bin/node'), join(home, 'node'));
    installLibraries(source, clone, scratchFolder(), target, node);
  });
}

/** Makes a fresh disk, with the package's file in /home/pi, and the earlier release's in /home/pi/earlier. */
export function makeDisk(arch, deb) {
  const [folder, scratch] = [system(arch), scratchFolder()];
  const [root, disk] = [join(scratch, 'root'), join(scratch, 'disk')];
  const home = join(root, 'home/pi');
  run('cp', ['-a', join(folder, 'root'), root]);
  cpSync(homeWithFirstRelease(arch), home, { recursive: true });
  cpSync(earlierPackage(arch), join(home, 'earlier'), { recursive: true });
  cpSync(deb, join(home, basename(deb)));
  run('chown', ['-R', '1000:1000', home]);
  run('chmod', ['700', home]);
  run('mke2fs', ['-q', '-t', 'ext4', '-O', '^has_journal', '-d', root, disk, '2G']);
  rmSync(root, { recursive: true });
  return { disk, kernel: join(folder, 'kernel'), initrd: join(folder, 'initrd') };
}
