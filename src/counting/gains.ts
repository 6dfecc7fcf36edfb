import type { Axis } from '../difference/axis.ts';
import { dot, type Contrast, type Tolerance } from '../difference/contrast.ts';
import type { View } from '../difference/view.ts';

/** How much light one frame has gained at one distance. */
export interface Gain {
  mm: number;
  sigmas: number;
  /** In kcps a SPAD. */
  rate: number;
  /** In sigmas: the light that the frame has lost from the floor and the walls. It is the same at every distance. */
  shadow: number;
}

/** The window's own pulse reaches this far. */
const WINDOW_MM = 330;

export const stronger = <T extends { sigmas: number }>(one: T, other: T): T =>
  other.sigmas > one.sigmas ? other : one;

/** The light of a view that someone can stand in front of. */
function sceneOf(view: View): Float64Array {
  const { starts, zeroBins, binMm } = view.axis;
  const ambient = [view.ambient(0), view.ambient(1)];
  return view.rates.map((rate, cell) => {
    const timing = Number(cell >= starts[1]);
    const mm = (cell - starts[timing] + 0.5 - zeroBins[timing]) * binMm;
    return Math.abs(mm) < WINDOW_MM ? 0 : rate - ambient[timing];
  });
}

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
  const rates = sceneOf(reference);
  const scene = contrast.effectOf(rates);
  const shadow = -dot(scene, residual) / Math.sqrt(dot(scene, scene) * variance) || 0;
  return places.map(({ mm, cells, shares }) => {
    rates.fill(0);
    cells.forEach((cell, at) => (rates[cell] = shares[at]));
    const effect = contrast.effectOf(rates);
    const [along, strength] = [dot(effect, residual), dot(effect, effect)];
    return { mm, sigmas: along / Math.sqrt(strength * variance) || 0, rate: along / strength || 0, shadow };
  });
}
