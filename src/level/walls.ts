import { Axis } from '../difference/axis.ts';
import { View } from '../difference/view.ts';
import type { Histogram } from '../ranging/histogram.ts';
import { modulo, square } from '../ranging/numbers.ts';
import { leastCost } from './least-squares.ts';

/** Where the window and what clings to it can show. */
const WINDOW_MM = [-40, 20, 80];
/** A pulse of any part's width is a mixture of sharp ones this far from its centre. */
const pulseOf = (mm: number): number[] => [mm - 60, mm, mm + 60];
/** Ranging can miss a faint surface behind a bright thing. It is looked for from this far on, and must improve the fit by so much. */
const Behind = { Mm: 150, TailMm: [190, 250, 320, 400], Times: 2, By: 50 } as const;
/** The distances at which the beam is tried as first touching a wall. */
const WALLS_MM = Array.from({ length: 12 }, (_, index) => 250 * 1.3 ** index);
const STEP_MM = 64;
const MOST_MM = 7000;
/** A fit may miss a cell by this share of the light around it, since no real pulse has just the model's shape. */
const SHAPE_ERROR = 0.02;
/** Light that bounces once more arrives this much later. */
const Bounce = { FromMm: 400, ToMm: 1600 } as const;
/** Walls must fit this much worse than a surface does, in chi-square. Neither is the whole truth, hence the ratio. */
const Worse = { Times: 2, By: 10 } as const;

/**
 * A wall's light for each mm, at a multiple of the distance at which the beam first touches it. The beam's soft edge
 * lets it rise. It then falls with the sixth power: fewer rays get that far, at more of a slant, and it is further.
 */
const wallLight = (times: number): number =>
  times < 1 ? 0 : Math.min(square((times - 1) / 0.3), 1) * Math.max(times, 1.3) ** -6;

/** Tells a surface from a tank's walls. Their light trails away, unless a surface cuts it off with a pulse. */
export class Walls {
  private readonly axis: Axis;
  private readonly frame: View;
  private readonly view: View;
  private readonly pulses: Float64Array[] = [];

  constructor(readonly histograms: readonly Histogram[]) {
    // The mode is only the axis's label.
    this.axis = new Axis(histograms, 'medium');
    this.axis.align(histograms.map(({ zeroBins, offsetMm, binMm }) => zeroBins - offsetMm / binMm));
    [this.frame, this.view] = [new View(this.axis), new View(this.axis)];
    for (let mm = 0; mm < MOST_MM; mm += STEP_MM) this.pulses.push(this.pulseAt(mm));
  }

  add(histogram: Histogram): void {
    this.view.add(this.frame.load(histogram));
  }

  clear(): void {
    this.view.clear();
  }

  /** Whether the frames since `clear` need a surface at a distance. Things may stand before it. */
  endAt(surfaceMm: number, thingsMm: readonly number[]): boolean {
    if (!this.view.whole) return false;
    const cost = this.costOf(this.endingAt(surfaceMm), thingsMm);
    if (this.costOf(this.wallsUpTo(Infinity), thingsMm) < Worse.Times * cost + Worse.By) return false;
    // A nearer surface in one timing and a wall in the other can pass for one far surface.
    return this.histograms.every(
      ({ periodMm }) => surfaceMm < periodMm || this.costOf(this.endingAt(surfaceMm - periodMm), thingsMm) > cost,
    );
  }

  /** Whether light comes from behind a thing. With `slight`, as little will do as the tail of its own pulse may hold. */
  lightBehind(mm: number, thingsMm: readonly number[], slight: boolean): boolean {
    if (!this.view.whole) return slight;
    const ending = this.endingAt(mm);
    const behind = slight
      ? Behind.TailMm.map((furtherMm) => this.pulseAt(mm + furtherMm))
      : this.pulses.slice(Math.ceil((mm + Behind.Mm) / STEP_MM));
    const [without, cost] = [ending, [...ending, ...behind]].map((shapes) => this.costOf(shapes, thingsMm));
    return without > (slight ? cost + Worse.By : Behind.Times * cost + Behind.By);
  }

  /** The chi-square of the best fit of these shapes, with the ambient light, the window and things at these distances. */
  private costOf(shapes: readonly Float64Array[], thingsMm: readonly number[]): number {
    const { starts, cells } = this.axis;
    const ambient = [0, 1].map((timing) => new Float64Array(cells).fill(1, starts[timing], starts[timing + 1]));
    const pulses = [...WINDOW_MM, ...thingsMm.flatMap(pulseOf)].map((mm) => this.pulseAt(mm));
    return leastCost([...ambient, ...pulses, ...shapes], this.view.rates, this.weigh());
  }

  /** The shapes that the light of a tank with a surface is made of. */
  private endingAt(endMm: number): Float64Array[] {
    const bounce = this.smear((mm) => Number(mm > endMm + Bounce.FromMm && mm < endMm + Bounce.ToMm));
    return [...this.wallsUpTo(endMm), ...pulseOf(endMm).map((mm) => this.pulseAt(mm)), bounce];
  }

  private pulseAt(mm: number): Float64Array {
    return this.axis.draw([{ mm, rate: 1 }]);
  }

  private wallsUpTo(endMm: number): Float64Array[] {
    return WALLS_MM.map((fromMm) => this.smear((mm) => (mm < endMm ? wallLight(mm / fromMm) : 0)));
  }

  private smear(lightAt: (mm: number) => number): Float64Array {
    const rates = new Float64Array(this.axis.cells);
    this.pulses.forEach((pulse, index) => {
      const light = lightAt(index * STEP_MM);
      for (let cell = 0; light > 0 && cell < rates.length; cell++) rates[cell] += light * pulse[cell];
    });
    return rates;
  }

  /** One over each cell's standard deviation. */
  private weigh(): Float64Array {
    const { axis, view } = this;
    const weights = new Float64Array(axis.cells);
    for (const timing of [0, 1]) {
      const [first, length, ambient] = [
        axis.starts[timing],
        axis.starts[timing + 1] - axis.starts[timing],
        view.ambient(timing),
      ];
      const light = (bin: number): number => view.rates[first + modulo(bin, length)] - ambient;
      for (let bin = 0; bin < length; bin++) {
        const perCount = 1 / view.exposure[timing] / axis.repeats[first + bin];
        const around = Math.max(light(bin - 2) / 3, light(bin - 1), light(bin), light(bin + 1));
        weights[first + bin] =
          1 / Math.sqrt((view.rates[first + bin] + perCount) * perCount + square(SHAPE_ERROR * around));
      }
    }
    return weights;
  }
}
