import { createInterface } from 'node:readline/promises';
import { instructionsFor, targetMmOf, type Step } from '../calibration/steps.ts';
import type { Owner } from '../control/protocol.ts';
import type { CalibrationReport } from '../daemon/calibrator.ts';
import { Exit } from './exit.ts';

export interface CalibrateOptions {
  distanceMm?: number;
  yes?: boolean;
}

async function waitForEnter(signal: AbortSignal): Promise<void> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const closed = new AbortController();
  terminal.on('close', () => closed.abort());
  try {
    await terminal.question('Press Enter when it is in place. ', { signal: AbortSignal.any([signal, closed.signal]) });
  } catch (cause) {
    throw new Error('\nCancelled. The stored calibration is unchanged', { cause });
  } finally {
    terminal.close();
  }
}

/** One line that counts up on a terminal, and a line for each quarter elsewhere. */
function progressPrinter(): (share: number) => void {
  const { isTTY } = process.stdout;
  const step = isTTY ? 1 : 25;
  let shown = 0;
  return (share) => {
    const percent = Math.floor((100 * share) / step) * step;
    if (percent <= shown) return;
    shown = percent;
    process.stdout.write(isTTY ? `\rMeasuring: ${percent} %` : `Measuring: ${percent} %\n`);
  };
}

export function printReport({ result, message }: CalibrationReport): number {
  (result === 'failed' ? console.error : console.log)(message);
  return result === 'failed' ? Exit.Failure : Exit.Ok;
}

/** Says what to place where, runs the step, and prints how it went. Without a terminal it asks nothing. */
export async function calibrate(
  owner: Owner,
  sensor: string,
  step: Step,
  { distanceMm, yes }: CalibrateOptions,
  signal: AbortSignal,
): Promise<number> {
  const { name, uid, calibrationDistanceMm } = await owner('info', { sensor });
  console.log(`Calibrating ${name} (chip ${uid}).`);
  console.log(instructionsFor(step, targetMmOf(step, distanceMm, calibrationDistanceMm)));
  if (process.stdin.isTTY && process.stdout.isTTY && !yes) await waitForEnter(signal);
  const report = await owner('calibrate', { sensor, step, distanceMm }, { onUpdate: progressPrinter(), signal });
  if (process.stdout.isTTY) console.log();
  return printReport(report);
}
