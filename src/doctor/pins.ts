import type { Board, InputPin, OutputPin } from '../hardware/board.ts';

/** The pins that the doctor holds, each as an output or an input. */
export class Pins {
  private readonly outputs = new Map<number, OutputPin>();
  private readonly inputs = new Map<number, InputPin>();

  constructor(private readonly board: Board) {}

  has(pin: number | null): pin is number {
    return pin !== null && (this.outputs.has(pin) || this.inputs.has(pin));
  }

  drive(pin: number, high: boolean): void {
    let output = this.outputs.get(pin);
    if (!output) {
      this.release(pin);
      this.outputs.set(pin, (output = this.board.openGpio().output(pin)));
    }
    output.set(high);
  }

  listen(pin: number): void {
    this.release(pin);
    const input = this.board.openGpio().input(pin, () => undefined);
    this.inputs.set(pin, input);
  }

  lowInputs(): number[] {
    return [...this.inputs].filter(([, input]) => input.isLow()).map(([pin]) => pin);
  }

  close(): void {
    for (const pin of [...this.outputs.keys(), ...this.inputs.keys()]) this.release(pin);
  }

  private release(pin: number): void {
    for (const held of [this.outputs, this.inputs]) {
      held.get(pin)?.close();
      held.delete(pin);
    }
  }
}
