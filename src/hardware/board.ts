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

/** Pins by BCM number. A pin that cannot be had throws an error that says how to mend that. */
export interface Gpio {
  /** The pin starts low. */
  output(pin: number): OutputPin;
  /** Edges can be lost, and a pin that is low already gives none. */
  input(pin: number, onFallingEdge: () => void): InputPin;
}

/** What cannot be opened throws an error that says how to mend that. */
export interface Board {
  openBus(number: number): I2cBus;
  openGpio(): Gpio;
}

export const busPath = (number: number): string => `/dev/i2c-${number}`;

export const hexAddress = (address: number): string => `0x${address.toString(16).padStart(2, '0')}`;

/** Whether a transfer failed for want of an acknowledge. Which errno says so depends on the controller. */
export function isNoAnswer(error: unknown): boolean {
  return ['EREMOTEIO', 'ENXIO', 'EIO'].includes((error as NodeJS.ErrnoException).code ?? '');
}

/** Whether a device acknowledges the address. It only reads, so a stranger's registers stay as they are. */
export async function answers(bus: I2cBus, address: number): Promise<boolean> {
  try {
    await bus.read(address, 1);
    return true;
  } catch (error) {
    if (isNoAnswer(error)) return false;
    if ((error as NodeJS.ErrnoException).code === 'EBUSY') return true; // a kernel driver owns the address
    throw error;
  }
}
