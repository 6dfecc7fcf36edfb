import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Architecture } from './architectures.js';
import { filesIn, run } from './tools.ts';

/** The newest symbol versions in the C and C++ libraries of Debian 12, and the packages that promise them. */
const BOOKWORM: Record<string, string> = { GLIBC: '2.36', GLIBCXX: '3.4.30', CXXABI: '1.3.13' };
export const LIBRARY_DEPENDS = ['libc6 (>= 2.36)', 'libstdc++6 (>= 12)', 'libgcc-s1'];

/** Those of the symbol versions in readelf's output that Debian 12 lacks. */
export function tooNew(versionInfo: string): string[] {
  return [...versionInfo.matchAll(/Name: (GLIBC|GLIBCXX|CXXABI)_([\d.]+)/g)]
    .filter(([, library, version]) => version.localeCompare(BOOKWORM[library], 'en', { numeric: true }) > 0)
    .map(([, library, version]) => `${library}_${version}`);
}

/** Strips Node and the addons, and, for a portable package, refuses any that a newer compiler has tied to its system. */
export function finishBinaries(home: string, { triplet }: Architecture, portable: boolean): void {
  for (const name of filesIn(home).filter((name) => name === 'node' || name.endsWith('.node'))) {
    const file = join(home, name);
    run(`${triplet}-strip`, ['--strip-unneeded', '--remove-section=.comment', file]);
    const missing = tooNew(run(`${triplet}-readelf`, ['--version-info', file]));
    if (portable && missing.length > 0)
      throw new Error(`${name} needs ${missing.join(', ')}, which Debian 12 lacks. Build there`);
  }
}

/** The version and processor of an unpacked release of Node, which may not be one that runs here. */
export function describeNode(folder: string): { version: string; cpu: string | undefined } {
  const header = (name: string): string => readFileSync(join(folder, 'include/node', name), 'utf8');
  const parts = header('node_version.h').matchAll(/^#define NODE_(?:MAJOR|MINOR|PATCH)_VERSION (\d+)/gm);
  return {
    version: [...parts].map(([, part]) => part).join('.'),
    cpu: /["']target_arch["']: ["'](\w+)/.exec(header('config.gypi'))?.[1],
  };
}
