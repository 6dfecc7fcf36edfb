// Joins the compiled program and its JavaScript libraries into the one file that `bin` names. Loading them as some 400
// files takes twice as long and more memory, which on a Pi Zero is seconds.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

// --git-dir keeps git from describing a repository that merely lies above a copy of the source.
const described = spawnSync('git', ['--git-dir=.git', 'describe', '--always', '--dirty'], { encoding: 'utf8' });
const commit = described.stdout?.trim() ?? '';

const lazy = (file) => `exports.__esModule = true;
  for (const name of ['default', 'streamBuilder']) exports[name] = (...args) => require('${file}')[name](...args);`;

// What mqtt and its libraries get in place of the modules that they ask for.
const STAND_INS = {
  // It loads WebSockets and SOCKS for every connection, which costs 3 MB. These load each when it is first called.
  './ws': lazy('./ws.js'),
  './socks': lazy('./socks.js'),
  // A copy of Node's streams, and timers, both for browsers.
  'readable-stream': `module.exports = require('node:stream');`,
  'worker-timers': '',
  // Even when it prints nothing, it makes a tenth of the daemon's garbage.
  debug: `module.exports = process.env.DEBUG ? require('debug/src/node.js') : () => () => {};`,
};

const standIns = {
  name: 'stand-ins',
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ path, resolveDir }) =>
      Object.hasOwn(STAND_INS, path) && /node_modules\/(mqtt|mqtt-packet|number-allocator|bl)(\/|$)/.test(resolveDir)
        ? { path, namespace: 'stand-in' }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'stand-in' }, ({ path }) => ({
      resolveDir: 'node_modules/mqtt/build/lib/connect',
      contents: STAND_INS[path],
    }));
  },
};

const { metafile } = await build({
  entryPoints: ['dist/cli/main.js'],
  outfile: 'dist/cli/tof2mqtt.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20',
  // Names stay, so that a stack trace can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 160,
  // Most daemons never load these.
  external: ['aedes', 'pino-pretty', 'prom-client'],
  // Code finds the package's files from its own URL, so the bundle lies as deep in dist/ as the modules that do so.
  define: { 'import.meta.url': 'bundleUrl', BUILT_FROM: JSON.stringify(commit) },
  banner: { js: `'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
  plugins: [standIns],
  logLevel: 'warning',
  metafile: true,
});

// One character beyond Latin-1 makes V8 keep the whole source at two bytes each. esbuild escapes all but those in patterns.
const wide = /.*[\u0100-\uffff].*/.exec(readFileSync('dist/cli/tof2mqtt.cjs', 'utf8'));
if (wide) throw new Error(`Write the wide characters of this pattern as \\u escapes: ${wide[0]}`);

// The Debian package leaves out the libraries that the bundle holds.
const bundled = Object.keys(metafile.inputs).flatMap(
  (path) => /node_modules\/((@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? [],
);
writeFileSync('dist/bundled.json', JSON.stringify([...new Set(bundled)]));
