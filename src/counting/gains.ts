import { mmOfPlace } from '../difference/axis.ts';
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
/** Beyond this, the light that a walker sends back only replaces the floor's, which they hide. */
const REACH_MM = 2200;

export const stronger = <T extends { sigmas: number }>(one: T, other: T): T =>
  other.sigmas > one.sigmas ? other : one;

/** A matched filter at each place within reach, with nothing averaged and nothing decided. */
export function gainsOf(contrast: Contrast, frame: View, reference: View, tolerance: Tolerance): Gain[] {
  const { axis, residual } = contrast;
  contrast.prepare(frame, reference, tolerance, true);
  // A frame that fits badly all over, as when a remote control flashes, has that much more noise.
  const variance = Math.max(dot(residual, residual) / contrast.degrees, 1);
  const match = (rates: Float64Array): { sigmas: number; rate: number } => {
    const effect = contrast.effectOf(rates);
    const [along, strength] = [dot(effect, residual), dot(effect, effect)];
    return { sigmas: along / Math.sqrt(strength * variance) || 0, rate: along / strength || 0 };
  };

  const timing = Number(frame.exposure[1] > 0);
  const ambient = reference.ambient(timing);
  const isWindow = (cell: number): boolean =>
    Math.abs(cell - axis.starts[timing] + 0.5 - axis.zeroBins[timing]) * axis.binMm < WINDOW_MM;
  const shadow = match(reference.rates.map((rate, cell) => (isWindow(cell) ? 0 : ambient - rate))).sigmas;
  const gains: Gain[] = [];
  for (let place = 0; mmOfPlace(place) <= REACH_MM; place++) {
    const mm = mmOfPlace(place);
    if (mm >= 0) gains.push({ mm, shadow, ...match(axis.drawPlace(place, 1, contrast.spare(1))) });
  }
  return gains;
}
