import type { Frame } from '../vl53l3cx/frame.ts';
import { AMBIENT_CODE, MODES } from '../vl53l3cx/modes.ts';
import { timingsOf, type Timing } from '../vl53l3cx/timing.ts';
import { modulo } from './numbers.ts';
import type { Corrections, RangingSetup } from './types.ts';

/** Light in air, there and back. */
const MM_PER_NS = 299.704 / 2;
export const RANGE_GAIN = 1987 / 2048;
const PHASE_STEPS = 2048;
/** The chip's signal rates are counts over this many times the exposure: the width set for the VCSEL, in bins. */
export const VCSEL_WIDTH = 2.5;
/** Timing B's period is this much longer than timing A's in every mode. */
export const PERIOD_DIFFERENCE_BINS = 4;
/** The longest period, and a cell for ambient light. */
export const MAX_CELLS = 25;
/** The chip exposes this many bins at a time. */
export const GROUP_BINS = 4;
export const MAX_GROUPS = 6;

/** The newest frame of one timing, with its repeated bins folded into one VCSEL period. */
export class Histogram {
  /** 0 for timing A, 1 for timing B. */
  readonly parity: number;
  readonly periodBins: number;
  readonly periodMm: number;
  readonly binMm: number;
  readonly exposureUs: number;
  /** The phase bins, then one cell for the bins that hold ambient light alone, if the timing has any. */
  readonly cells: number;
  /** How many of a frame's bins fall into each cell. */
  readonly exposures = new Float64Array(MAX_CELLS);
  /** The mean count of those bins. */
  readonly counts = new Float64Array(MAX_CELLS);
  /** The phase of the chip's reference, in bins. */
  referenceBins = NaN;
  /** The same before wrapping, so that it holds for both timings. */
  zeroBins = NaN;
  /** The counts that a pulse of 1 kcps per SPAD leaves in one exposure. */
  countsPerRate = NaN;
  spads = NaN;
  /** What ranging has found of the ambient light's variance from group to group: the usual, and more in this frame. */
  flicker = 0;
  flash = 0;
  /** What calibration adds to every distance. */
  readonly offsetMm: number;
  private readonly cellOfBin: number[];
  private readonly offsetBins: number;
  private readonly calibrationVcselStart: number;

  constructor(setup: RangingSetup, timing: Timing, parity: number, offsetMm: number) {
    this.parity = parity;
    this.periodBins = timing.periodBins;
    this.binMm = timing.binNs * MM_PER_NS * RANGE_GAIN;
    this.periodMm = this.periodBins * this.binMm;
    this.exposureUs = timing.exposureUs;
    this.offsetMm = offsetMm * RANGE_GAIN;
    this.offsetBins = this.offsetMm / this.binMm;
    this.calibrationVcselStart = MODES[setup.distanceMode].calibrationVcselStart;
    this.cellOfBin = timing.sequence.flatMap((code) =>
      [0, 1, 2, 3].map((bin) => (code === AMBIENT_CODE ? timing.periodBins : 4 * code + bin)),
    );
    this.cells = Math.max(...this.cellOfBin) + 1;
    for (const cell of this.cellOfBin) this.exposures[cell]++;
  }

  load(frame: Frame): void {
    const { counts, exposures, cellOfBin } = this;
    counts.fill(0);
    for (let bin = 0; bin < cellOfBin.length; bin++) {
      counts[cellOfBin[bin]] += frame.bins[bin] / exposures[cellOfBin[bin]];
    }
    this.zeroBins = frame.referencePhase / PHASE_STEPS + frame.vcselStart - this.calibrationVcselStart;
    this.referenceBins = modulo(this.zeroBins, this.periodBins);
    this.spads = frame.effectiveSpads;
    this.countsPerRate = (frame.effectiveSpads / 1000) * VCSEL_WIDTH * this.exposureUs;
  }

  /** Where a return from a distance falls, in bins and before wrapping. */
  phaseOf(mm: number): number {
    return this.referenceBins - this.offsetBins + mm / this.binMm;
  }

  /** The one distance within a period from `leastMm` on whose return falls at a phase. */
  distanceOf(phase: number, leastMm: number): number {
    return leastMm + modulo((phase - this.phaseOf(leastMm)) * this.binMm, this.periodMm);
  }

  /** How far the return from one distance falls behind that from another, the short way round the period. */
  wrappedGapMm(oneMm: number, otherMm: number): number {
    return modulo(oneMm - otherMm + this.periodMm / 2, this.periodMm) - this.periodMm / 2;
  }
}

/** The highest of the bins whose light can stray into a bin: itself, the next, and for the tail the two before. */
export function highestAround(counts: Float64Array, bin: number, periodBins: number): number {
  const before = (bin || periodBins) - 1;
  const early = Math.max(counts[before], counts[(before || periodBins) - 1]);
  return Math.max(early, counts[bin], counts[bin + 1 === periodBins ? 0 : bin + 1]);
}

/** Empty histograms for timings A and B. */
export function histogramsOf(setup: RangingSetup, { offsetMm }: Corrections): Histogram[] {
  return timingsOf(setup.distanceMode, setup.timingBudgetMs, setup.fastOsc).map(
    (timing, parity) => new Histogram(setup, timing, parity, offsetMm?.[parity] ?? setup.offsetMm),
  );
}

/** The chip switches SPADs off to hold the total rate near 40 Mcps. A mean above this is not light. */
const MAX_MCPS = 400;
/** The reference drifts with temperature, by far less than this from one frame to the next. */
const MAX_REFERENCE_STEP_MM = 50;

/** Keeps frames that cannot be true away from the tracks. One is needed for each timing. */
export class Screening {
  /** The last frame that was accepted has overruled the reference of the earlier ones. */
  overruled = false;
  private trustedMm = NaN;
  private lastMm = NaN;

  constructor(private readonly histogram: Histogram) {}

  /** Judges the frame that the histogram holds. */
  accepts(): boolean {
    const { counts, cells, exposureUs, countsPerRate, referenceBins, binMm } = this.histogram;
    let total = 0;
    for (let cell = 0; cell < cells; cell++) total += counts[cell];
    if (countsPerRate === 0 || total / cells > MAX_MCPS * exposureUs) return false;

    // A reference that has jumped is believed once a second frame agrees with it.
    const referenceMm = referenceBins * binMm;
    this.overruled = this.isFar(referenceMm, this.trustedMm);
    const jumped = this.overruled && this.isFar(referenceMm, this.lastMm);
    this.lastMm = referenceMm;
    if (!jumped) this.trustedMm = referenceMm;
    return !jumped;
  }

  private isFar(mm: number, fromMm: number): boolean {
    return Math.abs(this.histogram.wrappedGapMm(mm, fromMm)) > MAX_REFERENCE_STEP_MM;
  }
}
