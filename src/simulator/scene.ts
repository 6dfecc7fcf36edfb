import type { SimulatedPart } from './part.ts';

export interface SceneObject {
  /** A distance, or a path of points joined by straight lines. On a path, the object exists only between its ends. */
  mm: number | [ms: number, mm: number][];
  /** 0.5 by default. */
  reflectance?: number;
  /** The share of the view that it fills, 1 by default. */
  fill?: number;
  /** The spread of distances on a slanted surface. */
  depthMm?: number;
  /** The first and last column of SPADs on which a lens puts its image. Without a lens, its light reaches them all. */
  columns?: [number, number];
}

export interface Scene {
  objects?: SceneObject[];
  /** 0.1 by default. As a function of time, it can change within a frame. */
  ambientMcps?: number | ((ms: number) => number);
  smudgeMcps?: number;
  /** The part's temperature, 20 by default. Distances drift with it until ranging next starts. */
  celsius?: number;
  /** Gives each frame's light, in place of the objects, the ambient light and the smudge. */
  expose?: (exposure: Exposure) => Light;
  /** The scene repeats after this time. */
  loopMs?: number;
}

export interface Exposure {
  scene: Scene;
  /** The middle of the frame, in the scene's time. */
  ms: number;
  frameMs: number;
  stream: number;
  part: SimulatedPart;
  zeroBins: number;
  offsetMm: number;
  periodBins: number;
  binNs: number;
  binUs: number;
  widthBins: number;
  roiShare: number;
  /** The first and last column of the region of interest. */
  roiColumns?: [number, number];
}

export interface Light {
  /** Mean events in each phase bin of one VCSEL period. */
  means: number[];
  /** Mean events in a bin that holds ambient light alone. */
  ambient: number;
  spads: number;
  /** More events in each bin of the frame's six groups, which are exposed one after another. */
  glow?: number[];
}

export type PlacedObject = SceneObject & { mm: number };

export function objectsAt(scene: Scene, ms: number): PlacedObject[] {
  const time = scene.loopMs ? ms % scene.loopMs : ms;
  const placed: PlacedObject[] = [];
  for (const object of scene.objects ?? []) {
    if (typeof object.mm === 'number') {
      placed.push(object as PlacedObject);
      continue;
    }
    const next = object.mm.findIndex(([at]) => at > time);
    if (next < 1) continue;
    const [[fromMs, fromMm], [toMs, toMm]] = [object.mm[next - 1], object.mm[next]];
    placed.push({ ...object, mm: fromMm + ((toMm - fromMm) * (time - fromMs)) / (toMs - fromMs) });
  }
  return placed;
}
