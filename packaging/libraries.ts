import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Architecture } from './architectures.js';
import { filesIn, npm, unpackFromNpm, write } from './tools.ts';

interface Locked {
  version: string;
  integrity: string;
  license?: string;
  dependencies?: Record<string, string>;
}

export interface Library {
  name: string;
  version: string;
  licence: string;
  /** The text of its licence, or for want of one its package.json, which names the licence and the author. */
  notice: string;
}

const RUNS = /\.([cm]?js|json|css|node)$/;
const NEVER_RUNS =
  /(^|\/)\.|^(node_modules|(integration-)?tests?|examples?|bench(marks?)?|docs?|musl_\w+|build\/Release\/[^/]+)\//;

const nameOf = (path: string): string => path.replace(/.*node_modules\//, '');

function noticeIn(folder: string): string {
  const names = readdirSync(folder).filter((name) => /^(licen[cs]e|copying|notice)/i.test(name));
  return (names.length > 0 ? names : ['package.json']).map((name) => readFileSync(join(folder, name))).join('\n');
}

/** The names of the libraries that the program loads from files: those outside its bundle, and all that they need. */
function loadedFromFiles(packages: Record<string, Locked>, bundled: string[]): Set<string> {
  const names = new Set(Object.keys(packages[''].dependencies ?? {}).filter((name) => !bundled.includes(name)));
  for (const name of names) {
    const versions = Object.keys(packages).filter((path) => nameOf(path) === name);
    for (const needed of versions.flatMap((path) => Object.keys(packages[path].dependencies ?? {}))) names.add(needed);
  }
  return names;
}

/**
 * Installs the lock file's libraries in `work`, and compiles their addons for the processor and the Node given.
 * Copies what can run to `home`, but for what is `bundled`.
 */
export function installLibraries(
  source: string,
  home: string,
  work: string,
  arch: Architecture,
  node: string,
  bundled: string[] = [],
): Library[] {
  for (const name of ['package.json', 'package-lock.json']) cpSync(join(source, name), join(work, name));
  npm(work, ['ci', '--omit=dev', '--omit=optional', '--ignore-scripts']);
  const { packages } = JSON.parse(readFileSync(join(work, 'package-lock.json'), 'utf8')) as {
    packages: Record<string, Locked>;
  };

  // koffi comes ready-built, in one optional package for each processor.
  const koffi = `node_modules/@koromix/koffi-linux-${arch.cpu}`;
  const { version, integrity } = packages[koffi];
  rmSync(join(work, 'node_modules/@koromix'), { recursive: true, force: true });
  unpackFromNpm({ spec: `${nameOf(koffi)}@${version}`, integrity }, join(work, koffi));

  const installed = Object.keys(packages).filter((path) => path && existsSync(join(work, path, 'package.json')));
  const addons = installed.filter((path) => existsSync(join(work, path, 'binding.gyp'))).map(nameOf);
  npm(work, ['rebuild', '--ignore-scripts=false', ...addons], {
    npm_config_arch: arch.cpu,
    npm_config_nodedir: node,
    CC: `${arch.triplet}-gcc`,
    CXX: `${arch.triplet}-g++`,
  });

  const loaded = loadedFromFiles(packages, bundled).add(nameOf(koffi));
  return installed.map((path) => {
    const folder = join(work, path);
    const files = loaded.has(nameOf(path)) ? filesIn(folder) : [];
    for (const name of files.filter((name) => RUNS.test(name) && !NEVER_RUNS.test(name))) {
      write(join(home, path, name), readFileSync(join(folder, name)));
    }
    const { version, license = 'see its notice' } = packages[path];
    return { name: nameOf(path), version, licence: license, notice: noticeIn(folder) };
  });
}
