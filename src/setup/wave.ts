/** A hand is nearer than this, and nearer by a margin than what the sensor saw at rest. */
const HAND_MM = 400;
const MARGIN_MM = 80;
/** One frame can hold a ghost. */
const LOOKS = 3;

/** Tells at which sensor a hand waves, from the nearest distance of each: Infinity for nothing. */
export class WaveWatcher {
  private leader: number | undefined;
  private looks = 0;

  constructor(private readonly restingMm: readonly number[]) {}

  /** Sensors side by side all see the hand, and then the nearest has it. */
  look(nearestMm: readonly number[]): number | undefined {
    const handMm = nearestMm.map((mm, at) => (mm < Math.min(HAND_MM, this.restingMm[at] - MARGIN_MM) ? mm : Infinity));
    const leastMm = Math.min(...handMm);
    const leader = leastMm < Infinity ? handMm.indexOf(leastMm) : undefined;
    this.looks = leader === this.leader ? this.looks + 1 : 1;
    this.leader = leader;
    return this.looks >= LOOKS ? leader : undefined;
  }
}
