import { VCSEL_WIDTH } from '../ranging/histogram.ts';
import { modulo } from '../ranging/numbers.ts';
import { LEAD_MM } from '../ranging/profile.ts';
import type { View } from './view.ts';

/** One timing's bins on a distance axis, in the units of a frame's own profile. */
export interface BackgroundProfile {
  mm: number[];
  /** The empty room, in the ambient light of now. */
  backgroundMcps: number[];
  /** What is seen now, less that. */
  differenceMcps: number[];
}

export function backgroundProfile(room: View, seen: View, timing: number, offsetMm: number): BackgroundProfile {
  const { starts, zeroBins, binMm } = room.axis;
  const bins = starts[timing + 1] - starts[timing];
  const toMcps = (seen.spads * VCSEL_WIDTH) / 1000;
  const brighter = seen.ambient(timing) - room.ambient(timing);
  const points = Array.from({ length: bins }, (_, bin) => {
    const background = room.rates[starts[timing] + bin] + brighter;
    const mm = modulo((bin + 0.5 - zeroBins[timing]) * binMm + offsetMm + LEAD_MM, bins * binMm) - LEAD_MM;
    return { mm, background, difference: seen.rates[starts[timing] + bin] - background };
  }).sort((a, b) => a.mm - b.mm);
  return {
    mm: points.map(({ mm }) => mm),
    backgroundMcps: points.map(({ background }) => background * toMcps),
    differenceMcps: points.map(({ difference }) => difference * toMcps),
  };
}
