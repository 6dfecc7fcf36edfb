import { nextStreamCount } from '../vl53l3cx/frame.ts';
import { BOOT_ADDRESS, Register } from '../vl53l3cx/registers.ts';
import { nvmOf, TYPICAL_PART, type SimulatedPart } from './part.ts';
import { gaussian, random, type Uniform } from './random.ts';
import { rangeTiming, resultsOf, type Range } from './results.ts';
import { objectsAt, type Scene } from './scene.ts';

const BOOT_MS = 1.2;
const PHASECAL_MS: Record<number, number> = { 0x00: 20, 0x10: 140, 0x20: 260, 0x40: 500 };
const PHASECAL_PATCH_BYTE = Register.PatchOffsets + 5;
/** From the VL53L4CX's datasheet (DS13805, 6.5). */
const DRIFT_MM_PER_C = 1.3;
const TEST_REF_SPADS = 8;
const Mode = { Abort: 0x80, BackToBack: 0x20 } as const;

export interface ChipOptions {
  part?: Partial<SimulatedPart>;
  scene?: Scene;
  seed?: number;
}

/** A register-level model of one VL53L3CX. Time is passed in, in ms. */
export class Chip {
  readonly part: SimulatedPart;
  readonly uniform: Uniform;
  scene: Scene;
  /** When the scene's paths began. */
  sceneStart = 0;
  /** The device status that frames carry. */
  rangeStatus = 9;
  /** It answers, but finishes no frame until it reboots. */
  frozen = false;
  powered = false;
  /** An interrupt waits to be cleared. */
  pending = false;
  frames = 0;
  /** The true distances in the last frame. */
  truth: number[] = [];
  zeroBins = 0;
  registers = Buffer.alloc(0x1000);
  running?: Range;
  private queued: Buffer[] = [];
  private bootedAt = 0;
  private clearedAt = 0;
  private celsiusAtStart = 0;

  constructor({ part = {}, scene = {}, seed = 1 }: ChipOptions = {}) {
    this.part = { ...TYPICAL_PART, ...part };
    this.scene = scene;
    this.uniform = random(seed);
  }

  /** XSHUT: low forgets everything, the address included; high boots. */
  setPower(on: boolean, now: number): void {
    if (on && !this.powered) this.boot(now);
    if (!on) this.halt();
    this.powered = on;
  }

  answers(address: number, now: number): boolean {
    return this.powered && now >= this.bootedAt && (this.registers[Register.Address] & 0x7f) === address;
  }

  /** GPIO1: open drain with a pull-up, active low unless the polarity bit is cleared. */
  get gpio1(): number {
    return this.powered ? Number(this.pending) ^ ((this.registers[Register.InterruptPolarity] >> 4) & 1) : 1;
  }

  /** When the interrupt next rises with no help from the host; Infinity while stalled or idle. */
  get dueAt(): number {
    return this.running && !this.pending && !this.frozen ? this.running.endsAt : Infinity;
  }

  /** How much too far it reads, for having warmed since ranging started. */
  get driftMm(): number {
    return DRIFT_MM_PER_C * (this.celsius - this.celsiusAtStart);
  }

  private get celsius(): number {
    return this.scene.celsius ?? 20;
  }

  advance(now: number): void {
    if (this.running && this.dueAt <= now) this.finish(this.running);
  }

  read(index: number, length: number, now: number): Buffer {
    this.advance(now);
    this.registers[Register.PinStatus] = 0x02 | this.gpio1;
    return Buffer.from(this.registers.subarray(index, index + length));
  }

  write(index: number, bytes: Buffer, now: number): void {
    this.advance(now);
    const { registers } = this;
    const wrote = (register: number): number | undefined => bytes[register - index];
    bytes.copy(registers, index);
    if (wrote(Register.SoftReset) === 0) this.halt();
    if (wrote(Register.SoftReset) === 1) this.boot(now);
    if (wrote(Register.NvmReadStrobe) === 1 && registers[Register.NvmPower] === 1) {
      const offset = registers[Register.NvmAddress] * 4;
      nvmOf(this.part).copy(registers, Register.NvmData, offset, offset + 4);
    }
    if (wrote(Register.TestMode) === TEST_REF_SPADS) this.characteriseRefSpads();
    if (wrote(Register.InterruptClear) === 1 && this.pending) {
      this.pending = false;
      this.clearedAt = now;
    }
    const mode = wrote(Register.Mode) ?? 0;
    if (mode & Mode.Abort) this.halt();
    else if (mode & Mode.BackToBack) this.takeSettings(now);
    this.advance(now);
  }

  private boot(now: number): void {
    const { part } = this;
    const registers = (this.registers = Buffer.alloc(0x1000));
    registers[Register.Address] = BOOT_ADDRESS;
    registers.write(part.trims, Register.AnalogueTrims, 'hex');
    registers.writeUInt16BE(part.fastOsc, Register.FastOscillator);
    registers.write(part.vhv, Register.HighVoltage, 'hex');
    registers.write('fffbffbfff0f000b010000000000000a00', Register.RefSpadMap, 'hex');
    registers.writeUInt16BE((part.factoryOffsetMm * 4) & 0x1fff, Register.FactoryOffset);
    registers.write('0031000c', Register.InnerOffset, 'hex');
    registers[Register.InterruptPolarity] = 0x11;
    registers[Register.FirmwareStatus] = 0x03;
    registers.set([part.modelId, part.moduleType, 0x10], Register.ModelId);
    this.bootedAt = now + BOOT_MS;
    this.frozen = false;
    this.halt();
  }

  private halt(): void {
    this.running = undefined;
    this.pending = false;
  }

  private characteriseRefSpads(): void {
    const { count, location, map, status } = this.part.refSpad;
    this.registers.set([count, location], Register.RefSpadCountResult);
    this.registers.write(map, Register.RefSpadMapResult, 'hex');
    this.registers[Register.DeviceStatus] = status;
    this.pending = true;
  }

  private takeSettings(now: number): void {
    const settings = Buffer.from(this.registers.subarray(0, Register.Results));
    if (this.running) {
      if (settings[Register.HoldId] !== this.queued.at(-1)?.[Register.HoldId]) this.queued.push(settings);
      return;
    }
    this.queued = [settings];
    this.clearedAt = now;
    const power = this.registers[Register.PatchEnable] === 1 ? this.registers[PHASECAL_PATCH_BYTE] : 0;
    this.running = { sync: true, stream: 0, settings, startsAt: now, endsAt: now + PHASECAL_MS[power] };
  }

  /** Presents the finished range, raises the interrupt, and begins the next one. */
  private finish(done: Range): void {
    if (done.sync) {
      this.zeroBins = this.part.zeroBins + 0.02 * gaussian(this.uniform);
      this.celsiusAtStart = this.celsius;
    }
    const ms = (done.startsAt + done.endsAt) / 2 - this.sceneStart;
    const objects = objectsAt(this.scene, ms);
    resultsOf(done, ms, this).copy(this.registers, Register.Results);
    this.truth = done.sync ? [] : objects.map(({ mm }) => Math.round(mm)).sort((a, b) => a - b);
    this.pending = true;
    this.frames++;

    if (!done.sync && this.queued.length > 1) this.queued.shift();
    const stream = done.sync ? 0 : nextStreamCount(done.stream);
    const [settings] = this.queued;
    const startsAt = Math.max(done.endsAt, this.clearedAt);
    const { frameMs } = rangeTiming(settings, stream % 2 === 1, this.part.fastOsc);
    this.running = { sync: false, stream, settings, startsAt, endsAt: startsAt + frameMs };
  }
}
