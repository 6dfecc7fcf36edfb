// Makes a fresh clone ready: installs the packages if they are missing or out of date, and builds if the source is newer.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

process.chdir(join(dirname(process.argv[1]), '..'));

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const npm = (args, env = {}) =>
  spawnSync('npm', args, { stdio: 'inherit', env: { ...process.env, ...env } }).status === 0;

function install() {
  // Node's own headers spare node-gyp a download.
  const prefix = join(dirname(process.execPath), '..');
  const env = existsSync(join(prefix, 'include', 'node', 'node.h')) ? { npm_config_nodedir: prefix } : {};
  const args = ['ci', '--include=dev', '--no-audit', '--no-fund'];
  if (npm(args, env)) return true;
  console.error('Installing without the native packages: the demo runs without them, but real sensors need them.');
  return npm([...args, '--ignore-scripts'], env);
}

const installed =
  existsSync('node_modules/typescript') && modified('node_modules/.package-lock.json') >= modified('package-lock.json');
if (!installed && !install()) process.exit(1);

const newestSource = Math.max(...readdirSync('src', { recursive: true }).map((name) => modified(join('src', name))));
if (modified('dist/cli/main.js') < newestSource && !npm(['run', '--silent', 'build'])) process.exit(1);
