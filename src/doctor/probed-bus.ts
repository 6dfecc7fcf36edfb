import type { SensorConfig } from '../config/sensor-schema.ts';
import { findFreeAddress } from '../bus/address-pool.ts';
import { busPath, isKernelOwned, isNoAnswer, type I2cBus } from '../hardware/board.ts';
import type { Clock } from '../time/clock.ts';
import { afterWaking } from '../time/waking.ts';
import { waitForBoot } from '../vl53l3cx/boot.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { BOOT_ADDRESS, Registers } from '../vl53l3cx/registers.ts';

/** Longer than the kernel takes to give up on a transfer. */
const TRANSFER_LIMIT_MS = 3000;

/** An open bus with its sensors, on which no transfer waits for ever. */
export class ProbedBus implements I2cBus {
  /** Why it could not be examined to the end. */
  failure: string | undefined;
  /** A transfer has not come back, and still uses the descriptor. */
  hung = false;

  constructor(
    readonly number: number,
    readonly sensors: readonly SensorConfig[],
    private readonly i2c: I2cBus,
    private readonly clock: Clock,
    /** The bus whose wires it uses. */
    readonly wire = number,
  ) {}

  write(address: number, bytes: Buffer): Promise<void> {
    return this.bounded(() => this.i2c.write(address, bytes));
  }

  read(address: number, length: number): Promise<Buffer> {
    return this.bounded(() => this.i2c.read(address, length));
  }

  close(): void {
    if (!this.hung) this.i2c.close();
  }

  /** Runs a step unless an earlier one failed. A failure ends the examination of this bus alone. */
  async attempt(step: () => Promise<void>): Promise<void> {
    if (this.failure) return;
    try {
      await step();
    } catch (error) {
      const what = error instanceof DriverError ? error.detail : (error as Error).message;
      const cure = 'Check SDA and SCL for loose contacts and shorts, then switch the sensors off and on';
      this.failure = isKernelOwned((error as Error).cause ?? error) ? what : `${what}. ${cure}`;
    }
  }

  /** Whether a chip comes up at 0x29. One that answers but does not boot counts too. */
  async somethingBoots(): Promise<boolean> {
    try {
      await waitForBoot(new Registers(this, BOOT_ADDRESS), this.clock);
    } catch (error) {
      const { cause } = error as Error;
      if (cause && !isNoAnswer(cause)) throw error;
      return !cause;
    }
    return true;
  }

  /** The first that the daemon would give out, so that it finds a chip that an interrupted doctor left there. */
  async freeAddress(): Promise<number> {
    const address = await findFreeAddress(this, this.sensors);
    if (address !== undefined) return address;
    throw new Error(`every address on ${busPath(this.number)} answers, as if SDA were grounded`);
  }

  private bounded<T>(transfer: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.hung = true;
        reject(new Error(`a transfer on ${busPath(this.number)} does not end: the bus is stuck`));
      };
      if (this.hung) return giveUp();
      void transfer()
        .then(resolve, reject)
        .finally(afterWaking(this.clock, TRANSFER_LIMIT_MS, giveUp));
    });
  }
}
