import { hostname } from 'node:os';
import type { Config } from '../config/schema.ts';
import type { Board } from '../hardware/board.ts';
import { sameName } from '../text/slug.ts';
import { every, within, type Cancel, type Clock } from '../time/clock.ts';
import { LOOK_MS } from '../time/waking.ts';
import { Buses } from '../bus/buses.ts';
import type { Counter } from '../counting/head-count.ts';
import type { Log } from '../text/log.ts';
import { PeopleCounter } from '../counting/people-counter.ts';
import { Room } from '../counting/room.ts';
import { Sensor } from './sensor.ts';
import { State } from './state.ts';

/** Longer than the longest back-off, and than the kernel takes to give up on a transfer. */
const STUCK_MS = 20_000;
const STOP_MS = 800;

export interface Surroundings {
  board: Board;
  clock: Clock;
  log: Log;
  /** For a command that borrows the sensors: a calibration target must not be stored as background. */
  visiting?: boolean;
}

export const bridgeIdOf = (config: Config, state: State): string =>
  config.bridge_id ?? state.identity.get('bridge_id') ?? (hostname() || 'tof2mqtt');

/** All sensors, doorways and rooms of one configuration. It knows nothing of who listens to them. */
export class Bridge {
  readonly sensors: Sensor[];
  readonly doorways: PeopleCounter[];
  readonly rooms: Room[];
  readonly state: State;
  private readonly buses: Buses;
  private stopChecks: Cancel | undefined;

  constructor(
    readonly config: Config,
    private readonly surroundings: Surroundings,
  ) {
    const state = (this.state = new State(config.state_dir, surroundings.log.warn, {
      readOnly: surroundings.visiting,
    }));
    this.buses = new Buses(
      config.sensors,
      () => this.sensors.map((sensor) => sensor.config),
      state.addresses,
      surroundings,
    );
    if (config.bridge_id === null && state.identity.get('bridge_id') === undefined) {
      state.identity.set('bridge_id', this.id);
      // Until the broker has shown that no other bridge has it.
      state.identity.set('provisional', 'yes');
    }
    this.sensors = config.sensors.map(
      (sensor) => new Sensor(sensor, { ...surroundings, ...this.buses.of(sensor.bus), state }),
    );
    this.doorways = config.doorways.map((doorway) => new PeopleCounter(doorway, this.sensors, state.counts));
    this.rooms = config.rooms.map((room) => new Room(room, this, state.rooms));
  }

  /** It can change once, when a new installation finds its host name taken at the broker. */
  get id(): string {
    return bridgeIdOf(this.config, this.state);
  }

  get counters(): Counter[] {
    return [...this.doorways, ...this.rooms];
  }

  /** By name or slug, in any case. */
  find(name: string): Sensor | undefined {
    return this.sensors.find((sensor) => sameName(sensor.name, name));
  }

  /** A sensor without XSHUT goes first, as it is in the others' way until it has left 0x29. */
  start(): void {
    const hasXshut = ({ config }: Sensor): number => Number(config.xshut_pin !== null);
    for (const sensor of this.sensors.toSorted((a, b) => hasXshut(a) - hasXshut(b))) sensor.start();
    this.stopChecks = every(this.surroundings.clock, LOOK_MS, () => {
      for (const sensor of this.sensors) sensor.checkHealth();
    });
  }

  /** Whether every loop still comes round. The loop of a missing sensor does. */
  get alive(): boolean {
    return this.sensors.every(({ aliveAt }) => this.surroundings.clock.now() - aliveAt < STUCK_MS);
  }

  /** Whether a transfer is under way. After `stop`, that means a hung bus. */
  get transferring(): boolean {
    return this.buses.busy;
  }

  /** Takes a bounded time, even with a hung bus. */
  async stop(): Promise<void> {
    const { clock } = this.surroundings;
    this.stopChecks?.();
    const stopped = this.sensors.map((sensor) => sensor.stop());
    await within(clock, STOP_MS, Promise.all([...stopped, this.state.flush()]));
    for (const sensor of this.sensors) sensor.close();
    this.buses.close();
  }
}
