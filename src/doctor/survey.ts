import type { SensorConfig } from '../config/sensor-schema.ts';
import { likelyAssigned } from '../bus/address-pool.ts';
import { findRangers, multiplexerAdvice } from '../bus/bus-search.ts';
import { answers, probe } from '../hardware/board.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { changeAddress, isSensor, softReset } from '../vl53l3cx/boot.ts';
import { BOOT_ADDRESS, Registers } from '../vl53l3cx/registers.ts';
import type { Pins } from './pins.ts';
import type { ProbedBus } from './probed-bus.ts';
import { tryChip, type Trial } from './trial.ts';

const XSHUT_LOW_MS = 2;

/** A chip as it was found, whatever the configuration says of it. */
export interface Sighting extends Trial {
  bus: number;
  /** The pin that wakes it. A stray has none: it answers while every XSHUT pin is low. */
  wokenBy: number | null;
  /** Where it answered. At 0x29, several chips can pass for one. */
  address: number;
  /** The daemon would not look for it there. */
  astray: boolean;
}

/** What else was seen on a bus from which a sensor is missing. */
export interface Clues {
  /** Devices that were not asked what they are, as that could disturb them. */
  strangers: number[];
  multiplexer?: string;
}

export interface Survey {
  sightings: Sighting[];
  /** Sensors whose interrupt pin wakes a chip. */
  exchanged: SensorConfig[];
  /** Sensors whose configured address is another device's. */
  displaced: SensorConfig[];
  clues: Map<number, Clues>;
}

export interface SurveyParts {
  buses: readonly ProbedBus[];
  /** With the XSHUT pins low, and the interrupt pins as inputs. */
  pins: Pins;
  /** Where the daemon last put a bus's sensor without XSHUT. */
  remembered: (bus: number) => number | undefined;
  /** Called with each chip that works, while it is awake and idle. */
  onSound?: (bus: ProbedBus, address: number) => Promise<void>;
  clock: Clock;
}

/** Finds out which chips there are, which pin wakes each, and on which pin each interrupts. */
export const survey = (parts: SurveyParts): Promise<Survey> => new Surveyor(parts).run();

class Surveyor {
  private readonly found: Survey = { sightings: [], exchanged: [], displaced: [], clues: new Map() };
  /** Where each bus's stray from 0x29 waits. */
  private readonly parked = new Map<ProbedBus, number>();

  constructor(private readonly parts: SurveyParts) {}

  async run(): Promise<Survey> {
    const { buses, clock } = this.parts;
    await sleep(clock, XSHUT_LOW_MS);
    await this.onEachBus((bus) => this.clearBootAddress(bus));
    for (const sensor of buses.flatMap(({ sensors }) => sensors)) await this.wake(sensor);
    await this.onEachBus((bus) => this.tryStrays(bus));
    await this.onEachBus((bus) => this.findDisplaced(bus));
    await this.onEachBus((bus) => this.findExchanged(bus));
    await this.onEachBus((bus) => this.unpark(bus));
    return this.found;
  }

  private async onEachBus(step: (bus: ProbedBus) => Promise<void>): Promise<void> {
    for (const bus of this.parts.buses) await bus.attempt(() => step(bus));
  }

  private on(bus: ProbedBus): Sighting[] {
    return this.found.sightings.filter((sighting) => sighting.bus === bus.number);
  }

  private async clearBootAddress(bus: ProbedBus): Promise<void> {
    if (!(await answers(bus, BOOT_ADDRESS))) return;
    const [stray, free] = [new Registers(bus, BOOT_ADDRESS), await bus.freeAddress()];
    if (await isSensor(stray)) {
      await this.tryStray(bus, BOOT_ADDRESS);
      if (!(await answers(bus, BOOT_ADDRESS))) return;
      await changeAddress(stray, free);
      this.parked.set(bus, free);
    } else {
      bus.failure =
        'the device at 0x29, where every sensor boots, is no VL53L3CX (a VL53L0X or a TSL2591, perhaps). ' +
        'Replace it, or move it to another bus';
    }
  }

  /** Every bus is asked, since XSHUT wires can be swapped between buses too. */
  private async wake({ xshut_pin: pin }: SensorConfig): Promise<void> {
    const { pins, clock } = this.parts;
    if (!pins.has(pin)) return;
    await pins.drive(pin, true);
    await this.onEachBus(async (bus) => {
      if (await bus.somethingBoots()) await this.examine(bus, new Registers(bus, BOOT_ADDRESS), pin);
    });
    await pins.drive(pin, false);
    await sleep(clock, XSHUT_LOW_MS);
  }

