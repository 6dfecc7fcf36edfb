import { spawnSync } from 'node:child_process';
import { chmodSync, chownSync, lstatSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { SYSTEM_CONFIG_FILE as CONFIG } from '../config/schema.ts';
import { describeCopy, HOME, PACKAGE_HOME } from './copy.ts';
import { Exit, UsageError } from './exit.ts';

const UNIT = '/etc/systemd/system/tof2mqtt.service';
const USERS = '/etc/sysusers.d/tof2mqtt.conf';
/** What ProtectHome and PrivateTmp hide from the service. */
const HIDDEN = /^\/(home|root|run\/user|tmp|var\/tmp)\//;
const OTHERS = { Read: 0o004, Enter: 0o001 } as const;

interface Places {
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

const shipped = (path: string): string => readFileSync(join(HOME, path), 'utf8');

function run(command: string, ...args: string[]): void {
  const { status, error, stderr } = spawnSync(command, args, { encoding: 'utf8' });
  if (error) throw new Error(`${command} cannot be run (${error.message}). The service needs systemd`);
  if (status !== 0) throw new Error(`"${command} ${args.join(' ')}" failed: ${stderr.trim()}`);
}

function write(path: string, text: string, mode: number): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode });
  chmodSync(path, mode);
}

/** A configuration holds a password, so only root and the service may read it. `installUnit` makes the group. */
export function protectConfig(path: string, root = '/'): void {
  const group = /^tof2mqtt:[^:]*:(\d+):/m.exec(readFileSync(join(root, 'etc/group'), 'utf8'));
  if (!group) throw new Error('the group tof2mqtt is not in /etc/group. Add it with "sudo groupadd -r tof2mqtt"');
  chownSync(path, 0, Number(group[1]));
  chmodSync(path, 0o640);
}

/** A service that is installed already must be able to read its file at the next boot. */
export function openToService(file: string): void {
  try {
    protectConfig(file);
  } catch {
    // There is no service, so the file stays root's alone.
  }
}

/** Makes the service run this copy from the next start, and at boot. */
export function installUnit(root = '/'): void {
  process.umask(0o022);
  if (HOME === PACKAGE_HOME && root === '/') {
    // The package has its own user and unit, which those of an earlier copy would hide.
    run(join(HOME, 'take-over'));
  } else {
    const unit = unitFor(shipped('systemd/tof2mqtt.service'), { node: process.execPath, home: HOME });
    write(join(root, USERS), shipped('systemd/tof2mqtt.sysusers'), 0o644);
    run('systemd-sysusers', `--root=${root}`, 'tof2mqtt.conf');
    write(join(root, UNIT), unit, 0o644);
  }
  run('systemctl', `--root=${root}`, 'reenable', 'tof2mqtt.service');
  if (root === '/') run('systemctl', 'daemon-reload');
}

/** Installs the user, the unit and a first configuration. A second run brings the unit up to date. */
export function installService(options: { root?: string; config?: string }): number {
  if (options.config !== undefined) throw new UsageError(`The service reads ${CONFIG}. Copy your file there.`);
  if (process.getuid?.() !== 0) {
    throw new Error(`install-service needs root. Run: sudo "${process.execPath}" "${process.argv[1]}" install-service`);
  }
  const root = resolve(options.root ?? '/');
  installUnit(root);
  console.log(`The service starts at boot, and runs ${describeCopy()}.`);

  const config = join(root, CONFIG);
  if (lstatSync(config, { throwIfNoEntry: false })) {
    console.log(`${CONFIG} is kept as it is.`);
    if (root === '/') run('systemctl', 'restart', 'tof2mqtt.service');
  } else {
    write(config, shipped('config/one-sensor.yaml'), 0o600);
    protectConfig(config, root);
    console.log(`Edit ${CONFIG}, run "sudo tof2mqtt doctor", and then "sudo systemctl start tof2mqtt".`);
  }
  return Exit.Ok;
}
