import { EventEmitter } from 'node:events';
import type { SensorConfig } from '../config/sensor-schema.ts';
import type { StateFile } from '../storage/state-file.ts';
import type { Log } from '../text/log.ts';
import { messageOf } from '../text/quote.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import type { DistanceMode } from '../vl53l3cx/settings.ts';
import type { Calibration } from './calibration.ts';
import { calibrate, type Bench, type Outcome } from './procedures.ts';
import { STEPS, targetMmOf, type Step } from './steps.ts';

/** How the last calibration went, as the `calibration` topic carries it. */
export interface CalibrationReport {
  step: Step | 'import' | 'reset' | null;
  result: 'none' | 'running' | 'ok' | 'warning' | 'failed';
  message: string;
  /** The manual's name and number of the error or the first warning. */
  code?: string;
  code_number?: number;
  error_before_mm?: number;
  error_after_mm?: number;
}

/** What a calibrator needs of its sensor. */
export interface CalibrationHost {
  readonly config: SensorConfig;
  readonly distanceMode: DistanceMode;
  /** Throws if the sensor is offline. */
  requireUid(): string;
  lend<T>(work: (bench: Bench) => Promise<T>): Promise<T>;
}

const signed = (mm: number): string => (Number.isNaN(mm) ? 'unknown' : `${mm > 0 ? '+' : ''}${mm.toFixed(1)} mm`);
const codeOf = (error: unknown): Pick<CalibrationReport, 'code' | 'code_number'> =>
  error instanceof DriverError ? { code: error.code, code_number: error.number } : {};

function reportOf(step: Step, { warnings, errorMm }: Outcome): CalibrationReport {
  const sentences = [
    `Calibrated ${STEPS[step].label}.`,
    ...(errorMm ? [`Error before: ${signed(errorMm.before)}, after: ${signed(errorMm.after)}.`] : []),
    ...warnings.map(({ message }) => `Warning: ${message}.`),
  ];
  return {
    step,
    result: warnings.length > 0 ? 'warning' : 'ok',
    message: sentences.join(' '),
    ...codeOf(warnings[0]),
    error_before_mm: errorMm?.before,
    error_after_mm: errorMm?.after,
  };
}

/** Runs and stores one sensor's calibration, for the command line, MQTT and the live view alike. */
export class Calibrator extends EventEmitter<{ report: []; progress: [share: number]; stored: [] }> {
  report: CalibrationReport = { step: null, result: 'none', message: 'No calibration has run since the start.' };

  constructor(
    private readonly host: CalibrationHost,
    private readonly store: StateFile<Calibration>,
    private readonly log: Log,
  ) {
    super();
  }

  get running(): boolean {
    return this.report.result === 'running';
  }

  /** Throws if the file is damaged or newer, since "none" would then be untrue. */
  storedFor(uid: string): Calibration {
    if (this.store.fault) throw new Error(this.store.fault);
    return this.store.get(uid) ?? {};
  }

  /** Never rejects: a failure is a report too, and leaves the stored calibration as it was. */
  run(step: Step, statedMm?: number, signal?: AbortSignal): Promise<CalibrationReport> {
    const { host } = this;
    return this.change(step, `Calibrating ${STEPS[step].label}.`, async (uid) => {
      const stored = this.storedFor(uid);
      const outcome = await host.lend(async (bench) => {
        if (bench.part.uid !== uid) throw new Error('the sensor was exchanged. Start again');
        return calibrate(bench, stored, {
          step,
          targetMm: targetMmOf(step, statedMm, host.config.calibration_distance_mm),
          distanceMode: host.distanceMode,
          phasecalPatchPower: host.config.phasecal_patch_power,
          onProgress: (share) => {
            signal?.throwIfAborted();
            this.emit('progress', share);
          },
        });
      });
      await this.keep(uid, outcome.calibration);
      return reportOf(step, outcome);
    });
  }

  /** Imports a calibration or, with none, goes back to the factory's. */
  replace(calibration: Calibration | undefined): Promise<CalibrationReport> {
    const step = calibration ? 'import' : 'reset';
    return this.change(step, 'Storing the calibration.', async (uid) => {
      await this.keep(uid, calibration);
      return { step, result: 'ok', message: calibration ? 'Imported the calibration.' : 'Removed the calibration.' };
    });
  }

  private async keep(uid: string, calibration: Calibration | undefined): Promise<void> {
    await this.store.commit(uid, calibration);
    this.emit('stored');
  }

  private async change(
    step: CalibrationReport['step'],
    message: string,
    work: (uid: string) => Promise<CalibrationReport>,
  ): Promise<CalibrationReport> {
    if (this.running) return { step, result: 'failed', message: 'Another calibration of this sensor is running.' };
    this.publish({ step, result: 'running', message });
    try {
      return this.publish(await work(this.host.requireUid()));
    } catch (error) {
      const message = `Calibration failed: ${messageOf(error)}. The stored calibration is unchanged.`;
      return this.publish({ step, result: 'failed', message, ...codeOf(error) });
    }
  }

  private publish(report: CalibrationReport): CalibrationReport {
    this.report = report;
    this.log[report.result === 'failed' || report.result === 'warning' ? 'warn' : 'info'](report.message);
    this.emit('report');
    return report;
  }
}
