import type { Clock } from './clock.ts';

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
