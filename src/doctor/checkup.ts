import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Config } from '../config/schema.ts';
import type { Owner } from '../control/protocol.ts';
import { findDaemon } from '../control/socket.ts';
import { State } from '../storage/state.ts';
import { withStoredSettings } from '../config/stored-settings.ts';
import { inShell } from '../hardware/advice.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { systemClock as clock } from '../time/clock.ts';
import { examineBroker } from './broker.ts';
import { fault, lineOf, ok, unchecked, type Finding } from './finding.ts';
import { checkHardware } from './hardware.ts';
import { checkDaemon } from './running-daemon.ts';

const STATE_DIR_ADVICE: Record<string, string> = {
  EACCES: 'it is closed to this user. Use sudo if it belongs to the service, or choose another state_dir',
  EROFS: 'its file system is read-only. Mount a writable one there, or choose another state_dir',
  ENOSPC: 'the disk is full. Free some space',
  ENOTDIR: 'a file is in the way. Remove it, or choose another state_dir',
};

/** A missing folder is not made: under sudo it would become root's. */
function checkStateDir(folder: string): Finding {
  let nearest = folder;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    const probe = mkdtempSync(join(nearest, '.tof2mqtt-doctor-'));
    try {
      writeFileSync(join(probe, 'probe'), 'probe');
    } finally {
      rmSync(probe, { recursive: true });
    }
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    return fault(
      'state_dir',
      `${folder} cannot be written: ${STATE_DIR_ADVICE[code] ?? `${code}. Choose another state_dir`}`,
    );
  }
  return ok('state_dir', `${folder} can be ${nearest === folder ? 'written' : 'created'}`);
}

export interface CheckupOptions {
  /** For a checkup inside the daemon. Otherwise one is looked for through its control socket. */
  daemon?: Owner;
  /** What the caller has checked itself. These come first. */
  findings?: readonly Finding[];
  /** Gets each line as soon as it is known. */
  onLine?: (line: string) => void;
  /** Lets go of the pins at once. */
  stop?: AbortSignal;
}

/** All of doctor's checks, with a line of text for each. The sensors of a running daemon are left alone. */
export async function checkup(config: Config, options: CheckupOptions = {}): Promise<{ text: string; faults: number }> {
  const result = { text: '', faults: 0 };
  const say = (line: string): void => {
    result.text += `${line}\n`;
    options.onLine?.(line);
  };
  const report = (...findings: Finding[]): void => {
    findings.map(lineOf).forEach(say);
    result.faults += findings.filter(({ verdict }) => verdict === 'fault').length;
  };

  const folder = checkStateDir(config.state_dir);
  report(...(options.findings ?? []), folder);
  const onDamage = (message: string): void => {
    if (folder.verdict === 'ok') report(fault(folder.subject, message));
  };
  const state = new State(config.state_dir, onDamage, { readOnly: true });

  // A daemon that this user may not ask still holds the locks of its buses.
  const daemon = options.daemon ?? (await findDaemon(config.state_dir).catch(() => undefined));
  if (daemon) {
    const cure = inShell('. Stop it (the service: "sudo systemctl stop tof2mqtt"), and run doctor again');
    report(
      ...(await checkDaemon(daemon, clock)),
      unchecked('wiring and bus speed', `the daemon has the sensors${cure}`),
    );
  } else {
    const sensors = config.sensors.map((sensor) => withStoredSettings(state.settings, sensor));
    const remembered = (bus: number): number | undefined => state.addresses.get(`${bus}`);
    report(...(await checkHardware(sensors, linuxBoard(config.gpio.driver), remembered, clock, options.stop)));
  }
  report(...(await examineBroker(config)));
  say(`${result.faults || 'No'} ${result.faults === 1 ? 'fault' : 'faults'} found.`);
  return result;
}
