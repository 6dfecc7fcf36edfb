import { CONTRAST } from './faint.ts';
import type { Light } from './light.ts';
import { MERGE_MM, type BackgroundObject } from './spot.ts';
import type { Trail } from './tracker.ts';

const LEARN_MS = 5000;
const LEARN_FRAMES = 8;
const PLACE_MM = 50;
/** Shares of the frames. */
const ALWAYS = 0.85;
const OFTEN = 0.25;
const AT_ALL = 0.12;

interface Place {
  distanceMm: number;
  signalMcps: number;
  depthMm: number;
  squaresMm2: number;
  /** The frames in which it was seen. */
  frames: number[];
}

export interface Learned {
  objects: BackgroundObject[];
  /** The nearest thing that was seen and is not fixed: what lies behind it may not have shown yet. */
  passerMm: number;
}

/** Watches the first seconds, and picks out the places where something stayed. */
export class Learning {
  private readonly places: Place[] = [];
  /** The places that were seen in each frame. */
  private readonly frames: Place[][] = [];
  private elapsedMs = 0;

  get done(): boolean {
    return this.elapsedMs >= LEARN_MS && this.frames.length >= LEARN_FRAMES;
  }

  add(trails: readonly Trail[], frameMs: number): void {
    this.elapsedMs += frameMs;
    const seen: Place[] = [];
    for (const trail of trails) {
      if (!trail.seen) continue;
      const place = this.placeOf(trail);
      const count = place.frames.push(this.frames.length);
      const errorMm = trail.object.distanceMm - place.distanceMm;
      place.distanceMm += errorMm / count;
      place.squaresMm2 += errorMm * (trail.object.distanceMm - place.distanceMm);
      place.signalMcps += (trail.signalMcps - place.signalMcps) / count;
      place.depthMm += (trail.depthMm - place.depthMm) / count;
      seen.push(place);
    }
    this.frames.push(seen);
  }

  result(light: Light): Learned {
    const fixed = this.places.filter((place) => this.isFixed(place, light));
    const passers = this.places.filter((place) => !fixed.includes(place) && place.frames.length > 2);
    return {
      objects: fixed.map(({ distanceMm, depthMm, signalMcps, squaresMm2, frames }) => ({
        distanceMm,
        spreadMm: Math.sqrt(squaresMm2 / frames.length),
        depthMm,
        signalMcps,
        layer: 0,
      })),
      passerMm: Math.min(...passers.map(({ distanceMm }) => distanceMm)),
    };
  }

  private placeOf({ object: { distanceMm, sigmaMm } }: Trail): Place {
    let best: Place | undefined;
    for (const place of this.places) {
      const near = Math.abs(place.distanceMm - distanceMm) < Math.max(PLACE_MM, 4 * sigmaMm);
      if (near && place.frames.length > (best?.frames.length ?? 0)) best = place;
    }
    if (!best) this.places.push((best = { distanceMm, signalMcps: 0, depthMm: 0, squaresMm2: 0, frames: [] }));
    return best;
  }

  /** It was there from start to end, if only on and off, or whenever no passer-by was in the way. */
  private isFixed(place: Place, light: Light): boolean {
    const total = this.frames.length;
    const share = ({ frames }: Place): number => frames.length / total;
    const early = place.frames[0] < total * AT_ALL;
    const late = place.frames[place.frames.length - 1] > total * ALWAYS;
    // Ranging can take seconds to find something weak.
    const weak = light.contrastOf(place.signalMcps) < CONTRAST.weak;
    if (late && (early || weak) && share(place) >= OFTEN) return true;
    const accountsFor = (other: Place): boolean =>
      other === place || (share(other) < ALWAYS && other.distanceMm < place.distanceMm + MERGE_MM / 2);
    const accounted = this.frames.filter((seen) => seen.some(accountsFor)).length;
    return share(place) >= AT_ALL && accounted >= total * ALWAYS && !this.isPause(place);
  }

  /** Something farther was in view the whole time, so nothing can have hidden this place for long. */
  private isPause({ distanceMm, frames }: Place): boolean {
    const total = this.frames.length;
    if (frames.length >= total * ALWAYS) return false;
    return this.places.some((other) => other.distanceMm > distanceMm && other.frames.length >= total * ALWAYS);
  }
}
