import { hostname } from 'node:os';
import { Buses } from '../bus/buses.ts';
import type { Config } from '../config/schema.ts';
import type { DoorwayCounter, RoomCounter } from '../counting/counters.ts';
import { Counting } from '../counting/counting.ts';
import type { Board } from '../hardware/board.ts';
import { State } from '../storage/state.ts';
import type { Log } from '../text/log.ts';
import { sameName } from '../text/slug.ts';
import { every, within, type Cancel, type Clock } from '../time/clock.ts';
import { LOOK_MS } from '../time/waking.ts';
import { Sensor } from './sensor.ts';

/** Longer than the longest back-off, and than the kernel takes to give up on a transfer. */
const STUCK_MS = 20_000;
const STOP_MS = 800;
const RETRY_WRITES_MS = 10_000;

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
  readonly counting: Counting;
  readonly state: State;
  private readonly buses: Buses;
  private timers: Cancel[] = [];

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
    this.counting = new Counting(config, this.sensors, state, surroundings.log.warn);
    state.on('status', () => state.fault ?? surroundings.log.info('state_dir is written again, with every change'));
  }

  /** It can change once, when a new installation finds its host name taken at the broker. */
  get id(): string {
    return bridgeIdOf(this.config, this.state);
  }

  get doorways(): DoorwayCounter[] {
    return this.counting.doorways;
  }

  get rooms(): RoomCounter[] {
    return this.counting.rooms;
  }

  /** By name or slug, in any case. */
  find(name: string): Sensor | undefined {
    return this.sensors.find((sensor) => sameName(sensor.name, name));
  }

  /** A sensor without XSHUT goes first, as it is in the others' way until it has left 0x29. */
  start(): void {
    const hasXshut = ({ config }: Sensor): number => Number(config.xshut_pin !== null);
    for (const sensor of this.sensors.toSorted((a, b) => hasXshut(a) - hasXshut(b))) sensor.start();
    const { clock } = this.surroundings;
    this.timers = [
      every(clock, LOOK_MS, () => this.sensors.forEach((sensor) => sensor.checkHealth())),
      every(clock, RETRY_WRITES_MS, () => this.state.fault && void this.state.flush()),
    ];
  }

  /** Brings `state` up to date with what is stored only now and then. */
  saveState(): void {
    for (const sensor of this.sensors) sensor.store.saveBackground();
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
    for (const cancel of this.timers) cancel();
    const stopped = this.sensors.map((sensor) => sensor.stop());
    await within(clock, STOP_MS, Promise.all([...stopped, this.state.flush(), this.counting.flush()]));
    for (const sensor of this.sensors) sensor.close();
    this.buses.close();
  }
}
