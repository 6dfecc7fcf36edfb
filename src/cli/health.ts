import type { Config } from '../config/schema.ts';
import { findDaemon } from '../control/socket.ts';
import { fault, lineOf } from '../doctor/finding.ts';
import { checkDaemon } from '../doctor/running-daemon.ts';
import { systemClock } from '../time/clock.ts';
import { Exit } from './exit.ts';

/**
 * Asks through the control socket, so it works with the live view off. A missing sensor is shown but does not count:
 * a restart would not bring it back, and would interrupt the others.
 */
export async function health({ state_dir: stateDir }: Config): Promise<number> {
  const daemon = await findDaemon(stateDir);
  const findings = daemon
    ? await checkDaemon(daemon, systemClock)
    : [fault('daemon', `none is running with the state_dir ${stateDir}`)];
  for (const finding of findings) console.log(lineOf(finding));
  return findings[0].verdict === 'ok' ? Exit.Ok : Exit.Failure;
}
