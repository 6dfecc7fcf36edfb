// npm run package: builds Debian packages, and prints the paths of their files.
// It is plain JavaScript with no dependency, so that it finds a missing tool before anything is installed or built.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { machine } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { ARCHITECTURES } from './architectures.js';

const NAMES = Object.keys(ARCHITECTURES);
const USAGE = `Usage: npm run package -- [options]
  --arch NAME    ${NAMES.join(', ')}: what "dpkg --print-architecture" prints on the Pi (default: this machine's)
                 all: the three, and their checksums in SHA256SUMS
  --out FOLDER   where the files go (default: here)
  --node FOLDER  carry this unpacked release of Node instead
  --install      install the package on this machine`;

/** A 32-bit system can have a 64-bit kernel, or even a 64-bit Node, so dpkg is asked. */
const native = spawnSync('dpkg', ['--print-architecture'], { encoding: 'utf8' }).stdout?.trim();
/** npm runs its scripts in the clone, wherever the user stands. */
const path = (text) => resolve(process.env.INIT_CWD ?? '.', text);

function readOptions() {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
  const { values } = parseArgs({ options: { arch: text, out: text, node: text, install: flag, help: flag } });
  const { arch = native, out = '.', node, install, help } = values;
  if (help) return { help };
  if (![...NAMES, 'all'].includes(arch)) throw new Error(`There is no package for ${arch ?? 'this machine'}.`);
  if (arch === 'all' && node) throw new Error('--node fits one architecture, not all.');
  if (install && arch !== native) throw new Error(`--install takes this machine's package, not that for ${arch}.`);
  return { arches: arch === 'all' ? NAMES : [arch], out: path(out), node: node && path(node), install };
}

function requireTools({ arches, node, install }) {
  if (parseInt(process.versions.node) < 20)
    throw new Error(`The build needs Node 20 or later, not ${process.version}.`);
  if (install && /^armv[56]/.test(machine()))
    throw new Error('tof2mqtt needs ARMv7 or later, and this is a Pi 1 or Zero.');
  const tools = { make: 'make', python3: 'python3', 'dpkg-deb': 'dpkg', tar: 'tar' };
  if (existsSync(new URL('../.git', import.meta.url))) tools.git = 'git';
  for (const arch of arches) {
    const { triplet } = ARCHITECTURES[arch];
    const compiler = arch === native ? 'g++' : `g++-${triplet.replace('_', '-')}`;
    for (const tool of ['g++', 'gcc', 'strip', 'readelf']) tools[`${triplet}-${tool}`] = compiler;
  }
  const missing = Object.keys(tools).filter((tool) => spawnSync(tool, ['--version']).error);
  const packages = [...new Set(missing.map((tool) => tools[tool]))];
  if (missing.length > 0) throw new Error(`Tools are missing. Run: sudo apt install ${packages.join(' ')}`);
  const lacking = node && ['bin/node', 'include/node', 'LICENSE'].find((name) => !existsSync(join(node, name)));
  if (lacking) throw new Error(`${node} is not an unpacked release of Node: it has no ${lacking}`);
}

/** Standard output is kept for the paths. */
function show(command, ...args) {
  const { status } = spawnSync(command, args, { stdio: ['inherit', 2, 2] });
  if (status !== 0) throw new Error(`"${command} ${args.join(' ')}" failed.`);
}

async function build({ arches, out, node, install }) {
  show(process.execPath, fileURLToPath(new URL('../scripts/setup.js', import.meta.url)));
  (await import('tsx/esm/api')).register();
  const { buildDeb } = await import('./deb.ts');
  const files = arches.map((arch) => {
    console.error(`Building the package for ${arch}.`);
    return buildDeb({ arch, out, node, portable: !install });
  });
  if (arches.length > 1) {
    const line = (file) => `${createHash('sha256').update(readFileSync(file)).digest('hex')}  ${basename(file)}\n`;
    writeFileSync(join(out, 'SHA256SUMS'), files.map(line).join(''));
    files.push(join(out, 'SHA256SUMS'));
  }
  console.log(files.join('\n'));
  // Builds of one release share its number, and apt skips a version that it has.
  if (install)
    show(...(process.getuid() === 0 ? [] : ['sudo']), 'apt-get', 'install', '--reinstall', '--yes', files[0]);
}

let options;
try {
  options = readOptions();
  if (options.help) console.log(USAGE);
  else {
    requireTools(options);
    await build(options);
  }
} catch (error) {
  console.error(options ? error.message : `${error.message}\n${USAGE}`);
  process.exitCode = options ? 1 : 2;
}
