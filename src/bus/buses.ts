import { ConfigError } from '../config/config-error.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import type { Board } from '../hardware/board.ts';
import type { Clock } from '../time/clock.ts';
import type { Log } from '../text/log.ts';
import { Sequencer } from './sequencer.ts';
import { SharedBus } from './shared-bus.ts';
import { SpeedWatch } from './speed-watch.ts';
import type { State } from '../daemon/state.ts';
import { Wire } from './wire.ts';
import { refusedPins, sensorsInTheWay } from './wiring-rules.ts';

interface BusParts {
  bus: SharedBus;
  sequencer: Sequencer;
}

/** The buses of one configuration. */
export class Buses {
  private readonly buses = new Map<number, BusParts>();
  private readonly wires = new Map<number, Wire>();

  /** `current` gives the sensors with the changes that were made while running. */
  constructor(
    private readonly configured: readonly SensorConfig[],
    private readonly current: () => readonly SensorConfig[],
    private readonly addresses: State['addresses'],
    private readonly surroundings: { board: Board; clock: Clock; log: Log },
  ) {
    const refused = refusedPins(configured, surroundings.board);
    if (refused.length > 0) throw new ConfigError(refused);
    for (const line of sensorsInTheWay(configured, surroundings.board)) surroundings.log.warn(line);
    for (const line of surroundings.board.cautions()) surroundings.log.warn(line);
  }

  /** Whether a transfer is under way. */
  get busy(): boolean {
    return [...this.wires.values()].some(({ busy }) => busy);
  }

  of(number: number): BusParts {
    const known = this.buses.get(number);
    if (known) return known;
    const { addresses } = this;
    const bus = new SharedBus(this.surroundings.board, number, this.wireOf(number));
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

  private wireOf(bus: number): Wire {
    const { board, clock, log } = this.surroundings;
    const number = board.wireOf(bus);
    const buses = this.configured.map((sensor) => sensor.bus).filter((other) => board.wireOf(other) === number);
    const sensors = (): SensorConfig[] => this.current().filter((sensor) => buses.includes(sensor.bus));
    const wire = this.wires.get(number) ?? new Wire(new SpeedWatch(number, sensors, clock, log));
    this.wires.set(number, wire);
    return wire;
  }
}
