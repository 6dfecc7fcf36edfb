import { inShell } from '../hardware/advice.ts';
import {
  answers,
  busPath,
  hexAddress,
  isNoAnswer,
  type Board,
  type I2cBus,
  type OutputPin,
} from '../hardware/board.ts';
import type { Log } from '../text/log.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { changeAddress, isSensor, readModel, readPart, softReset, waitForBoot } from '../vl53l3cx/boot.ts';
import { Device } from '../vl53l3cx/device.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { caveatOf } from '../vl53l3cx/models.ts';
import { BOOT_ADDRESS, Registers } from '../vl53l3cx/registers.ts';
import { freeAddress, likelyAssigned, multiplexerAdvice, search, type Wiring } from './search.ts';
import type { SharedBus } from './shared-bus.ts';

const XSHUT_LOW_MS = 1;
const BETWEEN_BOOTS_MS = 1;

/** Where the sensor without XSHUT was last put, since it stays there when the daemon dies. */
interface AddressMemory {
  get(): number | undefined;
  set(address: number): void;
}

interface Slot {
  wiring: Wiring;
  xshut?: OutputPin;
  /** Reserved for it, whether it is there or not. */
  address?: number;
  /** It should answer at its address. */
  placed: boolean;
}

interface SequencerOptions {
  bus: SharedBus;
  board: Board;
  sensors: readonly Wiring[];
  memory: AddressMemory;
  clock: Clock;
  log: Log;
}

const noAnswer = (detail: string): DriverError => new DriverError('ERROR_CONTROL_INTERFACE', detail);

/**
 * Boots the sensors of one bus and gives each its address (UM2778 5.5). Every chip boots to 0x29, and takes any write
 * sent there, so that address is emptied before each boot, and a sensor that is down is held in reset.
 */
export class Sequencer {
  private readonly slots: Slot[];
  /** The one sensor that may lack XSHUT. */
  private readonly alwaysOn: Slot | undefined;
  private readonly caveats = new Set<string | undefined>();
  private searchedPool = false;
  private multiplexer: { advice?: string } | undefined;
  private lastBoot = Promise.resolve();

  constructor(private readonly options: SequencerOptions) {
    this.slots = options.sensors.map((wiring) => ({ wiring, address: wiring.address ?? undefined, placed: false }));
    this.alwaysOn = this.slots.find(({ wiring }) => wiring.xshut_pin === null);
  }

  /** Reboots one sensor, whatever state it is in, and leaves it idle at its address. */
  bringUp(wiring: Wiring): Promise<Device> {
    const slot = this.slots[this.options.sensors.indexOf(wiring)];
    const device = this.lastBoot.then(() => this.boot(slot));
    // Boots join the bus's queue one by one, so that the sensors that are up get their turns in between.
    const pause = (): Promise<void> => sleep(this.options.clock, BETWEEN_BOOTS_MS);
    this.lastBoot = device.then(pause, pause);
    return device;
  }

  /** A Pi keeps a pin's level, so a sensor left in reset would be dead to a configuration without that pin. */
  close(): void {
    for (const slot of this.slots) {
      slot.xshut?.set(true);
      slot.xshut?.close();
      slot.xshut = undefined;
    }
  }

  /** Once it has its address, the others range on while it is read. */
  private async boot(slot: Slot): Promise<Device> {
    const { bus, clock, log } = this.options;
    const registers = await bus.exclusive(async (i2c) => {
      await this.claimPins(slot);
      return this.orDown(slot, slot === this.alwaysOn ? this.resetInPlace(i2c, slot) : this.powerCycle(i2c, slot));
    });
    const part = await bus.alongside(() => this.orDown(slot, readPart(registers, clock)));
    const caveat = caveatOf(part.model);
    if (caveat && !this.caveats.has(caveat)) log.info(`${this.path}: ${caveat}`);
    this.caveats.add(caveat);
    return new Device(registers, part);
  }

  /** A sensor that fails is in reset before its turn on the bus ends. */
  private async orDown<T>(slot: Slot, step: Promise<T>): Promise<T> {
    try {
      return await step;
    } catch (error) {
      this.powerDown(slot);
      throw error;
    }
  }

  /** Pulls every XSHUT low that is not ours yet. Only the pin of the sensor at hand must be had. */
  private async claimPins(needed: Slot): Promise<void> {
    const claim = async (slot: Slot): Promise<void> => {
      if (slot.wiring.xshut_pin !== null)
        slot.xshut ??= await this.options.board.openGpio().output(slot.wiring.xshut_pin);
    };
    const result = (await Promise.allSettled(this.slots.map(claim)))[this.slots.indexOf(needed)];
    if (result.status === 'rejected') throw result.reason;
  }

  private powerDown(slot: Slot): void {
    slot.xshut?.set(false);
    slot.placed = false;
  }

