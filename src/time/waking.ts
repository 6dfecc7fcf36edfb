import { every, type Cancel, type Clock } from './clock.ts';

/** How often a `WakingTime` must be looked at. */
export const LOOK_MS = 250;
const LATE_MS = 50;
/** What a late look counts for: enough that a fault is still found on a machine that is always behind. */
const LATE_LOOK_MS = 25;

/**
 * Time in which this process was able to act. While it is paused or starved, its timers come late and it asks nothing of
 * the hardware, so that time cannot be held against the hardware.
 */
export class WakingTime {
  private ms = 0;
  private lookedAt: number;

  constructor(private readonly clock: Clock) {
    this.lookedAt = clock.now();
  }

  now(): number {
    const passedMs = this.clock.now() - this.lookedAt;
    return this.ms + (passedMs > LOOK_MS + LATE_MS ? LATE_LOOK_MS : passedMs);
  }

  look(): number {
    [this.ms, this.lookedAt] = [this.now(), this.clock.now()];
    return this.ms;
  }
}

/** A time limit for something outside this process. */
export function afterWaking(clock: Clock, ms: number, callback: () => void): Cancel {
  const time = new WakingTime(clock);
  const cancel = every(clock, LOOK_MS, () => {
    if (time.look() < ms) return;
    cancel();
    callback();
  });
  return cancel;
}
