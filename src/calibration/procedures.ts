import { RANGE_GAIN } from '../ranging/histogram.ts';
import { round } from '../ranging/numbers.ts';
import type { Corrections, RangingSetup } from '../ranging/types.ts';
import type { Part } from '../vl53l3cx/boot.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import type { Frame } from '../vl53l3cx/frame.ts';
import type { RefSpadResult } from '../vl53l3cx/ref-spads.ts';
import { DEFAULT_CHIP_SETTINGS, type ChipSettings, type DistanceMode } from '../vl53l3cx/settings.ts';
import type { ChipCalibration } from '../vl53l3cx/start-block.ts';
import { chipCalibrationOf, correctionsOf, type Calibration, type PerTiming } from './calibration.ts';
import { mean, observe, SETTLING_FRAMES, type Observation } from './observation.ts';
import { checkSetup, type Purpose } from './setup-checks.ts';
import { CROSSTALK_TARGET_MM, leastTargetMm, STEPS, type Step } from './steps.ts';

const RUN_FRAMES = SETTLING_FRAMES + 100;
/** Each round corrects what the last one left, on the same frames. */
const OFFSET_ROUNDS = 3;
/** Paper is measured this much too far on purpose, since distances just below zero read as zero. */
const PAPER_LIFT_MM = 100;
/** The greatest error in a fresh run after an offset calibration that is put down to noise. */
const MOST_RESIDUAL_MM = 15;

/** A freshly booted chip that calibration has to itself. */
export interface Bench {
  part: Part;
  /** Only before the first `collect`. */
  characteriseRefSpads(): Promise<RefSpadResult>;
  /** Starts the chip, takes `count` frames, the meaningless first one among them, and stops it. */
  collect(settings: ChipSettings, calibration: ChipCalibration, count: number, onFrame: () => void): Promise<Frame[]>;
}

export interface Request {
  step: Step;
  targetMm: number;
  /** The mode in which a single offset is measured, and the result checked. */
  distanceMode: DistanceMode;
  phasecalPatchPower: number;
  /** From 0 to 1. */
  onProgress(share: number): void;
}

export interface Outcome {
  calibration: Calibration;
  warnings: DriverError[];
  /** Reading minus truth, with the earlier calibration and with the new one. */
  errorMm?: { before: number; after: number };
}

/** One calibration, from the stored data to the new. Its steps share the frames of each mode. */
class Procedure {
  private calibration: Calibration;
  private readonly warnings: DriverError[] = [];
  private readonly runs = new Map<DistanceMode, Frame[]>();
  private readonly modes: readonly DistanceMode[];
  private readonly purpose: Purpose;
  private framesDone = 0;

  constructor(
    private readonly bench: Bench,
    private readonly stored: Calibration,
    private readonly request: Request,
  ) {
    const { step, distanceMode } = request;
    this.calibration = { ...stored };
    this.modes = step === 'offset' || step === 'zero-distance' ? [distanceMode] : bench.part.model.modes;
    this.purpose = STEPS[step].target === 'paper' ? 'paper' : step === 'crosstalk' ? 'crosstalk' : 'offset';
  }

  async run(): Promise<Outcome> {
    const { step, targetMm } = this.request;
    const includes = (part: Step): boolean => step === part || step === 'all';
    if (targetMm < leastTargetMm(step)) {
      const detail = `crosstalk needs its target at ${CROSSTALK_TARGET_MM} mm, and no nearer than ${leastTargetMm(step)}`;
      throw new DriverError('ERROR_INVALID_PARAMS', detail);
    }
    if (includes('ref-spad')) await this.refSpads();
    if (includes('crosstalk')) await this.crosstalk();
    if (includes('offset-per-vcsel')) this.calibration.offset_mm = await this.perTiming((mode) => this.offsets(mode));
    if (step === 'offset' || step === 'zero-distance') {
      this.calibration.offset_mm = round(mean(await this.offsets(this.request.distanceMode)), 10);
    }
    const errorMm = step === 'ref-spad' ? undefined : await this.verify();
    return { calibration: this.calibration, warnings: this.warnings, errorMm };
  }

  private async refSpads(): Promise<void> {
    const { refSpads, warning } = await this.bench.characteriseRefSpads();
    if (refSpads) this.calibration.ref_spads = refSpads;
    if (warning) this.warnings.push(warning);
  }

