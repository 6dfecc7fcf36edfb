export type Cancel = () => void;

/** Monotonic time. A Pi's time of day jumps, so nothing but a timestamp in a payload may use it. */
export interface Clock {
  now(): number;
  after(ms: number, callback: () => void): Cancel;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  after(ms, callback) {
    const timer = setTimeout(callback, Math.ceil(ms));
    return () => clearTimeout(timer);
  },
};

/** Waits at least `ms`. Node's timers can fire up to a millisecond early, which matters to the chip. */
export async function sleep(clock: Clock, ms: number): Promise<void> {
  const until = clock.now() + ms;
  for (let left = ms; left > 1e-6; left = until - clock.now()) {
    await new Promise<void>((resolve) => clock.after(left, resolve));
  }
}

/** Waits for `work`, but no longer than `ms`. */
export async function within(clock: Clock, ms: number, work: Promise<unknown>): Promise<void> {
  let cancel: Cancel | undefined;
  await Promise.race([work, new Promise<void>((resolve) => (cancel = clock.after(ms, resolve)))]).finally(cancel);
}

export function every(clock: Clock, ms: number, callback: () => void): Cancel {
  let cancel = clock.after(ms, function tick() {
    cancel = clock.after(ms, tick);
    callback();
  });
  return () => cancel();
}

/** A wait that can be ended early, for one waiter at a time. */
export class Pause {
  private resume: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.clock.after(ms, () => this.end());
      this.resume = () => {
        cancel();
        resolve();
      };
    });
  }

  end(): void {
    this.resume?.();
    this.resume = undefined;
  }
}