  private async powerCycle(i2c: I2cBus, slot: Slot): Promise<Registers> {
    const { clock } = this.options;
    for (let again = false; ; again = true) {
      this.powerDown(slot);
      await sleep(clock, XSHUT_LOW_MS);
      if (await answers(i2c, BOOT_ADDRESS)) {
        // A lone sensor whose XSHUT wire is loose can still be served.
        if (this.slots.length === 1) return this.resetInPlace(i2c, slot);
        await this.rollCall(i2c);
        await this.moveStray(i2c, BOOT_ADDRESS);
      }
      if (again) await this.moveStray(i2c, slot.address ?? BOOT_ADDRESS);
      const address = await this.reserveAddress(i2c, slot);

      slot.xshut?.set(true);
      const registers = new Registers(i2c, BOOT_ADDRESS);
      await waitForBoot(registers, clock).catch(async (error: Error) => {
        if (!isNoAnswer(error.cause)) throw error;
        throw await this.absence(i2c, ` after raising GPIO${slot.wiring.xshut_pin}`, 'XSHUT wire');
      });
      await readModel(registers);
      await changeAddress(registers, address);
      // A sensor that came to 0x29 in the same moment has taken this address too. A second round parts them.
      const done = again || (await this.rollCall(i2c));
      slot.placed = true;
      if (done) return registers;
    }
  }

  /** The reset matters even at the right address: a start has overwritten the factory trims. */
  private async resetInPlace(i2c: I2cBus, slot: Slot): Promise<Registers> {
    slot.xshut?.set(true);
    slot.placed = false;
    await this.rollCall(i2c);
    const registers = new Registers(i2c, await this.locate(i2c, slot));
    if (await isSensor(registers)) {
      await softReset(registers, this.options.clock);
      await this.place(i2c, slot, registers);
    }
    return registers;
  }

  private async locate(i2c: I2cBus, slot: Slot): Promise<number> {
    if (await answers(i2c, BOOT_ADDRESS)) return BOOT_ADDRESS;
    const isFree = (address: number): boolean => !this.slots.some((other) => other.placed && other.address === address);
    const own = [this.options.memory.get(), slot.address].flatMap((address) => address ?? []);
    // With no memory of it, it is among the first addresses that are given out. Strangers there are read only once.
    const pool = likelyAssigned(this.slots.length).filter(
      (address) => !this.searchedPool && !this.slots.some((other) => other.wiring.address === address),
    );
    for await (const found of search(i2c, own.filter(isFree), pool.filter(isFree))) {
      if (found.isSensor) return found.address;
    }
    this.searchedPool = true;
    const further = inShell('. "tof2mqtt doctor" looks for it at other addresses');
    throw await this.absence(i2c, '', `SDA and SCL wires${further}`);
  }

  private async absence(i2c: I2cBus, when: string, wires: string): Promise<DriverError> {
    const { advice } = (this.multiplexer ??= { advice: await multiplexerAdvice(i2c, this.options.bus.number) });
    const check = `${advice ? `${advice}. Otherwise check` : 'Check'} the sensor's power and its ${wires}`;
    return noAnswer(`no answer at 0x29 on ${this.path}${when}. ${check}`);
  }

  private async place(i2c: I2cBus, slot: Slot, registers: Registers): Promise<void> {
    const stays = registers.address === slot.address;
    const address = stays ? registers.address : await this.reserveAddress(i2c, slot);
    this.options.memory.set(address);
    await changeAddress(registers, address);
    slot.placed = true;
  }

  /** Puts the sensors that have lost their address into reset. True if none that could be at 0x29 is missing. */
  private async rollCall(i2c: I2cBus): Promise<boolean> {
    let complete = true;
    for (const slot of this.slots) {
      if (slot.placed && slot.address && (await answers(i2c, slot.address))) continue;
      if (slot.placed || slot === this.alwaysOn) complete = false;
      if (slot.placed) this.powerDown(slot);
    }
    return complete;
  }

  /** Moves away what answers at an address although every sensor that could be put into reset is. */
  private async moveStray(i2c: I2cBus, address: number): Promise<void> {
    if (!(await answers(i2c, address))) return;
    const stray = new Registers(i2c, address);
    if (!(await isSensor(stray))) {
      throw noAnswer(`another device answers at ${hexAddress(address)} on ${this.path}. Move it to another bus`);
    }
    if (this.alwaysOn && !this.alwaysOn.placed) return this.place(i2c, this.alwaysOn, stray);
    await changeAddress(stray, await freeAddress(i2c, this.options.bus.number, this.slots));
    this.options.log.warn(
      `a sensor on ${this.path} ignores its XSHUT pin or is not in the configuration, and was moved out of the ` +
        `way to ${hexAddress(stray.address)}${inShell('. "tof2mqtt doctor" checks the wires')}`,
    );
  }

  private async reserveAddress(i2c: I2cBus, slot: Slot): Promise<number> {
    if (slot.address !== undefined && !(await answers(i2c, slot.address))) return slot.address;
    if (slot.wiring.address === null)
      return (slot.address = await freeAddress(i2c, this.options.bus.number, this.slots));
    const where = `${hexAddress(slot.wiring.address)} on ${this.path}`;
    throw noAnswer(`another device answers at ${where}. Choose another address, or check the XSHUT wire`);
  }

  private get path(): string {
    return busPath(this.options.bus.number);
  }
}