  private async crosstalk(): Promise<void> {
    const levels: number[] = [];
    const distances = await this.perTiming(async (mode) => {
      const seen = this.observe(await this.framesOf(mode), mode, {});
      checkSetup(seen, this.request.targetMm, 'crosstalk');
      levels.push(seen.crosstalkKcpsPerSpad);
      return seen.windowMm;
    });
    this.calibration.crosstalk = { kcps_per_spad: round(mean(levels), 100), distance_mm: distances };
  }

  private async offsets(mode: DistanceMode): Promise<[number, number]> {
    const frames = await this.framesOf(mode);
    const { crosstalk } = correctionsOf(this.calibration, mode);
    const { targetMm } = this.request;
    let [a, b] = [this.bench.part.trims.offsetMm, this.bench.part.trims.offsetMm];
    for (let round = 0; round < OFFSET_ROUNDS; round++) {
      const seen = this.observe(frames, mode, { crosstalk, offsetMm: [a, b] });
      checkSetup(seen, targetMm, this.purpose);
      a += targetMm - seen.distanceMm - seen.skewMm;
      b += targetMm - seen.distanceMm + seen.skewMm;
    }
    return [a, b];
  }

  /** Tries the old and the new calibration on frames that neither has seen. */
  private async verify(): Promise<Outcome['errorMm']> {
    const { distanceMode: mode, targetMm } = this.request;
    const frames = await this.collect(mode);
    const [before, after] = [this.stored, this.calibration].map((calibration) =>
      this.observe(frames, mode, correctionsOf(calibration, mode)),
    );
    checkSetup(after, targetMm, this.purpose);
    const errorMm = { before: round(before.distanceMm - targetMm, 10), after: round(after.distanceMm - targetMm, 10) };
    if (this.purpose === 'crosstalk' || Math.abs(errorMm.after) <= MOST_RESIDUAL_MM) return errorMm;
    const detail = `the target moved by ${Math.abs(errorMm.after).toFixed(0)} mm on the way. Keep it still until the end`;
    throw new DriverError('WARNING_OFFSET_CAL_SIGMA_TOO_HIGH', detail);
  }

  private async perTiming(measure: (mode: DistanceMode) => Promise<readonly [number, number]>): Promise<PerTiming> {
    const values: PerTiming = {};
    for (const mode of this.modes) {
      const [a, b] = await measure(mode);
      values[mode] = [round(a, 10), round(b, 10)];
    }
    return values;
  }

  private observe(frames: Frame[], distanceMode: DistanceMode, corrections: Corrections): Observation {
    const { fastOsc, offsetMm } = this.bench.part.trims;
    const setup: RangingSetup = {
      distanceMode,
      timingBudgetMs: DEFAULT_CHIP_SETTINGS.timingBudgetMs,
      fastOsc,
      offsetMm,
    };
    if (this.purpose !== 'paper') return observe(frames, setup, corrections);
    const [a, b] = corrections.offsetMm ?? [offsetMm, offsetMm];
    const lift = PAPER_LIFT_MM / RANGE_GAIN;
    const seen = observe(frames, setup, { ...corrections, offsetMm: [a + lift, b + lift] });
    return { ...seen, distanceMm: seen.distanceMm - PAPER_LIFT_MM };
  }

  private async framesOf(mode: DistanceMode): Promise<Frame[]> {
    const frames = this.runs.get(mode) ?? (await this.collect(mode));
    this.runs.set(mode, frames);
    return frames;
  }

  private collect(distanceMode: DistanceMode): Promise<Frame[]> {
    const settings = { ...DEFAULT_CHIP_SETTINGS, distanceMode, phasecalPatchPower: this.request.phasecalPatchPower };
    const total = RUN_FRAMES * (this.modes.length + 1);
    return this.bench.collect(settings, chipCalibrationOf(this.calibration), RUN_FRAMES, () =>
      this.request.onProgress(++this.framesDone / total),
    );
  }
}

/** Runs a step of UM2778 6 or 7 on top of the stored ones, or all in the manual's order. Throws a DriverError. */
export function calibrate(bench: Bench, stored: Calibration, request: Request): Promise<Outcome> {
  return new Procedure(bench, stored, request).run();
}
