import type { SensorConfig } from '../config/sensor-schema.ts';
import { FIRST_ASSIGNED } from '../daemon/address-pool.ts';
import { answers } from '../hardware/board.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { changeAddress, isStRanger, softReset } from '../vl53l3cx/boot.ts';
import { BOOT_ADDRESS, Registers } from '../vl53l3cx/registers.ts';
import { measureHz } from './bus-speed.ts';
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
}

export interface Survey {
  sightings: Sighting[];
  /** Sensors whose interrupt pin wakes a chip. */
  exchanged: SensorConfig[];
  /** Sensors whose configured address is another device's. */
  displaced: SensorConfig[];
}

export interface SurveyParts {
  buses: readonly ProbedBus[];
  /** With the XSHUT pins low, and the interrupt pins as inputs. */
  pins: Pins;
  /** Where the daemon last put a bus's sensor without XSHUT. */
  remembered: (bus: number) => number | undefined;
  clock: Clock;
}

/** Finds out which chips there are, which pin wakes each, and on which pin each interrupts. */
export const survey = (parts: SurveyParts): Promise<Survey> => new Surveyor(parts).run();

class Surveyor {
  private readonly found: Survey = { sightings: [], exchanged: [], displaced: [] };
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
    if (await isStRanger(stray)) {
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
    pins.drive(pin, true);
    await this.onEachBus(async (bus) => {
      if (await bus.somethingBoots()) await this.examine(bus, new Registers(bus, BOOT_ADDRESS), pin, BOOT_ADDRESS);
    });
    pins.drive(pin, false);
    await sleep(clock, XSHUT_LOW_MS);
  }

  private async examine(bus: ProbedBus, registers: Registers, wokenBy: number | null, address: number): Promise<void> {
    const { pins, clock } = this.parts;
    const trial = await tryChip(registers, pins, clock);
    this.found.sightings.push({ ...trial, bus: bus.number, wokenBy, address });
    if (!trial.defect) bus.hz ??= await measureHz(bus, registers.address, bus.sensors, clock);
  }

  /** Asking for an id writes an index, which a stranger may take for data, so this ends once no sensor is missing. */
  private async tryStrays(bus: ProbedBus): Promise<void> {
    const parkedAt = this.parked.get(bus);
    if (parkedAt !== undefined) await this.tryStray(bus, parkedAt, BOOT_ADDRESS);
    const assigned = Array.from({ length: 2 * bus.sensors.length }, (_, index) => FIRST_ASSIGNED + index);
    const known = [this.parts.remembered(bus.number), ...bus.sensors.map(({ address }) => address)];
    for (const address of new Set([...known.flatMap((address) => address ?? []), ...assigned])) {
      if (this.on(bus).length >= bus.sensors.length) return;
      if (address === parkedAt || !(await answers(bus, address))) continue;
      if (await isStRanger(new Registers(bus, address))) await this.tryStray(bus, address, address);
    }
  }

  private async tryStray(bus: ProbedBus, address: number, foundAt: number): Promise<void> {
    const registers = new Registers(bus, address);
    await softReset(registers, this.parts.clock);
    await changeAddress(registers, address);
    await this.examine(bus, registers, null, foundAt);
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
    for (const { pin } of suspects) pins.drive(pin, false);
    await sleep(clock, XSHUT_LOW_MS);
    for (const stray of this.on(bus).filter(({ wokenBy }) => wokenBy === null)) {
      const address = stray.address === BOOT_ADDRESS ? this.parked.get(bus) : stray.address;
      if (address && !(await answers(bus, address))) sightings.splice(sightings.indexOf(stray), 1);
    }
    for (const { sensor, pin } of suspects) {
      pins.listen(pin);
      if (await bus.somethingBoots()) this.found.exchanged.push(sensor);
      pins.drive(pin, false);
      await sleep(clock, XSHUT_LOW_MS);
    }
    for (const { pin } of suspects) pins.listen(pin);
  }

  private async unpark(bus: ProbedBus): Promise<void> {
    const address = this.parked.get(bus);
    if (address && (await answers(bus, address))) await changeAddress(new Registers(bus, address), BOOT_ADDRESS);
  }
}
