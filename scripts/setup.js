// Makes a clone ready: installs the packages if they are missing or out of date, and builds if the source is newer.
// As npm's `prepare` it installs only what the build lacks: a global install from git brings no dev dependencies.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, statSync, unlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';

process.chdir(join(dirname(process.argv[1]), '..'));

// A packed copy has no source, and the npm that is started below runs `prepare` in its turn.
if (!existsSync('src') || process.env.TOF2MQTT_SETTING_UP) process.exit(0);

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

// npm hands its options down in the environment, and these would send the work to another place, or skip it.
const FOREIGN_OPTION = /^npm_config_(global|location|prefix|local_prefix|omit|dry_run|json)$/i;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !FOREIGN_OPTION.test(name)));
env.TOF2MQTT_SETTING_UP = '1';
// Node's own headers spare node-gyp a download.
const nodePrefix = join(dirname(process.execPath), '..');
if (existsSync(join(nodePrefix, 'include', 'node', 'node.h'))) env.npm_config_nodedir ??= nodePrefix;

// Standard output belongs to the caller: `npm pack` prints the name of its file there.
const npm = (...args) => spawnSync('npm', args, { stdio: ['ignore', 2, 2], env }).status === 0;

/**
 * To install from git, npm runs "npm install" in a temporary clone. A global install leaks its --global into that one,
 * which puts a link to the clone where the package is about to be unpacked, and the clone is then deleted.
 * Nothing else has been unpacked there yet, since npm takes a package with `bundleDependencies` before all others.
 */
function removeLinkToClone() {
  const home = join(process.env.npm_config_global_prefix ?? '', 'lib', 'node_modules', 'tof2mqtt');
  if (!existsSync(home) || realpathSync(home) !== process.cwd()) return;
  unlinkSync(home);
  mkdirSync(home);
}

function matchesLockFile() {
  const packagesOf = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});
  const present = packagesOf('node_modules/.package-lock.json');
  return Object.entries(packagesOf('package-lock.json')).every(
    ([path, { version, optional }]) => !path || optional || present[path]?.version === version,
  );
}

const inTemporaryClone = Boolean(process.env._PACOTE_NO_PREPARE_);
if (inTemporaryClone) removeLinkToClone();

const preparing = process.env.npm_lifecycle_event === 'prepare';
const newestSource = Math.max(...readdirSync('src', { recursive: true }).map((name) => modified(join('src', name))));
const built = modified('dist/cli/tof2mqtt.cjs') >= newestSource;
const hasCompiler = existsSync('node_modules/typescript');
const installed = preparing ? built || hasCompiler : hasCompiler && matchesLockFile();

if (!installed) {
  if (!npm('ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund')) process.exit(1);
  if (!inTemporaryClone && !npm('rebuild')) {
    console.error(
      'The native packages were not built. The demo runs without them, but real sensors need them: ' +
        'install build-essential and python3, then run "npm rebuild".',
    );
  }
}
if (!built && !npm('run', '--silent', 'build')) process.exit(1);

/** npm 9 installs a folder as a copy, which no later build reaches. The service would stay as it was, with no word. */
function warnOfOtherCopy() {
  const paths = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'tof2mqtt'));
  const command = paths.find(existsSync);
  const copy = command && /^(.*)\/dist\/cli\/tof2mqtt\.cjs$/.exec(realpathSync(command))?.[1];
  if (!copy || copy === process.cwd()) return;
  console.error(
    `The command ${command} does not run this clone, but the copy in ${copy}. To run this clone:\n` +
      '  sudo npm install -g --install-links=false .\n' +
      '  sudo tof2mqtt install-service',
  );
}
if (process.env.npm_lifecycle_event === 'setup') warnOfOtherCopy();
