import { ConfigError } from '../config/section.ts';
import type { Board } from '../hardware/board.ts';
import type { Log } from '../text/log.ts';
import type { Clock } from '../time/clock.ts';
import type { Wiring } from './search.ts';
import { Sequencer } from './sequencer.ts';
import { Arbiter, SharedBus } from './shared-bus.ts';
import { SpeedMonitor, type Demand } from './speed.ts';

/** A configured sensor, as far as its bus cares. */
export interface BusMember extends Wiring {
  name: string;
  bus: number;
}

/** Where each bus's sensor without XSHUT was last put, by the bus's number. */
interface AddressStore {
  get(bus: string): number | undefined;
  set(bus: string, address: number): void;
}

interface BusParts {
  bus: SharedBus;
  sequencer: Sequencer;
}

/** A line for each configured pin that this board forbids. After one, no other pin's number can be trusted. */
export function refusedPins(sensors: readonly BusMember[], board: Board): string[] {
  const refusalOf = board.pinRules(sensors.map(({ bus }) => bus));
  return sensors.flatMap((sensor) =>
    (['xshut_pin', 'interrupt_pin'] as const).flatMap((key) => {
      const pin = sensor[key];
      const refusal = pin !== null && refusalOf(pin);
      return refusal ? `GPIO${pin}, the ${key} of ${sensor.name}, ${refusal}` : [];
    }),
  );
}

/** A line for each sensor that sits before a multiplexer with sensors behind it, and so hears what is sent to those. */
export function sensorsInTheWay(sensors: readonly BusMember[], board: Board): string[] {
  return sensors
    .filter(({ bus }) => sensors.some((other) => other.bus !== bus && board.wireOf(other.bus) === bus))
    .map(
      ({ name, bus }) =>
        `${name} is on bus ${bus} itself, where it clashes at 0x29 with the sensors behind that bus's multiplexer. ` +
        'Move it to a channel of its own',
    );
}

/** The buses of one configuration. */
export class Buses {
  private readonly buses = new Map<number, BusParts>();
  private readonly arbiters = new Map<number, Arbiter>();

  /** `current` gives the sensors with the changes that were made while running. */
  constructor(
    private readonly configured: readonly BusMember[],
    private readonly current: () => readonly Demand[],
    private readonly addresses: AddressStore,
    private readonly surroundings: { board: Board; clock: Clock; log: Log },
  ) {
    const refused = refusedPins(configured, surroundings.board);
    if (refused.length > 0) throw new ConfigError(refused);
    for (const line of sensorsInTheWay(configured, surroundings.board)) surroundings.log.warn(line);
    for (const line of surroundings.board.cautions()) surroundings.log.warn(line);
  }

  /** Whether a transfer is under way. */
  get busy(): boolean {
    return [...this.arbiters.values()].some(({ busy }) => busy);
  }

  of(number: number): BusParts {
    const known = this.buses.get(number);
    if (known) return known;
    const { addresses } = this;
    const bus = new SharedBus(this.surroundings.board, number, this.arbiterOf(number));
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
      sequencer.close();
      // A boot that outlasts the stop may claim pins again, and after a restore this process needs them back.
      void bus.close().then(() => sequencer.close());
    }
  }

  private arbiterOf(bus: number): Arbiter {
    const { board, clock, log } = this.surroundings;
    const number = board.wireOf(bus);
    const buses = this.configured.map((sensor) => sensor.bus).filter((other) => board.wireOf(other) === number);
    const sensors = (): Demand[] => this.current().filter((sensor) => buses.includes(sensor.bus));
    const arbiter = this.arbiters.get(number) ?? new Arbiter(new SpeedMonitor(number, sensors, clock, log), clock);
    this.arbiters.set(number, arbiter);
    return arbiter;
  }
}
