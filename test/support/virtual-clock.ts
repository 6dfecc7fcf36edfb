import { setImmediate as tick } from 'node:timers/promises';

/** A clock that stands still until a test moves it, so that an hour passes as fast as it can be computed. */
export class VirtualClock {
  #now = 0;
  /** Soonest last. */
  #timers = [];

  now() {
    return this.#now;
  }

  after(ms, callback) {
    const timer = { at: this.#now + Math.max(0, ms), callback };
    const timers = this.#timers;
    timers.splice(timers.findLastIndex(({ at }) => at > timer.at) + 1, 0, timer);
    return () => {
      const index = timers.indexOf(timer);
      if (index >= 0) timers.splice(index, 1);
    };
  }

  /** Fires the timers of the next `ms`, letting promises and sockets settle after each. Stops early once `done`. */
  async run(ms, done = () => false) {
    const end = this.#now + ms;
    for (await tick(); !done() && this.#timers.at(-1)?.at <= end; await tick()) {
      const { at, callback } = this.#timers.pop();
      this.#now = Math.max(this.#now, at);
      callback();
    }
    if (!done()) this.#now = Math.max(this.#now, end);
  }

  /** Time passes while the process stands still, so the timers that fall due come late. */
  stall(ms) {
    this.#now += ms;
  }

  /** Gives the time that it took, and throws if `check` does not come true within the limit. */
  async until(check, limitMs = 10_000) {
    const start = this.#now;
    await this.run(limitMs, check);
    if (!check()) throw new Error(`not within ${limitMs} ms: ${check}`);
    return this.#now - start;
  }

  /** Keeps time moving until a promise settles. */
  async through(promise) {
    let settled = false;
    promise.then(
      () => (settled = true),
      () => (settled = true),
    );
    while (!settled) await this.run(10, () => settled);
    return promise;
  }
}
