// One deep surface and two flat ones close together look much alike. These give the other account of the same light.
import { square } from './gaussian.ts';
import { MAX_BLUR, Pulse, SHARP, spreadMm } from './pulse.ts';

/** Nearer together than this, two pulses cannot be told from one. */
export const RESOLUTION_MM = 230;
const LOOSE_MM = 80;

/** Whether one deep surface could be what shows as two pulses. */
export function areNeighbours(one: Pulse, other: Pulse): boolean {
  return Math.abs(one.distanceMm.mean - other.distanceMm.mean) < 600 + 1.5 * (spreadMm(one) + spreadMm(other));
}

/** Sets `whole` to one pulse with the light, the centre and the spread of two. */
export function join(one: Pulse, other: Pulse, whole: Pulse): Pulse {
  const rate = one.rate.mean + other.rate.mean;
  const share = other.rate.mean / rate;
  const gapMm = other.distanceMm.mean - one.distanceMm.mean;
  const variance =
    (1 - share) * square(spreadMm(one)) + share * square(spreadMm(other)) + share * (1 - share) * square(gapMm);
  whole.rate.set(rate, square(0.3 * rate));
  whole.distanceMm.set(one.distanceMm.mean + share * gapMm, square(LOOSE_MM));
  whole.blur.set(Math.min(Math.log(variance) / 2, MAX_BLUR), square(0.4));
  return whole;
}

/** Sets `near` and `far` to two sharp pulses with the light, the centre and the spread of one. */
export function divide(whole: Pulse, near: Pulse, far: Pulse): void {
  setHalf(near, whole, -1);
  setHalf(far, whole, 1);
}

function setHalf(half: Pulse, whole: Pulse, side: number): void {
  half.rate.set(whole.rate.mean / 2, square(whole.rate.mean / 2));
  half.distanceMm.set(whole.distanceMm.mean + side * spreadMm(whole), square(2 * LOOSE_MM));
  half.blur.copy(SHARP);
}
