import type { Trail } from './tracks.ts';

/** More than someone leans in a chair. */
const STRIDE_MM = 300;
const MOVING_MM_S = 100;
/** After a stop this long, going on the same way is news again. */
const REST_MS = 2000;

type Direction = 'approaching' | 'moving_away';

/** Reports each stretch that a trail covers towards the sensor or away from it, once. */
export class Heading {
  private direction: Direction | undefined;
  private nearestMm: number;
  private farthestMm: number;
  private movedAt: number;

  constructor({ distanceMm, seenAt }: Trail) {
    this.nearestMm = this.farthestMm = distanceMm;
    this.movedAt = seenAt;
  }

  update({ distanceMm, speedMmS, seenAt }: Trail): Direction | undefined {
    const moving = Math.abs(speedMmS) > MOVING_MM_S;
    if (moving) this.movedAt = seenAt;
    if (seenAt - this.movedAt > REST_MS) this.restart(undefined, distanceMm);
    this.nearestMm = Math.min(this.nearestMm, distanceMm);
    this.farthestMm = Math.max(this.farthestMm, distanceMm);

    const direction = speedMmS < 0 ? 'approaching' : 'moving_away';
    const coveredMm = speedMmS < 0 ? this.farthestMm - distanceMm : distanceMm - this.nearestMm;
    if (!moving || coveredMm < STRIDE_MM) return undefined;
    const news = direction !== this.direction;
    this.restart(direction, distanceMm);
    return news ? direction : undefined;
  }

  private restart(direction: Direction | undefined, distanceMm: number): void {
    this.direction = direction;
    this.nearestMm = this.farthestMm = distanceMm;
  }
}
