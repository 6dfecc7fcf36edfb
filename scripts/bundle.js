// Joins the compiled program and its JavaScript libraries into the one file that `bin` names. Loading them as some 400
// files takes twice as long and more memory, which on a Pi Zero is seconds.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

// --git-dir keeps git from describing a repository that merely lies above a copy of the source.
const described = spawnSync('git', ['--git-dir=.git', 'describe', '--always', '--dirty'], { encoding: 'utf8' });
const commit = described.stdout?.trim() ?? '';

// mqtt loads WebSockets and SOCKS for every connection, which costs 3 MB. This loads each when it is first called.
const lazyTransports = {
  name: 'lazy-transports',
  setup(bundler) {
    const folder = 'node_modules/mqtt/build/lib/connect';
    bundler.onResolve({ filter: /^\.\/(ws|socks)$/ }, ({ path, resolveDir }) =>
      resolveDir.endsWith(folder) ? { path, namespace: 'lazy' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      resolveDir: folder,
      contents: `exports.__esModule = true;
        for (const name of ['default', 'streamBuilder']) exports[name] = (...args) => require('${path}.js')[name](...args);`,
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
  lineLimit: 160,
  // Most daemons never load these.
  external: ['aedes', 'pino-pretty', 'prom-client'],
  // Code finds the package's files from its own URL, so the bundle lies as deep in dist/ as the modules that do so.
  define: { 'import.meta.url': 'bundleUrl', BUILT_FROM: JSON.stringify(commit) },
  banner: { js: `'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
  plugins: [lazyTransports],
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
