import type { Histogram } from './histogram.ts';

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
