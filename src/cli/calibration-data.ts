import { writeFileSync } from 'node:fs';
import type { PerTiming } from '../calibration/calibration.ts';
import { exportText, parseExport, type Exported } from '../calibration/export-file.ts';
import { readTextFile } from '../config/text-file.ts';
import type { Owner, SensorInfo } from '../control/protocol.ts';
import { messageOf, quote } from '../text/quote.ts';
import { printReport } from './calibrate.ts';
import { Exit } from './exit.ts';

export interface DataOptions {
  file?: string;
  force?: boolean;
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

type Action = (owner: Owner, sensor: string, options: DataOptions) => Promise<number>;

/** What `calibrate` does with the stored data. */
export const DATA_ACTIONS: Record<string, Action> = {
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
