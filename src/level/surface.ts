import type { Histogram } from '../ranging/histogram.ts';
import { impliedReflectance } from '../ranging/pulse.ts';
import { isValid, type Measurement } from '../ranging/types.ts';
import { isCovered } from '../ranging/window.ts';
import { Walls } from './walls.ts';

/** Nearer than this is the window, and what clings to it. */
const WINDOW_MM = 60;
/** Share of the view times reflectance. No wall is this large, since the beam meets it at a slant, nor is a strut far from the lid. */
const LARGE_SIZE = 0.12;
/**
 * A strut's size is at most so many mm over its distance. Near the lid it outshines a dark surface, and far from it
 * it is fainter than any.
 */
const Strut = { NearMm: 300, FarMm: 1500, SizeMm: 55 } as const;
/** Light that bounced twice shows beyond a large surface, far smaller than this share of it. */
const ECHO_SHARE = 0.2;
/** Not even a heap is this deep, or deeper by a share of its distance. That is a strut and the surface, merged. */
const Depth = { Mm: 40, Share: 0.13 } as const;
/**
 * How far a strut can move the distance of a surface. Merged with one this dark, it is so many times their depth. Ranged
 * apart but this near, it is so many mm.
 */
const Pull = { DarkSize: 0.25, Times: 1.4, WithinMm: 300, Mm: 70 } as const;
/** Objects this near to each other in the frames of one look are the same. */
const SAME_MM = 100;
/** Light is gathered until it shows a surface, for at most this many looks. */
const MOST_LOOKS = 16;

export interface Surface {
  mm: number;
  sigmaMm: number;
}

interface Thing extends Surface {
  depthMm: number;
  size: number;
  flat: boolean;
}

export const isWindowCovered = ({ objects, crosstalkKcpsPerSpad }: Measurement): boolean =>
  isCovered(crosstalkKcpsPerSpad) || objects.some(({ distanceMm }) => distanceMm <= WINDOW_MM);

const medianOf = (things: readonly Thing[]): Thing => things.toSorted((a, b) => a.mm - b.mm)[things.length >> 1];

/** Picks the surface from what ranging sees in a tank: the window, walls, struts, the surface and its echoes. */
export class SurfaceFinder {
  private readonly histograms: Histogram[] = [];
  private walls: Walls | undefined;
  private frames: Thing[][] = [];
  private looks = 0;

  add(histogram: Histogram, { objects, effectiveSpads }: Measurement): void {
    const { histograms } = this;
    if (!histograms.includes(histogram)) {
      if (this.walls) histograms.length = 0;
      histograms[histogram.parity] = histogram;
      this.walls = 0 in histograms && 1 in histograms ? new Walls(histograms) : undefined;
    }
    this.walls?.add(histogram);
    const things = objects.filter((object) => isValid(object) && object.distanceMm > WINDOW_MM);
    this.frames.push(
      things.map(({ distanceMm: mm, maxMm, sigmaMm, signalMcps, status }) => {
        const size = impliedReflectance((1000 * signalMcps) / effectiveSpads, mm);
        return { mm, sigmaMm, depthMm: maxMm - mm - 2 * sigmaMm, size, flat: status === 'valid' };
      }),
    );
  }

  /** Judges the frames since the last look. The surface closes the view, so it is the furthest thing that is no echo. */
  look(toleranceMm: number): Surface | undefined {
    const all = this.steadyThings();
    const largest = Math.max(...all.map(({ size }) => size));
    const large = largest >= LARGE_SIZE;
    const things = all.filter(({ size }) => !large || size >= ECHO_SHARE * largest);
    const found = things.findLast(({ mm, flat }, index) => {
      const strutsMm = things.slice(0, index).flatMap((thing) => (thing.flat ? thing.mm : []));
      return (large && flat && things.length === 1) || this.walls?.endAt(mm, strutsMm);
    });
    const surface = found && !this.mayBeStrut(found, all, toleranceMm) ? found : undefined;
    this.frames = [];
    if (surface || ++this.looks >= MOST_LOOKS) {
      this.walls?.clear();
      this.looks = 0;
    }
    return surface;
  }

  /** Whether a thing may be a strut, or be moved by one, so that the surface is further from it than the tolerance. */
  private mayBeStrut({ mm, depthMm, size }: Thing, all: readonly Thing[], toleranceMm: number): boolean {
    const beforeMm = all.flatMap((other) => (other.mm < mm ? other.mm : []));
    const crowded = beforeMm.some((otherMm) => otherMm > mm - Pull.WithinMm);
    const pullMm = Math.max(size < Pull.DarkSize ? Pull.Times * depthMm : 0, crowded ? Pull.Mm : 0);
    if (pullMm > toleranceMm || depthMm > Math.max(Depth.Mm, Depth.Share * mm)) return true;
    const byLid = mm < Strut.NearMm;
    const small = size < LARGE_SIZE + Strut.SizeMm / mm && mm < Strut.FarMm;
    return small && (this.walls?.lightBehind(mm, beforeMm, byLid) ?? byLid);
  }

  /** What the newest frame and most of the others show, nearest first. That outvotes ripples and a changing split. */
  private steadyThings(): Thing[] {
    const all = this.frames.flat();
    return (this.frames.at(-1) ?? [])
      .map((thing) => all.filter(({ mm }) => Math.abs(mm - thing.mm) < SAME_MM))
      .filter((sightings) => 2 * sightings.length > this.frames.length)
      .map(medianOf);
  }
}
