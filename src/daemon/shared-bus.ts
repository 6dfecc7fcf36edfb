import type { Board, I2cBus } from '../hardware/board.ts';

/** With two handshakes under way, one has a transfer waiting in the kernel whenever the other's ends. */
const LANES = 2;

type Work<T> = (bus: I2cBus) => Promise<T>;

/** A bus that its sensors use in turn, first come first served. It opens on first use, and tries again if it cannot. */
export class SharedBus {
  private bus: I2cBus | undefined;
  private lanesInUse = 0;
  private closed = false;
  private readonly waiting: { lanes: number; enter: () => void }[] = [];

  constructor(
    private readonly board: Board,
    readonly number: number,
  ) {}

  get busy(): boolean {
    return this.lanesInUse > 0;
  }

  exclusive<T>(work: Work<T>): Promise<T> {
    return this.inTurn(LANES, work);
  }

  /** For work that speaks to one placed sensor alone, which another's transfers in between cannot disturb. */
  alongside<T>(work: Work<T>): Promise<T> {
    return this.inTurn(1, work);
  }

  close(): void {
    this.closed = true;
    // A transfer that hangs still uses the descriptor, which the end of the process then frees.
    if (!this.busy) this.bus?.close();
  }

  private async inTurn<T>(lanes: number, work: Work<T>): Promise<T> {
    const { waiting } = this;
    if (waiting.length === 0 && this.lanesInUse + lanes <= LANES) this.lanesInUse += lanes;
    else await new Promise<void>((enter) => waiting.push({ lanes, enter }));
    try {
      if (this.closed) throw new Error('the daemon is stopping');
      return await work((this.bus ??= this.board.openBus(this.number)));
    } finally {
      this.lanesInUse -= lanes;
      while (waiting.length > 0 && this.lanesInUse + waiting[0].lanes <= LANES) {
        this.lanesInUse += waiting[0].lanes;
        waiting.shift()?.enter();
      }
    }
  }
}
