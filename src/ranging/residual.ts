import { AMBIENT, type Fit } from './fit.ts';
import { Gaussian } from './gaussian.ts';
import { GROUP_BINS, highestAround, MAX_CELLS, type Histogram } from './histogram.ts';
import { square } from './numbers.ts';

/** A box matches a pulse only roughly, so a little less evidence than starts a track is worth a fit. */
export const WORTH_FITTING = 11;
/** A sharp pulse covers two or three bins, and a slanted surface about six. */
const BOX_BINS = [2, 3, 6];
export const SHARP_BOXES = 2;
/** Most surfaces are sharp, so a broad box must do better by this much. */
const BROAD_HANDICAP = 3;
/** Errors of shape do not average out: up to this share of a pulse's height can stay in the bins around it. */
const CLUTTER = 0.015;

/** The most likely place for a pulse that the fit lacks. */
export class Lead {
  /** In sigmas, squared. */
  evidence = NaN;
  phase = NaN;
  bins = 0;
  broad = false;
  readonly rate = new Gaussian();
}

/** What the fits of one timing left unexplained, summed over frames. Each bin is in kcps per SPAD. */
export class Residuals {
  private readonly sums = new Float64Array(MAX_CELLS);
  private readonly weights = new Float64Array(MAX_CELLS);
  private readonly variances = new Float64Array(MAX_CELLS);
  private readonly clutter = new Float64Array(MAX_CELLS);

  clear(): void {
    this.sums.fill(0);
    this.weights.fill(0);
    this.variances.fill(0);
  }

  /** Holds what a model and the groups' offsets leave of one frame. A pulse shows in that however unsteady the light. */
  set(histogram: Histogram, fit: Fit, model: Float64Array): void {
    for (let bin = 0; bin < histogram.periodBins; bin++) {
      this.sums[bin] = this.weights[bin] = this.variances[bin] = 0;
      const residual = histogram.counts[bin] - model[bin] - fit.groups.offsets[bin];
      this.addBin(histogram, fit, model, bin, residual, fit.weights[bin]);
    }
  }

  /**
   * Adds what a fit leaves of a frame, and keeps the share `keep` of the earlier ones. The groups' offsets stay in, as
   * more noise: flicker averages out over frames, and a faint, deep surface that passed for it does not.
   */
  add(histogram: Histogram, fit: Fit, keep: number): void {
    const { counts, exposures, periodBins } = histogram;
    for (let bin = 0; bin < periodBins; bin++) {
      this.sums[bin] *= keep;
      this.weights[bin] *= keep;
      this.variances[bin] *= keep * keep;
      const weight = 1 / (1 / fit.weights[bin] + (GROUP_BINS * fit.groups.variance) / exposures[bin]);
      this.addBin(histogram, fit, fit.model, bin, counts[bin] - fit.model[bin], weight);
    }
  }

  /** Slides boxes around the period, as a matched filter. A box must be higher than `ripple`. */
  search(periodBins: number, ripple: number, lead: Lead, boxes = BOX_BINS.length): Lead {
    lead.evidence = 0;
    if (this.allEvidence(periodBins) < WORTH_FITTING) return lead;
    for (let first = 0; first < periodBins; first++) {
      let sum = 0;
      let weight = 0;
      let variance = 0;
      let clutter = 0;
      for (let width = 1, box = 0, bin = first; box < boxes; width++) {
        sum += this.sums[bin];
        weight += this.weights[bin];
        variance += this.variances[bin];
        clutter = Math.max(clutter, this.clutter[bin]);
        if (++bin === periodBins) bin = 0;
        if (width < BOX_BINS[box]) continue;
        box++;
        const noise = variance + square(clutter * weight);
        const evidence = (sum * sum) / noise - (box > SHARP_BOXES ? BROAD_HANDICAP : 0);
        if (sum <= ripple * weight || evidence <= lead.evidence) continue;
        lead.evidence = evidence;
        lead.phase = first + width / 2;
        lead.bins = width;
        lead.broad = box > SHARP_BOXES;
        lead.rate.set((width * sum) / weight, square(width / weight) * noise);
      }
    }
    return lead;
  }

  private addBin(
    { periodBins, countsPerRate }: Histogram,
    { values }: Fit,
    model: Float64Array,
    bin: number,
    residual: number,
    weight: number,
  ): void {
    this.sums[bin] += weight * countsPerRate * residual;
    this.weights[bin] += weight * square(countsPerRate);
    this.variances[bin] += weight * square(countsPerRate);
    this.clutter[bin] = (CLUTTER * (highestAround(model, bin, periodBins) - values[AMBIENT])) / countsPerRate;
  }

  /** No box has more evidence than all the raised bins have apart, which in most frames spares the search. */
  private allEvidence(periodBins: number): number {
    let evidence = 0;
    for (let bin = 0; bin < periodBins; bin++) {
      if (this.sums[bin] > 0) evidence += square(this.sums[bin]) / this.variances[bin];
    }
    return evidence;
  }
}
