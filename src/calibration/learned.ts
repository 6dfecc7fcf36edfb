import type { Ranger } from '../ranging/ranger.ts';

interface Insides {
  tracker: { glare: { distancesMm: { mean: number }[] }; part: { skewMm: { mean: number } } };
  correctionsMm: number[];
}

export function learnedBy(ranger: Ranger): { skewMm: number; windowMm: [number, number] } {
  const { tracker, correctionsMm } = ranger as unknown as Insides;
  const [a, b] = tracker.glare.distancesMm.map(({ mean }, parity) => mean - correctionsMm[parity]);
  return { skewMm: tracker.part.skewMm.mean, windowMm: [a, b] };
}
