import type { Config } from '../config/schema.ts';
import { checkup } from '../doctor/checkup.ts';
import { checkCopy } from './copy.ts';
import { Exit } from './exit.ts';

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

/** Prints a line for each check. */
export async function doctor(config: Config): Promise<number> {
  const { faults } = await checkup(config, { findings: checkCopy(), onLine: console.log, stop: lastMoment() });
  return faults === 0 ? Exit.Ok : Exit.Failure;
}
