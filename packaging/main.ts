// npm run package: builds the Debian package, and prints the path of its file.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { messageOf } from '../src/text/quote.ts';
import { ARCHITECTURES } from './architectures.ts';
import { buildDeb } from './deb.ts';

const native = Object.keys(ARCHITECTURES).find((arch) => ARCHITECTURES[arch].cpu === process.arch);
/** npm runs its scripts in the clone, wherever the user stands. */
const path = (text: string): string => resolve(process.env.INIT_CWD ?? '.', text);

function requireTools(arch: string): void {
  const { triplet } = ARCHITECTURES[arch];
  const compiler = arch === native ? 'g++' : `g++-${triplet.replace('_', '-')}`;
  const packages = { [`${triplet}-g++`]: compiler, make: 'make', python3: 'python3', 'dpkg-deb': 'dpkg' };
  const missing = Object.entries(packages).filter(([tool]) => spawnSync(tool, ['--version']).error);
  if (missing.length === 0) return;
  throw new Error(`Tools are missing. Run: sudo apt install ${missing.map(([, name]) => name).join(' ')}`);
}

const program = new Command('npm run package --')
  .description('Build the Debian package.')
  .addOption(
    new Option('--arch <name>', 'what "dpkg --print-architecture" prints on the Pi')
      .choices(Object.keys(ARCHITECTURES))
      .default(native)
      .makeOptionMandatory(),
  )
  .option('--out <folder>', 'where the file goes', path, path('.'))
  .option('--node <folder>', 'carry this unpacked release of Node instead', path)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();
const options = program.opts<{ arch: string; out: string; node?: string }>();

const work = mkdtempSync(join(tmpdir(), 'tof2mqtt-package-'));
try {
  requireTools(options.arch);
  const lacking = ['bin/node', 'include/node', 'LICENSE'].find(
    (name) => options.node && !existsSync(join(options.node, name)),
  );
  if (lacking) throw new Error(`${options.node} is not an unpacked release of Node: it has no ${lacking}`);
  console.log(buildDeb(work, options));
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  rmSync(work, { recursive: true, force: true });
}
