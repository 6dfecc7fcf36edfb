import { MOVEMENT_MOMENTS, type MotionDetector } from '../difference/motion.ts';
import { REVIEW_MS } from './belief.ts';

/** With no motion for this long, the averages are good enough to judge what is at rest. */
export const REST_MS = 2100;

/** Says when things have come to rest and are due to be judged, and when that verdict is due for review. */
export class RestTimer {
  /** When the present movement began. Undefined at rest. */
  movedFrom: number | undefined;
  /** Whether the latest rest that was judged is the present one. If not, a movement or a gap has come between. */
  judged = false;
  /** Ranging has started anew since that rest, whether or not anything has moved too. */
  restarted = false;
  /** When the movement that led to the present rest may have begun, and when that was judged, until it is judged again. */
  review: { from: number; judgedAt: number } | undefined;
  /** A time within the last rest that had someone in it. A dim mover is noticed late, so their movement may have begun at any time since. */
  private restedAt = -Infinity;

  constructor(private readonly motion: MotionDetector) {}

  get isMoving(): boolean {
    return this.movedFrom !== undefined;
  }

  move(now: number): void {
    this.movedFrom ??= now;
    this.judged = false;
  }

  restart(): void {
    [this.judged, this.restarted] = [false, true];
  }

  isDue(now: number): boolean {
    const { since, anchor } = this.motion;
    return !this.judged && now - Math.max(since, this.movedFrom ?? 0) >= REST_MS && anchor.whole;
  }

  /** Notes that a rest is judged, and gives the time from which its movement is looked at. After a gap there is none. */
  settle(now: number, someone: boolean): number {
    const oldest = this.motion.moments.at(-MOVEMENT_MOMENTS)?.at ?? -Infinity;
    const from = this.isMoving ? Math.max(this.restedAt, oldest) : Infinity;
    // Someone faint may show only after their rest has been judged, and their movement is then needed again.
    if (someone) this.restedAt = now - REST_MS / 2;
    [this.judged, this.restarted, this.movedFrom, this.review] = [true, false, undefined, undefined];
    return from;
  }

  /** Gives that time once more, when the review is due. */
  takeReview(now: number): number | undefined {
    const { judged, review } = this;
    if (!judged || !review || now - review.judgedAt < REVIEW_MS) return undefined;
    this.review = undefined;
    return review.from;
  }
}
