/**
 * One I2C bus. Callers make one transfer at a time to each address. A failure rejects with an error whose `code` is the errno's name.
 */
export interface I2cBus {
  write(address: number, bytes: Buffer): Promise<void>;
  read(address: number, length: number): Promise<Buffer>;
  close(): void;
}

export interface OutputPin {
  set(high: boolean): void;
  close(): void;
}

export interface InputPin {
  isLow(): boolean;
  close(): void;
}

/** Pins by BCM number. A pin that cannot be had rejects with an error that says how to mend that. */
export interface Gpio {
  /** False if the pin is known to be held by something, or to be an output. */
  isIdle(pin: number): Promise<boolean>;
  /** The pin starts low. */
  output(pin: number): Promise<OutputPin>;
  /** Edges can be lost, and a pin that is low already gives none. Without a listener, its pull stays as it is. */
  input(pin: number, onFallingEdge?: () => void): Promise<InputPin>;
}

/** What cannot be opened throws an error that says how to mend that. */
export interface Board {
  openBus(number: number): I2cBus;
  openGpio(): Gpio;
  /** Why a pin must not be touched while these buses are in use, with the cure. The words follow the pin's name. */
  pinRules(buses: readonly number[]): (pin: number) => string | undefined;
  /** The bus whose wires carry this one's transfers: itself, unless it is a channel of a multiplexer. */
  wireOf(bus: number): number;
  /** What is wrong with the drivers, although they work. Each with its cure. */
  cautions(): string[];
}

/** The controllers of the 40-pin header, on a Pi 3 or older, a Pi 4 and a Pi 5. Their numbers and bases vary. */
export const HEADER_LABELS = ['pinctrl-bcm2835', 'pinctrl-bcm2711', 'pinctrl-rp1'];

export const busPath = (number: number): string => `/dev/i2c-${number}`;

export const hexAddress = (address: number): string => `0x${address.toString(16).padStart(2, '0')}`;

/** Whether a transfer failed for want of an acknowledge. Which errno says so depends on the controller. */
export function isNoAnswer(error: unknown): boolean {
  return ['EREMOTEIO', 'ENXIO', 'EIO'].includes((error as NodeJS.ErrnoException).code ?? '');
}

/** Whether a transfer was refused because a kernel driver owns the address. */
export const isKernelOwned = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'EADDRINUSE';

/** What is at an address. It only reads, so a stranger's registers stay as they are. */
export async function probe(bus: I2cBus, address: number): Promise<'nothing' | 'device' | 'kernel'> {
  try {
    await bus.read(address, 1);
    return 'device';
  } catch (error) {
    if (isNoAnswer(error)) return 'nothing';
    if (isKernelOwned(error)) return 'kernel';
    throw error;
  }
}

/** Whether an address is taken. */
export const answers = async (bus: I2cBus, address: number): Promise<boolean> =>
  (await probe(bus, address)) !== 'nothing';
