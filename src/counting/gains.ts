import type { Axis } from '../difference/axis.ts';
import { dot, type Contrast, type Tolerance } from '../difference/contrast.ts';
import type { View } from '../difference/view.ts';

/** How much light one frame has gained at one distance. */
export interface Gain {
  mm: number;
  sigmas: number;
  /** In kcps a SPAD. */
  rate: number;
}

export const stronger = (one: Gain, other: Gain): Gain => (other.sigmas > one.sigmas ? other : one);

/**
 * A matched filter at each of these places, with nothing averaged and nothing decided. A frame that fits the background
 * badly all over, as when a remote control flashes, has its noise taken to be that much greater.
 */
export function gainsOf(
  contrast: Contrast,
  frame: View,
  reference: View,
  tolerance: Tolerance,
  places: Axis['places'],
): Gain[] {
  contrast.prepare(frame, reference, tolerance, true);
  const { residual, degrees } = contrast;
  const variance = Math.max(dot(residual, residual) / degrees, 1);
  const rates = new Float64Array(contrast.axis.cells);
  return places.map(({ mm, cells, shares }) => {
    rates.fill(0);
    cells.forEach((cell, at) => (rates[cell] = shares[at]));
    const effect = contrast.effectOf(rates);
    const [along, strength] = [dot(effect, residual), dot(effect, effect)];
    return { mm, sigmas: along / Math.sqrt(strength * variance) || 0, rate: along / strength || 0 };
  });
}