  private async examine(bus: ProbedBus, registers: Registers, wokenBy: number | null): Promise<void> {
    const { pins, onSound, clock } = this.parts;
    const { address } = registers;
    const trial = await tryChip(registers, pins, clock);
    const sought = [BOOT_ADDRESS, ...this.knownAddresses(bus), ...likelyAssigned(bus.sensors.length)];
    this.found.sightings.push({ ...trial, bus: bus.number, wokenBy, address, astray: !sought.includes(address) });
    if (!trial.defect) await onSound?.(bus, address);
  }

  private knownAddresses(bus: ProbedBus): number[] {
    const addresses = [this.parts.remembered(bus.number), ...bus.sensors.map(({ address }) => address)];
    return [...new Set(addresses.flatMap((address) => address ?? []))];
  }

  /** Looks at our own addresses and then at all others, for as long as a sensor is missing. */
  private async tryStrays(bus: ProbedBus): Promise<void> {
    const isMissing = (): boolean => this.on(bus).length < bus.sensors.length;
    const [known, parkedAt = BOOT_ADDRESS] = [this.knownAddresses(bus), this.parked.get(bus)];
    for (const address of known.filter((address) => address !== parkedAt)) {
      if (!isMissing() || (await probe(bus, address)) !== 'device') continue;
      if (await isSensor(new Registers(bus, address))) await this.tryStray(bus, address);
    }
    if (!isMissing()) return;
    const { rangers, strangers } = await findRangers(bus, [...known, parkedAt]);
    for (const address of rangers) if (isMissing()) await this.tryStray(bus, address);
    if (!isMissing()) return;
    this.found.clues.set(bus.number, { strangers, multiplexer: await multiplexerAdvice(bus, bus.number) });
  }

  private async tryStray(bus: ProbedBus, address: number): Promise<void> {
    const registers = new Registers(bus, address);
    await softReset(registers, this.parts.clock);
    await changeAddress(registers, address);
    await this.examine(bus, registers, null);
  }

  private async findDisplaced(bus: ProbedBus): Promise<void> {
    for (const sensor of bus.sensors) {
      const { address } = sensor;
      if (address === null || this.on(bus).some((sighting) => sighting.address === address)) continue;
      if (await answers(bus, address)) this.found.displaced.push(sensor);
    }
  }

  /**
   * A chip whose two wires are exchanged is a stray that moves neither pin. Its supposed interrupt pin is pulled low
   * and let go, but never driven high, which would fight an open drain.
   */
  private async findExchanged(bus: ProbedBus): Promise<void> {
    const { pins, clock } = this.parts;
    const { sightings } = this.found;
    if (!this.on(bus).some(({ wokenBy }) => wokenBy === null)) return;
    const suspects = bus.sensors.flatMap((sensor) => {
      const { xshut_pin: xshut, interrupt_pin: pin } = sensor;
      if (!pins.has(xshut) || !pins.has(pin)) return [];
      const worked = sightings.some(({ wokenBy, interruptPins }) => wokenBy === xshut || interruptPins.includes(pin));
      return worked ? [] : [{ sensor, pin }];
    });
    try {
      for (const { pin } of suspects) await pins.drive(pin, false);
      await sleep(clock, XSHUT_LOW_MS);
      for (const stray of this.on(bus).filter(({ wokenBy }) => wokenBy === null)) {
        const address = stray.address === BOOT_ADDRESS ? this.parked.get(bus) : stray.address;
        if (address && !(await answers(bus, address))) sightings.splice(sightings.indexOf(stray), 1);
      }
      for (const { sensor, pin } of suspects) {
        await pins.listen(pin);
        if (await bus.somethingBoots()) this.found.exchanged.push(sensor);
        await pins.drive(pin, false);
        await sleep(clock, XSHUT_LOW_MS);
      }
    } finally {
      for (const { pin } of suspects) await pins.listen(pin);
    }
  }

  private async unpark(bus: ProbedBus): Promise<void> {
    const address = this.parked.get(bus);
    if (address && (await answers(bus, address))) await changeAddress(new Registers(bus, address), BOOT_ADDRESS);
  }
}
