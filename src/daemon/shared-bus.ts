import type { Board, I2cBus } from '../hardware/board.ts';

/** A bus that its sensors use in turn, first come first served. It opens on first use, and tries again if it cannot. */
export class SharedBus {
  busy = false;
  private bus: I2cBus | undefined;
  private closed = false;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly board: Board,
    readonly number: number,
  ) {}

  async exclusive<T>(work: (bus: I2cBus) => Promise<T>): Promise<T> {
    if (this.busy) await new Promise<void>((resolve) => this.waiting.push(resolve));
    this.busy = true;
    try {
      if (this.closed) throw new Error('the daemon is stopping');
      return await work((this.bus ??= this.board.openBus(this.number)));
    } finally {
      const next = this.waiting.shift();
      this.busy = next !== undefined;
      next?.();
    }
  }

  close(): void {
    this.closed = true;
    // A transfer that hangs still uses the descriptor, which the end of the process then frees.
    if (!this.busy) this.bus?.close();
  }
}
