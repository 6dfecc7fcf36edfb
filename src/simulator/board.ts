import { busPath, type Board, type Gpio, type I2cBus } from '../hardware/board.ts';
import type { Cancel, Clock } from '../time/clock.ts';
import { Register } from '../vl53l3cx/registers.ts';
import { Chip, type ChipOptions } from './chip.ts';
import type { Scene } from './scene.ts';

export interface SimulatedWiring extends ChipOptions {
  bus?: number;
  xshut?: number;
  interrupt?: number;
}

const errno = (code: string): Error => Object.assign(new Error(`a transfer failed (${code})`), { code });

/** A chip with its wires, and hooks for what can go wrong with them. */
export class SimulatedSensor {
  readonly chip: Chip;
  /** This many interrupts move the pin but wake nobody. */
  edgesToDrop = 0;
  /** The next frame that is read is all this byte. */
  corruption: number | undefined;
  onEdge: (() => void) | undefined;
  private plugged = true;
  private xshutHigh = true;
  private index = 0;
  private framesSeen = 0;
  private timer: { at: number; cancel: Cancel } | undefined;

  constructor(
    readonly wiring: SimulatedWiring,
    private readonly clock: Clock,
  ) {
    this.chip = new Chip(wiring);
    this.chip.sceneStart = clock.now();
    this.chip.setPower(true, -Infinity);
  }

  setScene(scene: Scene): void {
    this.chip.scene = scene;
    this.chip.sceneStart = this.clock.now();
  }

  plug(plugged: boolean): void {
    this.plugged = plugged;
    this.setXshut(this.xshutHigh);
  }

  brownOut(): void {
    this.chip.setPower(false, this.clock.now());
    this.setXshut(this.xshutHigh);
  }

  setXshut(high: boolean): void {
    this.xshutHigh = high;
    this.chip.setPower(high && this.plugged, this.clock.now());
    this.settle();
  }

  write(bytes: Buffer): void {
    this.index = bytes.readUInt16BE(0);
    if (bytes.length > 2) this.chip.write(this.index, bytes.subarray(2), this.clock.now());
    this.index += bytes.length - 2;
    this.settle();
  }

  read(length: number): Buffer {
    const bytes = this.chip.read(this.index, length, this.clock.now());
    if (this.corruption !== undefined && this.index === Register.Results) {
      bytes.fill(this.corruption);
      this.corruption = undefined;
    }
    this.index += length;
    this.settle();
    return bytes;
  }

  /** Signals a new frame, and sets the timer for the next. */
  private settle(): void {
    const { chip, clock } = this;
    if (chip.frames !== this.framesSeen) {
      this.framesSeen = chip.frames;
      if (this.edgesToDrop > 0) this.edgesToDrop--;
      else this.onEdge?.();
    }
    const at = chip.dueAt;
    if (at === this.timer?.at) return;
    this.timer?.cancel();
    this.timer = undefined;
    if (at === Infinity) return;
    const cancel = clock.after(at - clock.now(), () => {
      this.timer = undefined;
      chip.advance(Math.max(at, clock.now()));
      this.settle();
    });
    this.timer = { at, cancel };
  }
}

/** A Pi with sensors, behind the interfaces of the real one. Transfers take no time. */
export class SimulatedBoard implements Board {
  readonly sensors: SimulatedSensor[];
  readonly pinsInUse = new Set<number>();
  /** Called before each transfer. An errno's name makes it fail. */
  beforeTransfer?: (address: number, written?: Buffer) => string | undefined | Promise<string | undefined>;

  constructor(
    wiring: SimulatedWiring[],
    private readonly clock: Clock,
  ) {
    this.sensors = wiring.map((each, index) => new SimulatedSensor({ bus: 1, seed: index + 1, ...each }, clock));
  }

  openBus(number: number): I2cBus {
    const wired = this.sensors.filter(({ wiring }) => wiring.bus === number);
    if (number !== 1 && wired.length === 0) throw new Error(`${busPath(number)} does not exist`);
    const reach = async (address: number, written?: Buffer): Promise<SimulatedSensor[]> => {
      const failure = await this.beforeTransfer?.(address, written);
      const answering = wired.filter(({ chip }) => chip.answers(address, this.clock.now()));
      if (failure || answering.length === 0) throw errno(failure ?? 'EREMOTEIO');
      return answering;
    };
    return {
      async write(address, bytes) {
        for (const sensor of await reach(address, bytes)) sensor.write(bytes);
      },
      async read(address, length) {
        // The bus is open drain, so chips that share an address give the AND of their bytes.
        const [bytes, ...others] = (await reach(address)).map((sensor) => sensor.read(length));
        for (const other of others) other.forEach((byte, index) => (bytes[index] &= byte));
        return bytes;
      },
      close: () => undefined,
    };
  }

  openGpio(): Gpio {
    const claim = (pin: number, role: 'xshut' | 'interrupt'): Promise<SimulatedSensor | undefined> => {
      if (this.pinsInUse.has(pin)) return Promise.reject(new Error(`GPIO${pin} is in use`));
      this.pinsInUse.add(pin);
      return Promise.resolve(this.sensors.find(({ wiring }) => wiring[role] === pin));
    };
    return {
      isIdle: (pin) => Promise.resolve(!this.pinsInUse.has(pin)),
      output: async (pin) => {
        const sensor = await claim(pin, 'xshut');
        sensor?.setXshut(false);
        return { set: (high) => sensor?.setXshut(high), close: () => this.pinsInUse.delete(pin) };
      },
      input: async (pin, onFallingEdge) => {
        const sensor = await claim(pin, 'interrupt');
        if (sensor) sensor.onEdge = onFallingEdge;
        return { isLow: () => sensor?.chip.gpio1 === 0, close: () => this.pinsInUse.delete(pin) };
      },
    };
  }

  pinRules = () => (): undefined => undefined;
  wireOf = (bus: number): number => bus;
  cautions = (): string[] => [];
}
