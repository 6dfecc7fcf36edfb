import { Ranger } from '../ranging/ranger.ts';
import type { RangingSnapshot } from '../ranging/snapshot.ts';
import type { Corrections, Measurement, RangingSetup, Tuning } from '../ranging/types.ts';
import type { Frame } from '../vl53l3cx/frame.ts';
import { correctionsOf, type Calibration } from './calibration.ts';
import { SmudgeDetector, type SmudgeMode } from './smudge.ts';

/** All that decides what a run's frames give. A capture carries it, so that `replay` gives what the daemon gave. */
export interface Recipe extends RangingSetup {
  tuning?: Tuning;
  calibration?: Calibration;
  smudgeCorrection?: SmudgeMode;
}

/** Ranging with calibration and smudge correction, for one set of the chip's settings. */
export class Measurer {
  readonly corrections: Corrections;
  readonly ranger: Ranger;
  private readonly smudge: SmudgeDetector;

  /** With a snapshot it goes on in the middle of a run. */
  constructor(
    readonly recipe: Recipe,
    snapshot?: RangingSnapshot,
  ) {
    this.corrections = correctionsOf(recipe.calibration ?? {}, recipe.distanceMode);
    this.ranger = new Ranger(recipe, recipe.tuning, this.corrections);
    if (snapshot) this.ranger.restore(snapshot);
    const kcps = this.corrections.crosstalk?.kcpsPerSpad ?? 0;
    this.smudge = new SmudgeDetector(recipe.smudgeCorrection ?? 'none', kcps, recipe.timingBudgetMs);
  }

  measure(frame: Frame): Measurement {
    const measurement = this.ranger.measure(frame);
    const kcpsPerSpad = this.smudge.update(measurement);
    if (kcpsPerSpad !== undefined) this.ranger.setCrosstalk({ ...this.ranger.crosstalk, kcpsPerSpad });
    return measurement;
  }
}
