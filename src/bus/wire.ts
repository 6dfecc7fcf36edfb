import type { I2cBus } from '../hardware/board.ts';
import type { SpeedWatch } from './speed-watch.ts';

/** With two handshakes under way, one has a transfer waiting in the kernel whenever the other's ends. */
const LANES = 2;

/** One pair of SDA and SCL, used in turn, first come first served. The buses of a multiplexer share one. */
export class Wire {
  private lanesInUse = 0;
  private timing = false;
  private readonly waiting: { lanes: number; enter: () => void }[] = [];

  constructor(private readonly watch: SpeedWatch) {}

  get busy(): boolean {
    return this.lanesInUse > 0;
  }

  exclusive<T>(work: () => Promise<T>): Promise<T> {
    return this.inTurn(LANES, work);
  }

  alongside<T>(work: () => Promise<T>): Promise<T> {
    if (!this.watch.due) return this.inTurn(1, work);
    return this.exclusive(() => {
      this.timing = this.watch.due;
      return work().finally(() => (this.timing = false));
    });
  }

  /** The same bus, with its transfers timed when that is due. */
  watched(bus: I2cBus): I2cBus {
    return {
      write: (address, bytes) =>
        this.timing ? this.watch.time(bytes.length, () => bus.write(address, bytes)) : bus.write(address, bytes),
      read: (address, length) =>
        this.timing ? this.watch.time(length, () => bus.read(address, length)) : bus.read(address, length),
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
