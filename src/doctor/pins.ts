import type { Board, InputPin, OutputPin } from '../hardware/board.ts';

/** The pins that the doctor holds, each as an output or an input. */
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
