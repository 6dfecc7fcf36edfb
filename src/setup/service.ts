import { spawnSync } from 'node:child_process';
import { findDaemon } from '../control/socket.ts';
import { fault, type Finding } from '../doctor/finding.ts';
import { checkDaemon } from '../doctor/running-daemon.ts';
import { messageOf } from '../text/quote.ts';
import { sleep, type Clock } from '../time/clock.ts';

const START_LIMIT_MS = 15_000;
const RETRY_MS = 500;

export function serviceIsActive(): boolean {
  // One that waits to be restarted is "activating", and would take the sensors at any moment.
  const { stdout } = spawnSync('systemctl', ['is-active', 'tof2mqtt.service'], { encoding: 'utf8' });
  return /^activ/.test(stdout ?? '');
}

export function controlService(verb: 'start' | 'stop' | 'restart'): void {
  if (spawnSync('systemctl', [verb, 'tof2mqtt.service'], { stdio: 'ignore' }).status === 0) return;
  throw new Error(`"systemctl ${verb} tof2mqtt" failed. "journalctl -u tof2mqtt" may say why`);
}

/** Stops the service, and sees to it that it runs again however this process ends. */
export function pauseUntilExit(): void {
  process.once('exit', () => {
    try {
      controlService('start');
    } catch (error) {
      console.error(messageOf(error));
    }
  });
  controlService('stop');
}

/** The faults that a daemon which has just been started still has after a while. */
export async function lastingFaults(stateDir: string, clock: Clock): Promise<Finding[]> {
  for (const deadline = clock.now() + START_LIMIT_MS; ; await sleep(clock, RETRY_MS)) {
    const daemon = await findDaemon(stateDir);
    const findings = daemon
      ? await checkDaemon(daemon, clock)
      : [fault('daemon', 'it does not answer. "journalctl -u tof2mqtt" may say why')];
    const faults = findings.filter(({ verdict }) => verdict === 'fault');
    if (faults.length === 0 || clock.now() > deadline) return faults;
  }
}
