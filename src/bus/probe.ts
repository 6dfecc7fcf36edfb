import { busPath, isKernelOwned, type Board, type I2cBus, type InputPin, type OutputPin } from '../hardware/board.ts';
import type { Clock } from '../time/clock.ts';
import { afterWaking } from '../time/waking.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import type { Wiring } from './search.ts';

// The buses and pins as doctor and setup borrow them, for wires that may be anything but what the configuration says.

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
    readonly sensors: readonly Wiring[],
    private readonly i2c: I2cBus,
    private readonly clock: Clock,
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

/** The pins that are held, each as an output or an input. */
export class Pins {
  private readonly outputs = new Map<number, OutputPin>();
  private readonly inputs = new Map<number, InputPin>();

  constructor(private readonly board: Board) {}

  has(pin: number | null): pin is number {
    return pin !== null && (this.outputs.has(pin) || this.inputs.has(pin));
  }

  async drive(pin: number, high: boolean): Promise<void> {
    let output = this.outputs.get(pin);
    if (!output) {
      this.release(pin);
      this.outputs.set(pin, (output = await this.board.openGpio().output(pin)));
    }
    output.set(high);
  }

  async listen(pin: number): Promise<void> {
    this.release(pin);
    this.inputs.set(pin, await this.board.openGpio().input(pin, () => undefined));
  }

  /** For a pin that may be a stranger's: it is left alone if in use, and gets no pull-up, which would outlast us. */
  async watch(pin: number): Promise<void> {
    const gpio = this.board.openGpio();
    if (await gpio.isIdle(pin)) this.inputs.set(pin, await gpio.input(pin));
  }

  lowInputs(): number[] {
    return [...this.inputs].filter(([, input]) => input.isLow()).map(([pin]) => pin);
  }

  /** Leaves the sensors powered, as a Pi keeps a pin's level. */
  close(): void {
    for (const output of this.outputs.values()) output.set(true);
    for (const pin of [...this.outputs.keys(), ...this.inputs.keys()]) this.release(pin);
  }

  private release(pin: number): void {
    for (const held of [this.outputs, this.inputs]) {
      held.get(pin)?.close();
      held.delete(pin);
    }
  }
}
