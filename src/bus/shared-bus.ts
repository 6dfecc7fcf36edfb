import type { Board, I2cBus } from '../hardware/board.ts';
import { Pause, type Clock } from '../time/clock.ts';
import type { SpeedMonitor } from './speed.ts';

/** With two handshakes under way, one has a transfer waiting in the kernel whenever the other's ends. */
const LANES = 2;
/** Four handshakes at 400 kHz. */
const BURST_MS = 16;

/** Gives out turns on one pair of SDA and SCL, first come first served. The buses of a multiplexer share one. */
export class Arbiter {
  private lanesInUse = 0;
  private timing = false;
  private readonly waiting: { lanes: number; enter: () => void }[] = [];
  private readonly gathering: Pause;
  private burst: Promise<void> | undefined;

  constructor(
    private readonly monitor: SpeedMonitor,
    clock: Clock,
  ) {
    this.gathering = new Pause(clock);
  }

  get busy(): boolean {
    return this.lanesInUse > 0;
  }

  exclusive<T>(work: () => Promise<T>): Promise<T> {
    return this.inTurn(LANES, work);
  }

  alongside<T>(work: () => Promise<T>): Promise<T> {
    return this.inTurn(1, work);
  }

  handshake<T>(work: () => Promise<T>): Promise<T> {
    if (!this.monitor.due) return this.alongside(work);
    return this.exclusive(() => {
      this.timing = this.monitor.due;
      return work().finally(() => (this.timing = false));
    });
  }

  /**
   * When to work on a frame that has been read. While the bus is busy, frames wait a little for each other: together they
   * find the processor's caches warm, and share a packet to the broker. A sensor whose next frame is near does not wait.
   */
  nextBurst(budgetMs: number): Promise<void> | undefined {
    if (!this.busy || budgetMs < 2 * BURST_MS) this.gathering.end();
    else this.burst ??= this.gathering.wait(BURST_MS).then(() => (this.burst = undefined));
    return this.burst;
  }

  /** The same bus, with its transfers timed when that is due. */
  timed(bus: I2cBus): I2cBus {
    return {
      write: (address, bytes) =>
        this.timing ? this.monitor.time(bytes.length, () => bus.write(address, bytes)) : bus.write(address, bytes),
      read: (address, length) =>
        this.timing ? this.monitor.time(length, () => bus.read(address, length)) : bus.read(address, length),
      close: () => bus.close(),
    };
  }

  private async inTurn<T>(lanes: number, work: () => Promise<T>): Promise<T> {
    const { waiting } = this;
    if (waiting.length === 0 && this.lanesInUse + lanes <= LANES) this.lanesInUse += lanes;
    else await new Promise<void>((enter) => waiting.push({ lanes, enter }));
    try {
      return await work();
    } finally {
      this.lanesInUse -= lanes;
      while (waiting.length > 0 && this.lanesInUse + waiting[0].lanes <= LANES) {
        this.lanesInUse += waiting[0].lanes;
        waiting.shift()?.enter();
      }
    }
  }
}

type Work<T> = (bus: I2cBus) => Promise<T>;

/** A bus that its sensors use in turn. It opens on first use, and tries again if it cannot. */
export class SharedBus {
  private bus: I2cBus | undefined;
  private closed = false;

  constructor(
    private readonly board: Board,
    readonly number: number,
    private readonly arbiter: Arbiter,
  ) {}

  exclusive<T>(work: Work<T>): Promise<T> {
    return this.arbiter.exclusive(async () => work(this.open()));
  }

  /** For work that speaks to one placed sensor alone, which another's transfers in between cannot disturb. */
  alongside<T>(work: Work<T>): Promise<T> {
    return this.arbiter.alongside(async () => work(this.open()));
  }

  /** The same for a frame. Now and then one has the wires to itself, and tells their speed. */
  handshake<T>(work: Work<T>): Promise<T> {
    return this.arbiter.handshake(async () => work(this.open()));
  }

  nextBurst(budgetMs: number): Promise<void> | undefined {
    return this.arbiter.nextBurst(budgetMs);
  }

  /** Work that is under way still uses the descriptor, so its lock is let go when that ends, if it ever does. */
  close(): Promise<void> {
    this.closed = true;
    const close = (): Promise<void> => Promise.resolve(this.bus?.close());
    return this.arbiter.busy ? this.arbiter.exclusive(close) : close();
  }

  private open(): I2cBus {
    if (this.closed) throw new Error('the daemon is stopping');
    return (this.bus ??= this.arbiter.timed(this.board.openBus(this.number)));
  }
}
