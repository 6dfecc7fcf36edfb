import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fault, ok, type Finding } from '../doctor/finding.ts';
import { VERSION } from '../text/version.ts';

// A machine can hold a clone, npm's copy of it and the Debian package, all with one version number.

/** Set by scripts/bundle.js, and empty where the source has no git history. */
declare const BUILT_FROM: string | undefined;

/** The folder of this copy's package.json. */
export const HOME = resolve(fileURLToPath(import.meta.url), '../../..');
/** Where the Debian package puts its copy. */
export const PACKAGE_HOME = '/usr/lib/tof2mqtt';

export function describeCopy(): string {
  const commit = typeof BUILT_FROM === 'string' && BUILT_FROM ? ` (commit ${BUILT_FROM})` : '';
  return `tof2mqtt ${VERSION}${commit} in ${HOME}, on Node ${process.versions.node} (${process.execPath})`;
}

/** The copy that a unit starts, from systemd's account of its ExecStart. */
export function homeInCommand(execStart: string): string | undefined {
  if (execStart.includes('path=/usr/bin/tof2mqtt ;')) return PACKAGE_HOME;
  const [, node, command] = /path=(.*?) ; argv\[\]=(.*?)\/dist\/cli\/tof2mqtt\.cjs /.exec(execStart) ?? [];
  return command?.slice(node.length + 1);
}

/** Names this copy, and finds fault with a service that runs another. */
export function checkCopy(): Finding[] {
  const show = ['show', '--value', '--property=ExecStart', 'tof2mqtt.service'];
  const { status, stdout } = spawnSync('systemctl', show, { encoding: 'utf8', timeout: 10_000 });
  const serviceHome = status === 0 ? homeInCommand(stdout) : undefined;
  const findings = [ok('program', describeCopy())];
  if (serviceHome === undefined || serviceHome === HOME) return findings;
  const cure = `To have it run this one: sudo "${process.execPath}" "${process.argv[1]}" install-service`;
  return [...findings, fault('service', `it runs another copy, the one in ${serviceHome}. ${cure}`)];
}
