import { spawnSync } from 'node:child_process';
import { chmodSync, chownSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Exit, UsageError } from './exit.ts';
import { unitFor } from './service-unit.ts';

const HOME = resolve(fileURLToPath(import.meta.url), '../../..');
const UNIT = '/etc/systemd/system/tof2mqtt.service';
const USERS = '/etc/sysusers.d/tof2mqtt.conf';
const CONFIG = '/etc/tof2mqtt/config.yaml';

const shipped = (path: string): string => readFileSync(join(HOME, path), 'utf8');

function run(command: string, ...args: string[]): void {
  const { status, error } = spawnSync(command, args, { stdio: 'inherit' });
  if (error) throw new Error(`${command} cannot be run (${error.message}). The service needs systemd`);
  if (status !== 0) throw new Error(`"${command} ${args.join(' ')}" failed. "journalctl -u tof2mqtt" may say why`);
}

function write(path: string, text: string, mode: number): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode });
  chmodSync(path, mode);
}

/** True if there was none. It holds a password, so only root and the service can read it. */
function seedConfig(root: string): boolean {
  const path = join(root, CONFIG);
  if (lstatSync(path, { throwIfNoEntry: false })) return false;
  const group = /^tof2mqtt:[^:]*:(\d+):/m.exec(readFileSync(join(root, 'etc/group'), 'utf8'));
  if (!group) throw new Error('the group tof2mqtt is not in /etc/group. Add it with "sudo groupadd -r tof2mqtt"');
  write(path, shipped('config/one-sensor.yaml'), 0o640);
  chownSync(path, 0, Number(group[1]));
  return true;
}

/** Installs the user, the unit and a first configuration. A second run brings the unit up to date. */
export function installService(options: { root?: string; config?: string }): number {
  if (options.config !== undefined) throw new UsageError(`The service reads ${CONFIG}. Copy your file there.`);
  if (process.getuid?.() !== 0) {
    throw new Error(`install-service needs root. Run: sudo "${process.execPath}" "${process.argv[1]}" install-service`);
  }
  const root = resolve(options.root ?? '/');
  const live = root === '/';
  const unit = unitFor(shipped('systemd/tof2mqtt.service'), { node: process.execPath, home: HOME });

  process.umask(0o022);
  write(join(root, USERS), shipped('systemd/tof2mqtt.sysusers'), 0o644);
  run('systemd-sysusers', `--root=${root}`, 'tof2mqtt.conf');
  const seeded = seedConfig(root);
  write(join(root, UNIT), unit, 0o644);
  run('systemctl', `--root=${root}`, 'enable', 'tof2mqtt.service');
  console.log(`Installed ${UNIT}, which starts at boot.`);
  if (live) run('systemctl', 'daemon-reload');

  if (seeded) {
    console.log(`Edit ${CONFIG}, run "sudo tof2mqtt doctor", and then "sudo systemctl start tof2mqtt".`);
  } else {
    console.log(`${CONFIG} is kept as it is.`);
    if (live) run('systemctl', 'restart', 'tof2mqtt.service');
  }
  return Exit.Ok;
}
