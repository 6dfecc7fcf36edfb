import type { View } from '../difference/view.ts';
import { modulo, square } from '../ranging/numbers.ts';

/** All light from beyond this is taken to come from here, and to be at least so bright, in kcps a SPAD. */
const Far = { Mm: 1500, Rate: 2 } as const;
/** Up to here, the doorway's usual light is left out with a margin: the window's own, or a bag's that would outshine all else. */
const Usual = { Mm: 350, Times: 1.05 } as const;
const LEAST_MM = 60;
/** A flat surface's light spreads by this many bins. Light from further off than `MostMm` spreads it no more. */
const Spread = { PulseBins: 0.7, MostMm: 450 } as const;

/** Where a view's light comes from: its mean distance, and its spread beyond that of one pulse. */
export interface Light {
  mm: number;
  spreadMm: number;
}

/** A far wall can show as near in one timing, so only the light that both have in a bin counts. */
function nearLightOf(view: View): (bin: number) => number {
  const { rates, axis } = view;
  const [a, b] = [view.ambient(0), view.ambient(1)];
  const second = axis.starts[1];
  return (bin) => Math.min(rates[modulo(bin, second)] - a, rates[second + modulo(bin, axis.cells - second)] - b);
}

export function lightOf(view: View, reference: View): Light {
  const { starts, binMm, zeroBins } = view.axis;
  const [seen, usual] = [nearLightOf(view), nearLightOf(reference)];
  const parts: { mm: number; rate: number }[] = [{ mm: Far.Mm, rate: Far.Rate }];
  for (let bin = Math.floor(zeroBins[0] - 1); parts.length <= starts[1]; bin++) {
    const mm = Math.min((bin + 0.5 - zeroBins[0]) * binMm, Far.Mm);
    parts.push({ mm, rate: Math.max(seen(bin) - (mm < Usual.Mm ? Usual.Times * usual(bin) : 0), 0) });
  }
  const total = parts.reduce((sum, { rate }) => sum + rate, 0);
  const meanOf = (value: (mm: number) => number): number =>
    parts.reduce((sum, { mm, rate }) => sum + rate * value(mm), 0) / total;
  const meanMm = meanOf((mm) => mm);
  const variance =
    meanOf((mm) => square(Math.min(Math.abs(mm - meanMm), Spread.MostMm))) - square(Spread.PulseBins * binMm);
  return { mm: Math.max(meanMm, LEAST_MM), spreadMm: Math.sqrt(Math.max(variance, 0)) };
}
