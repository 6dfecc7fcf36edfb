import { dot, subtract, type Contrast, type Tolerance } from '../difference/contrast.ts';
import type { View } from '../difference/view.ts';
import { GROUP_BINS } from '../ranging/histogram.ts';
import { clamp, square } from '../ranging/numbers.ts';

/** How much light one frame has gained at one distance. */
export interface Gain {
  mm: number;
  sigmas: number;
  /** In kcps a SPAD. */
  rate: number;
  /** In sigmas: the light that the frame has lost from the floor and the walls. It is the same at every distance. */
  shadow: number;
}

/**
 * A lamp on the mains makes a frame's groups of bins differ by a share of the ambient light, and daylight does not. To
 * allow for that costs a faint walker a fifth of their sigmas, so the share is learned, over so many frames.
 */
const Flicker = { Least: 0.01, Most: 0.06, Frames: 40 } as const;
/** The window's own pulse reaches this far. */
const WINDOW_MM = 330;

export const stronger = <T extends { sigmas: number }>(one: T, other: T): T =>
  other.sigmas > one.sigmas ? other : one;

/** A matched filter at each of some places, with nothing averaged and nothing decided. */
export class Gains {
  /** A variance, as a share of the ambient light's square. */
  private flicker = square(Flicker.Most);
  private readonly pulses: Float64Array[];
  /** The variance of each group's ambient light in this frame, and the cells of its timing. */
  private frame = { lamp: 0, first: 0, end: 0 };

  constructor(
    private readonly contrast: Contrast,
    private readonly placesMm: readonly number[],
  ) {
    this.pulses = placesMm.map((mm) => contrast.axis.draw([{ mm, rate: 1 }]));
  }

  of(frame: View, reference: View, tolerance: Tolerance): Gain[] {
    const { contrast, pulses } = this;
    const { starts, zeroBins, binMm } = contrast.axis;
    contrast.prepare(frame, reference, tolerance, true);
    const timing = Number(frame.exposure[1] > 0);
    const [first, end, ambient] = [starts[timing], starts[timing + 1], reference.ambient(timing)];
    const known = reference.rates.map((rate) => rate - ambient);
    const change = frame.rates.map((rate, cell) => rate - reference.rates[cell]);
    const bright = square(Math.max(ambient, frame.ambient(timing)));
    this.frame = { lamp: bright * Math.max(this.flicker, square(Flicker.Least)), first, end };
    if (bright > 0) this.learn(change, bright);

    // The ambient light as a whole can be anything, and the known light may flutter.
    const level = unit(
      this.whiten(
        known.map(() => 1),
        [],
        0,
      ),
    );
    const precision = 1 / Math.sqrt(square(tolerance.gain) + contrast.flutter);
    const nuisances = [level, unit(this.whiten(known, [level], 1, precision))];
    const residual = this.whiten(change, nuisances, 2);
    // A frame that fits badly all over, as when a remote control flashes, has that much more noise.
    const variance = Math.max(dot(residual, residual) / (end - first - 1), 1);
    const match = (rates: Float64Array): [sigmas: number, rate: number] => {
      const effect = this.whiten(rates, nuisances, 3);
      const [along, strength] = [dot(effect, residual), dot(effect, effect)];
      return [along / Math.sqrt(strength * variance) || 0, along / strength || 0];
    };
    const isWindow = (cell: number): boolean => Math.abs(cell - first + 0.5 - zeroBins[timing]) * binMm < WINDOW_MM;
    const [shadow] = match(known.map((rate, cell) => (isWindow(cell) ? 0 : -rate)));
    return this.placesMm.map((mm, at) => {
      const [sigmas, rate] = match(pulses[at]);
      return { mm, sigmas, rate, shadow };
    });
  }

  /** The weighted sum of the rates in the group that starts at a cell, and the sum of its weights. */
  private groupAt(first: number, rates: Float64Array): { sum: number; weight: number } {
    const { weights } = this.contrast;
    const group = { sum: 0, weight: 0 };
    for (let cell = first; cell < first + GROUP_BINS; cell++) {
      group.sum += square(weights[cell]) * rates[cell];
      group.weight += square(weights[cell]);
    }
    return group;
  }

  /** From the variance between the groups' changes, beyond their noise. */
  private learn(change: Float64Array, bright: number): void {
    const { first, end } = this.frame;
    const groups = (end - first) / GROUP_BINS;
    let [sum, weight, squares] = [0, 0, 0];
    for (let cell = first; cell < end; cell += GROUP_BINS) {
      const group = this.groupAt(cell, change);
      [sum, weight, squares] = [sum + group.sum, weight + group.weight, squares + square(group.sum) / group.weight];
    }
    const seen = (((squares - square(sum) / weight) / (groups - 1) - 1) * groups) / weight / bright || 0;
    const most = square(Flicker.Most);
    this.flicker = clamp(this.flicker + (clamp(seen, -most, 4 * most) - this.flicker) / Flicker.Frames, 0, most);
  }

  /** Turns rates into independent standard deviations, less the nuisances, in a spare vector. Its last entry is the prior's. */
  private whiten(rates: Float64Array, nuisances: readonly Float64Array[], spare: number, prior = 0): Float64Array {
    const { contrast, frame } = this;
    const vector = contrast.spare(spare).fill(0);
    for (let first = frame.first; first < frame.end; first += GROUP_BINS) {
      const { sum, weight } = this.groupAt(first, rates);
      const common = (sum / weight) * (1 - 1 / Math.sqrt(1 + frame.lamp * weight)) || 0;
      for (let cell = first; cell < first + GROUP_BINS; cell++)
        vector[cell] = contrast.weights[cell] * (rates[cell] - common);
    }
    vector[vector.length - 1] = prior;
    for (const nuisance of nuisances) subtract(vector, dot(nuisance, vector), nuisance);
    return vector;
  }
}

function unit(vector: Float64Array): Float64Array {
  subtract(vector, 1 - 1 / Math.sqrt(dot(vector, vector)), vector);
  return vector;
}
