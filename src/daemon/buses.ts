import type { SensorConfig } from '../config/sensor-schema.ts';
import type { Board } from '../hardware/board.ts';
import type { Clock } from '../time/clock.ts';
import type { Log } from './log.ts';
import { Sequencer } from './sequencer.ts';
import { SharedBus } from './shared-bus.ts';
import type { State } from './state.ts';

interface BusParts {
  bus: SharedBus;
  sequencer: Sequencer;
}

/** The buses of one configuration. */
export class Buses {
  private readonly buses = new Map<number, BusParts>();

  /** `current` gives the sensors with the changes that were made while running. */
  constructor(
    private readonly configured: readonly SensorConfig[],
    readonly current: () => readonly SensorConfig[],
    private readonly addresses: State['addresses'],
    private readonly surroundings: { board: Board; clock: Clock; log: Log },
  ) {}

  /** Whether a transfer is under way. */
  get busy(): boolean {
    return [...this.buses.values()].some(({ bus }) => bus.busy);
  }

  of(number: number): BusParts {
    const known = this.buses.get(number);
    if (known) return known;
    const { addresses } = this;
    const bus = new SharedBus(this.surroundings.board, number);
    const sequencer = new Sequencer({
      ...this.surroundings,
      bus,
      sensors: this.configured.filter((sensor) => sensor.bus === number),
      memory: { get: () => addresses.get(`${number}`), set: (address) => addresses.set(`${number}`, address) },
    });
    this.buses.set(number, { bus, sequencer });
    return { bus, sequencer };
  }

  close(): void {
    for (const { bus, sequencer } of this.buses.values()) {
      bus.close();
      sequencer.close();
    }
  }
}
