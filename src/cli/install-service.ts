import { spawnSync } from 'node:child_process';
import { chmodSync, chownSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { SYSTEM_CONFIG_FILE as CONFIG } from '../config/system-file.ts';
import { describeCopy, HOME, PACKAGE_HOME } from './copy.ts';
import { Exit, UsageError } from './exit.ts';
import { unitFor } from './service-unit.ts';

const UNIT = '/etc/systemd/system/tof2mqtt.service';
const USERS = '/etc/sysusers.d/tof2mqtt.conf';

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
