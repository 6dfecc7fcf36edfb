import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** What ProtectHome and PrivateTmp hide from the service. */
const HIDDEN = /^\/(home|root|run\/user|tmp|var\/tmp)\//;
const OTHERS = { Read: 0o004, Enter: 0o001 } as const;

export interface Places {
  node: string;
  /** The folder of package.json. */
  home: string;
}

function quoted(path: string): string {
  if (/[\p{Cc}"'\\$:]/u.test(path))
    throw new Error(`systemd cannot run anything from ${path}. Move it to a plainer path`);
  return `"${path.replaceAll('%', '%%')}"`;
}

/** A package's dependencies can lie beside it, or beside any package that it lies in. */
const withDependencies = (home: string): string => /^.*?\/node_modules(?=\/)/.exec(home)?.[0] ?? home;

/** The folders above `mount` do not count, since systemd makes them anew. */
function requireOpen(path: string, mount: string): void {
  for (let at = path, needed: number = OTHERS.Read; ; at = dirname(at), needed = OTHERS.Enter) {
    if (!(statSync(at).mode & needed)) {
      throw new Error(`${at} is closed to the service's user. Open it with "chmod o+rX", or install somewhere else`);
    }
    if (at === mount) return;
  }
}

/**
 * The unit for this very Node and package. What lies in a home folder, as with nvm or a linked clone, is mounted into
 * the service's empty /home, which also gets past a home folder that is closed to others.
 */
export function unitFor(template: string, { node, home }: Places): string {
  const main = join(home, 'dist', 'cli', 'tof2mqtt.cjs');
  const mounts = [
    [node, node],
    [main, withDependencies(home)],
  ].flatMap(([file, mount]) => {
    requireOpen(file, HIDDEN.test(mount) ? mount : '/');
    return HIDDEN.test(mount) ? `BindReadOnlyPaths=${quoted(mount)}\n` : [];
  });
  const start = `${mounts.join('')}ExecStart=${quoted(node)} ${quoted(main)}`;
  return template.replace('ExecStart=/usr/bin/env tof2mqtt', () => start);
}
