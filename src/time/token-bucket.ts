import type { Clock } from './clock.ts';

/** Allows a burst of something, and then one more for each interval that passes. */
export class TokenBucket {
  private left: number;
  private countedAt: number;

  constructor(
    private readonly clock: Clock,
    private readonly burst: number,
    private readonly intervalMs: number,
  ) {
    this.left = burst;
    this.countedAt = clock.now();
  }

  take(): boolean {
    const now = this.clock.now();
    this.left = Math.min(this.burst, this.left + (now - this.countedAt) / this.intervalMs);
    this.countedAt = now;
    if (this.left < 1) return false;
    this.left--;
    return true;
  }

  refill(): void {
    this.left = this.burst;
  }
}
