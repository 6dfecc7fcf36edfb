import type { Board, I2cBus } from '../hardware/board.ts';
import type { Wire } from './wire.ts';

type Work<T> = (bus: I2cBus) => Promise<T>;

/** A bus that its sensors use in turn. It opens on first use, and tries again if it cannot. */
export class SharedBus {
  private bus: I2cBus | undefined;
  private closed = false;

  constructor(
    private readonly board: Board,
    readonly number: number,
    private readonly wire: Wire,
  ) {}

  exclusive<T>(work: Work<T>): Promise<T> {
    return this.wire.exclusive(async () => work(this.open()));
  }

  /** For work that speaks to one placed sensor alone, which another's transfers in between cannot disturb. */
  alongside<T>(work: Work<T>): Promise<T> {
    return this.wire.alongside(async () => work(this.open()));
  }

  close(): void {
    this.closed = true;
    // A transfer that hangs still uses the descriptor, which the end of the process then frees.
    if (!this.wire.busy) this.bus?.close();
  }

  private open(): I2cBus {
    if (this.closed) throw new Error('the daemon is stopping');
    return (this.bus ??= this.wire.watched(this.board.openBus(this.number)));
  }
}
