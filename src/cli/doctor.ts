import type { Config } from '../config/schema.ts';
import { findDaemon } from '../control/socket.ts';
import { State } from '../daemon/state.ts';
import { withStoredSettings } from '../daemon/stored-settings.ts';
import { examineBroker } from '../doctor/broker.ts';
import { fault, lineOf, unchecked, type Finding } from '../doctor/finding.ts';
import { checkHardware } from '../doctor/hardware.ts';
import { checkDaemon } from '../doctor/running-daemon.ts';
import { checkStateDir } from '../doctor/state-dir.ts';
import { libc } from '../hardware/libc.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { systemClock as clock } from '../time/clock.ts';
import { checkCopy } from './copy.ts';
import { Exit } from './exit.ts';

const LEFT_TO_THE_DAEMON = unchecked(
  'wiring and bus speed',
  'the daemon has the sensors. Stop it ("sudo systemctl stop tof2mqtt"), and run doctor again',
);

/** Aborts just before SIGINT or SIGTERM ends the process. */
function lastMoment(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      controller.abort();
      process.kill(process.pid, signal);
    });
  }
  return controller.signal;
}

/** Prints a line for each check. The sensors of a running daemon are left alone. */
export async function doctor(config: Config): Promise<number> {
  let faults = 0;
  const report = (...findings: Finding[]): void => {
    for (const finding of findings) console.log(lineOf(finding));
    faults += findings.filter(({ verdict }) => verdict === 'fault').length;
  };

  report(...checkCopy());
  const folder = checkStateDir(config.state_dir);
  report(folder);
  const onDamage = (message: string): void => {
    if (folder.verdict === 'ok') report(fault(folder.subject, message));
  };
  const state = new State(config.state_dir, onDamage, { readOnly: true });

  // A daemon that this user may not ask still holds the locks of its buses.
  const daemon = await findDaemon(config.state_dir).catch(() => undefined);
  let hung = false;
  if (daemon) {
    report(...(await checkDaemon(daemon, clock)), LEFT_TO_THE_DAEMON);
  } else {
    const sensors = config.sensors.map((sensor) => withStoredSettings(state.settings, sensor));
    const board = linuxBoard(config.gpio.driver);
    const hardware = await checkHardware(sensors, board, (bus) => state.addresses.get(`${bus}`), clock, lastMoment());
    report(...hardware.findings);
    hung = hardware.hung;
  }
  report(...(await examineBroker(config)));

  console.log(faults === 0 ? 'No faults found.' : `${faults} ${faults === 1 ? 'fault' : 'faults'} found.`);
  if (hung) libc().exitNow(Exit.Failure);
  return faults === 0 ? Exit.Ok : Exit.Failure;
}
