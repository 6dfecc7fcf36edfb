import { every, type Cancel, type Clock } from './clock.ts';

/** How often the health of sensors is looked at. */
export const LOOK_MS = 250;
const TICK_MS = 10;

/**
 * A time limit for something outside this process. While the process is paused or starved it asks nothing of the
 * hardware, so that time cannot be held against the hardware. Ticks are counted, and a stall of any length is one tick.
 */
export function afterWaking(clock: Clock, ms: number, callback: () => void): Cancel {
  let leftMs = ms;
  const cancel = every(clock, TICK_MS, () => {
    if ((leftMs -= TICK_MS) > 0) return;
    cancel();
    callback();
  });
  return cancel;
}
