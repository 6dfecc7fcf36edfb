import type { Ranger } from '../ranging/ranger.ts';

interface Insides {
  tracker: { scene: { part: { skewMm: { mean: number } } } };
}

export const skewOf = (ranger: Ranger): number => (ranger as unknown as Insides).tracker.scene.part.skewMm.mean;
