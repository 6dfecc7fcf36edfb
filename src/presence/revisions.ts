import type { Spot } from './spot.ts';

const DRIFT_MM = 25;
/** A few changes are stored at once; a room that keeps changing is stored once in this time. */
const BURST = 4;
const INTERVAL_MS = 30 * 60_000;

/** Counts the changes of the background that are worth a write to an SD card. */
export class Revisions {
  count = 0;
  private storedMm: number[];
  private credit = BURST;

  constructor(spots: readonly Spot[]) {
    this.storedMm = spots.map(({ distanceMm }) => distanceMm);
  }

  update(spots: readonly Spot[], frameMs: number): void {
    this.credit = Math.min(this.credit + frameMs / INTERVAL_MS, BURST);
    if (this.credit < 1 || !this.differ(spots)) return;
    this.credit--;
    this.record(spots);
  }

  record(spots: readonly Spot[]): void {
    this.storedMm = spots.map(({ distanceMm }) => distanceMm);
    this.count++;
  }

  private differ(spots: readonly Spot[]): boolean {
    if (spots.length !== this.storedMm.length) return true;
    for (let index = 0; index < spots.length; index++) {
      const { distanceMm, spreadMm } = spots[index];
      if (Math.abs(distanceMm - this.storedMm[index]) > Math.max(DRIFT_MM, 3 * spreadMm)) return true;
    }
    return false;
  }
}
