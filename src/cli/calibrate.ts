import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { exportText, parseExport, type PerTiming, type Exported } from '../calibration/calibration.ts';
import type { CalibrationReport } from '../calibration/calibrator.ts';
import { instructionsFor, targetMmOf, type Step } from '../calibration/steps.ts';
import type { Config } from '../config/schema.ts';
import { readTextFile } from '../config/text-file.ts';
import type { Owner, SensorInfo } from '../control/protocol.ts';
import { messageOf, quote } from '../text/quote.ts';
import { Exit } from './exit.ts';
import { withOwner } from './owner.ts';

export interface CalibrateOptions {
  distanceMm?: number;
  yes?: boolean;
  file?: string;
  force?: boolean;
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

function printReport({ result, message }: CalibrationReport): number {
  (result === 'failed' ? console.error : console.log)(message);
  return result === 'failed' ? Exit.Failure : Exit.Ok;
}

/** Says what to place where, runs the step, and prints how it went. Without a terminal it asks nothing. */
async function measure(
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

const perTimingText = (values: PerTiming): string =>
  Object.entries(values)
    .map(([mode, [a, b]]) => `${mode} A ${a}, B ${b}`)
    .join('; ');

function describe({ name, uid, factoryOffsetMm, calibration }: SensorInfo): string {
  const { ref_spads: spads, crosstalk, offset_mm: offset } = calibration;
  const offsetText =
    typeof offset === 'object'
      ? `per VCSEL period, in mm: ${perTimingText(offset)}`
      : offset !== undefined && `${offset} mm`;
  return [
    `${name} (chip ${uid})`,
    `Reference SPADs: ${spads ? `${spads.count} at location ${spads.location}, map ${spads.map}` : 'not calibrated'}`,
    `Crosstalk:       ${crosstalk ? `${crosstalk.kcps_per_spad} kcps per SPAD` : 'not calibrated'}`,
    `Offset:          ${offsetText || 'not calibrated'}`,
    `Factory offset:  ${factoryOffsetMm} mm`,
  ].join('\n');
}

function readExport(file: string | undefined): Exported {
  try {
    return parseExport(readTextFile(file === undefined || file === '-' ? 0 : file));
  } catch (cause) {
    throw new Error(`${file ?? 'Standard input'} ${messageOf(cause)}`, { cause });
  }
}

type Action = (owner: Owner, sensor: string, options: CalibrateOptions) => Promise<number>;

/** What `calibrate` does with the stored data. */
const DATA_ACTIONS: Record<string, Action> = {
  async show(owner, sensor) {
    console.log(describe(await owner('info', { sensor })));
    return Exit.Ok;
  },
  async export(owner, sensor, { file }) {
    const info = await owner('info', { sensor });
    if (Object.keys(info.calibration).length === 0) throw new Error(`${info.name} has no calibration to export`);
    if (file === undefined || file === '-') process.stdout.write(exportText(info));
    else writeFileSync(file, exportText(info));
    return Exit.Ok;
  },
  async import(owner, sensor, { file, force }) {
    const { uid, calibration } = readExport(file);
    const info = await owner('info', { sensor });
    if (uid !== info.uid && !force) {
      throw new Error(
        `That calibration is of chip ${quote(uid)}, and ${info.name} is chip ${info.uid}. Offsets differ from chip ` +
          'to chip, so calibrate it, or add --force',
      );
    }
    return printReport(await owner('replace', { sensor, calibration }));
  },
  reset: async (owner, sensor) => printReport(await owner('replace', { sensor })),
};

/** `step` is a step of the calibration, or one of the actions on its data. */
export function calibrate(
  config: Config,
  sensor: string,
  step: string,
  options: CalibrateOptions,
  stop: AbortSignal,
): Promise<number> {
  return withOwner(config, (owner) =>
    step in DATA_ACTIONS
      ? DATA_ACTIONS[step](owner, sensor, options)
      : measure(owner, sensor, step as Step, options, stop),
  );
}
