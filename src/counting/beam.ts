import { Axis } from '../difference/axis.ts';
import { CERTAIN, Contrast, type Tolerance } from '../difference/contrast.ts';
import { View } from '../difference/view.ts';
import type { Histogram } from '../ranging/histogram.ts';
import type { Ranger } from '../ranging/ranger.ts';
import { gainsOf, type Gain } from './gains.ts';
import { REACH_MM } from './streaks.ts';

/** What one frame shows of a doorway. */
export interface Sighting {
  blocked: boolean;
  gains: Gain[];
}

const TOLERANCE: Tolerance = { gain: 0.02, share: 0.02, mm: 8 };
const LEARNING_FRAMES = 16;

/** Compares one sensor's frames with its doorway at rest. */
export class Beam {
  private ranger: Ranger | undefined;
  private parts: { contrast: Contrast; frame: View; reference: View } | undefined;
  private frames = 0;
  private clearAt = 0;

  /** Must be called at each start of ranging, and before the first frame. */
  start(ranger: Ranger): void {
    if (ranger !== this.ranger) this.parts = undefined;
    this.ranger = ranger;
  }

  /** Undefined for the first moments, in which the doorway is learned. */
  update(histogram: Histogram, ms: number, ignore: readonly { minMm: number; maxMm: number }[]): Sighting | undefined {
    if (!this.parts) {
      const { histograms, setup } = this.ranger as Ranger;
      const axis = new Axis(histograms, setup.distanceMode);
      axis.align([histogram.zeroBins, histogram.zeroBins]);
      this.parts = { contrast: new Contrast(axis), frame: new View(axis), reference: new View(axis) };
      this.frames = 0;
    }
    const { contrast, frame, reference } = this.parts;
    frame.load(histogram);
    const learning = this.frames++ < LEARNING_FRAMES;
    const blocked = !learning && contrast.compare(frame, reference, TOLERANCE) > CERTAIN;
    if (!blocked) this.clearAt = ms;
    if (!blocked || ms - this.clearAt > 20_000) reference.add(frame, 0.01);
    if (learning) return undefined;
    const places = contrast.axis.places.filter(({ mm }) => mm >= 0 && mm <= REACH_MM);
    const gains = gainsOf(contrast, frame, reference, TOLERANCE, places).map((gain) =>
      ignore.some(({ minMm, maxMm }) => gain.mm >= minMm && gain.mm <= maxMm) ? { ...gain, sigmas: 0 } : gain,
    );
    return { blocked, gains };
  }
}
