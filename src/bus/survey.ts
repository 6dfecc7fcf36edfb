import { answers, isNoAnswer } from '../hardware/board.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { changeAddress, isSensor, softReset, waitForBoot } from '../vl53l3cx/boot.ts';
import { BOOT_ADDRESS, Registers } from '../vl53l3cx/registers.ts';
import type { Pins, ProbedBus } from './probe.ts';
import { EVERY_ADDRESS, freeAddress, likelyAssigned, multiplexerAdvice, search, type Wiring } from './search.ts';

const XSHUT_LOW_MS = 2;

/** What the survey needs from the examination of a chip: the pins that its frames moved. */
interface Examined {
  interruptPins: number[];
}

/** Where a chip was found, whatever the configuration says of it. */
export interface Location {
  bus: number;
  /** The pin that wakes it. A stray has none: it answers while every XSHUT pin is low. */
  wokenBy: number | null;
  /** Where it answered. At 0x29, several chips can pass for one. */
  address: number;
  /** The daemon would not look for it there. */
  astray: boolean;
}

/** What else was seen on a bus from which a sensor is missing. */
interface Clues {
  /** Devices that were not asked what they are, as that could disturb them. */
  strangers: number[];
  multiplexer?: string;
}

export interface Survey<T> {
  sightings: (T & Location)[];
  /** Sensors whose interrupt pin wakes a chip. */
  exchanged: Wiring[];
  /** Sensors whose configured address is another device's. */
  displaced: Wiring[];
  clues: Map<number, Clues>;
}

interface SurveyParts<T> {
  buses: readonly ProbedBus[];
  /** With the XSHUT pins low, and the interrupt pins as inputs. */
  pins: Pins;
  /** Where the daemon last put a bus's sensor without XSHUT. */
  remembered: (bus: number) => number | undefined;
  /** Called with each chip, freshly booted. It must leave it idle. */
  examine: (registers: Registers, bus: ProbedBus) => Promise<T>;
  clock: Clock;
}

/** Finds out which chips there are, which pin wakes each, and on which pin each interrupts. */
export const survey = <T extends Examined>(parts: SurveyParts<T>): Promise<Survey<T>> => new Surveyor(parts).run();

class Surveyor<T extends Examined> {
  private readonly found: Survey<T> = { sightings: [], exchanged: [], displaced: [], clues: new Map() };
  /** Where each bus's stray from 0x29 waits. */
  private readonly parked = new Map<ProbedBus, number>();

  constructor(private readonly parts: SurveyParts<T>) {}

  async run(): Promise<Survey<T>> {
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

  private on(bus: ProbedBus): (T & Location)[] {
    return this.found.sightings.filter((sighting) => sighting.bus === bus.number);
  }

  private async clearBootAddress(bus: ProbedBus): Promise<void> {
    if (!(await answers(bus, BOOT_ADDRESS))) return;
    // The first that the daemon would give out, so that it finds a chip that an interrupted survey left there.
    const free = await freeAddress(bus, bus.number, bus.sensors);
    const stray = new Registers(bus, BOOT_ADDRESS);
    if (!(await isSensor(stray))) {
      const what = 'the device at 0x29, where every sensor boots, is no VL53L3CX or relative of it';
      bus.failure = `${what} (a VL53L0X or a TSL2591, perhaps). Replace it, or move it to another bus`;
      return;
    }
    await this.tryStray(bus, BOOT_ADDRESS);
    if (!(await answers(bus, BOOT_ADDRESS))) return;
    await changeAddress(stray, free);
    this.parked.set(bus, free);
  }

  /** Every bus is asked, since XSHUT wires can be swapped between buses too. */
  private async wake({ xshut_pin: pin }: Wiring): Promise<void> {
    const { pins, clock } = this.parts;
    if (!pins.has(pin)) return;
    await pins.drive(pin, true);
    await this.onEachBus(async (bus) => {
      if (await this.somethingBoots(bus)) await this.examine(bus, BOOT_ADDRESS, pin);
    });
    await pins.drive(pin, false);
    await sleep(clock, XSHUT_LOW_MS);
  }

  /** Whether a chip comes up at 0x29. One that answers but does not boot counts too. */
  private async somethingBoots(bus: ProbedBus): Promise<boolean> {
    try {
      await waitForBoot(new Registers(bus, BOOT_ADDRESS), this.parts.clock);
    } catch (error) {
      const { cause } = error as Error;
      if (cause && !isNoAnswer(cause)) throw error;
      return !cause;
    }
    return true;
  }

  private async examine(bus: ProbedBus, address: number, wokenBy: number | null): Promise<void> {
    const examined = await this.parts.examine(new Registers(bus, address), bus);
    const sought = [BOOT_ADDRESS, ...this.knownAddresses(bus), ...likelyAssigned(bus.sensors.length)];
    this.found.sightings.push({ ...examined, bus: bus.number, wokenBy, address, astray: !sought.includes(address) });
  }

  private knownAddresses(bus: ProbedBus): number[] {
    return [this.parts.remembered(bus.number), ...bus.sensors.map(({ address }) => address)].filter(
      (address) => typeof address === 'number',
    );
  }

  /** Looks at our own addresses and then at all others, for as long as a sensor is missing. */
  private async tryStrays(bus: ProbedBus): Promise<void> {
    const isMissing = (): boolean => this.on(bus).length < bus.sensors.length;
    if (!isMissing()) return;
    const isUnseen = (address: number): boolean => address !== BOOT_ADDRESS && address !== this.parked.get(bus);
    const strangers: number[] = [];
    for await (const found of search(bus, this.knownAddresses(bus).filter(isUnseen), EVERY_ADDRESS.filter(isUnseen))) {
      if (found.isSensor) await this.tryStray(bus, found.address);
      else strangers.push(found.address);
      if (!isMissing()) return;
    }
    this.found.clues.set(bus.number, { strangers, multiplexer: await multiplexerAdvice(bus, bus.number) });
  }

  private async tryStray(bus: ProbedBus, address: number): Promise<void> {
    const registers = new Registers(bus, address);
    await softReset(registers, this.parts.clock);
    await changeAddress(registers, address);
    await this.examine(bus, address, null);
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
        if (await this.somethingBoots(bus)) this.found.exchanged.push(sensor);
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
