import type { Reading } from '../pipeline/pipeline.ts';

/** The part warms itself for some minutes, so the first intervals double from this one. */
const FIRST_INTERVAL_MS = 30_000;
/** The longest that someone is between a doorway's two beams. */
const LULL_MS = 2500;
/** Where it is never quiet, motion stops counting, and a shorter and shorter lull will do, until none is needed. */
const Patience = { MotionMs: 30_000, LullMs: 60_000 } as const;
/** Longer than the slowest restart at a doorway's budgets, so that its two beams are never blind together. */
const TURN_MS = 700;

/** When to stop and start ranging, which undoes the drift of the offset with warmth. */
export class RestartSchedule {
  /** The other sensors of its doorways, which see those who are about to pass this one. */
  partners: readonly RestartSchedule[] = [];
  private warmingSince: number | undefined;
  private startedAt = 0;
  private stirredAt = 0;
  private sighted = false;
  private motion = false;

  /** Ranging has started, for any reason. */
  started(ms: number): void {
    this.startedAt = ms;
    this.warmingSince ??= ms;
  }

  /** The part is cooling down. */
  rested(): void {
    this.warmingSince = undefined;
  }

  /** Must see every reading. `everyS` of 0 is never. */
  isDue({ presence: { sighted, motion, learning }, beam, ms }: Reading, everyS: number): boolean {
    if (learning || beam?.blocked || sighted !== this.sighted) this.stirredAt = ms;
    this.sighted = sighted;
    this.motion = motion;
    if (everyS === 0) return false;

    const warmedMs = this.startedAt - (this.warmingSince ?? this.startedAt);
    const overdueMs = ms - this.startedAt - Math.min(1000 * everyS, Math.max(FIRST_INTERVAL_MS, warmedMs));
    if (overdueMs < 0 || this.partners.some(({ startedAt }) => ms - startedAt < TURN_MS)) return false;
    const lullMs = LULL_MS * (1 - overdueMs / Patience.LullMs);
    return [this, ...this.partners].every(
      (each) => ms - each.stirredAt >= lullMs && (!each.motion || overdueMs > Patience.MotionMs),
    );
  }
}
