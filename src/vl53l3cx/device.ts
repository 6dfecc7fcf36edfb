import type { Part } from './boot.ts';
import { DriverError } from './errors.ts';
import { decodeFrame, FRAME_BYTES, isBlank } from './frame.ts';
import { explainNoHistogram } from './models.ts';
import { hex, Register, type Registers } from './registers.ts';
import { checkSettings, type ChipSettings } from './settings.ts';
import { registerImage, setHoldId, TOTAL_RATE_TARGET, type ChipCalibration } from './start-block.ts';

const PHASECAL_PATCH_BYTES = [0x00, 0x10, 0x20, 0x40];
/** From the force power register on: power on, stream counter, firmware on, clear the interrupt, abort. */
const ABORT = hex('0100010186');

/** How long the first range after a start takes, for each phase calibration power (UM2778 5.3.2). */
export const PHASECAL_MS = [20, 140, 260, 500];

/** A booted chip: start, the handshake and stop, with the bytes that ST's driver sends. */
export class Device {
  private image: Buffer = Buffer.alloc(0);
  private handshakes = 0;

  constructor(
    readonly registers: Registers,
    readonly part: Part,
  ) {}

  async start(settings: ChipSettings, calibration: ChipCalibration = {}): Promise<void> {
    checkSettings(settings, this.part.model);
    await this.loadPatch(settings.phasecalPatchPower);
    this.image = registerImage(this.registers.address, this.part.trims, settings, calibration);
    setHoldId(this.image, 2);
    this.handshakes = 0;
    await this.registers.write(Register.Address, this.image.subarray(Register.Address));
  }

  /** The interrupt pin's level, read over the bus. */
  async hasFrame(): Promise<boolean> {
    return ((await this.registers.read(Register.PinStatus, 1))[0] & 1) === 0;
  }

  readFrame(): Promise<Buffer> {
    const bytes = this.registers.read(Register.Results, FRAME_BYTES);
    // The frame after the first handshake is the first that means something.
    return this.handshakes === 1 && this.part.model.unsupported ? this.refuseBlank(bytes) : bytes;
  }

  /** Clears the interrupt. The chip stalls until then (UM2778 2.1). A failed call can be repeated. */
  async startNextRange(): Promise<void> {
    const holdId = this.image[Register.HoldId];
    setHoldId(this.image, holdId ^ 2);
    try {
      await this.registers.write(Register.RangeSettings, this.image.subarray(Register.RangeSettings));
      this.handshakes++;
    } catch (error) {
      setHoldId(this.image, holdId);
      throw error;
    }
  }

  /** False if the chip has rebooted since the start, and so lost what the handshake does not write again. */
  async holdsSettings(): Promise<boolean> {
    return (await this.registers.read(Register.TotalRateTarget, 2)).equals(TOTAL_RATE_TARGET);
  }

  async stop(): Promise<void> {
    await this.registers.write(Register.ForcePower, ABORT);
    await this.registers.write(Register.FirmwareEnable, [0]);
    await this.registers.write(Register.ForcePower, [0]);
    await this.registers.write(Register.PatchEnable, [0]);
    await this.registers.write(Register.FirmwareEnable, [1]);
  }

  /** A part that fills no histogram would pass for one that sees nothing. */
  private async refuseBlank(reading: Promise<Buffer>): Promise<Buffer> {
    const bytes = await reading;
    if (!isBlank(decodeFrame(bytes))) return bytes;
    throw new DriverError('ERROR_RANGE_ERROR', explainNoHistogram(this.part.model, 'its frames are blank'));
  }

  private async loadPatch(phasecalPower: number): Promise<void> {
    await this.registers.write(Register.FirmwareEnable, [0]);
    await this.registers.write(Register.ForcePower, [1]);
    await this.registers.write(Register.PatchOffsets, [...hex('29c90e4028'), PHASECAL_PATCH_BYTES[phasecalPower]]);
    await this.registers.write(Register.PatchAddresses, hex('036d036f0729'));
    await this.registers.write(Register.PatchJumpEnables, hex('0007'));
    await this.registers.write(Register.PatchDataEnables, hex('0007'));
    await this.registers.write(Register.PatchEnable, [1]);
    await this.registers.write(Register.FirmwareEnable, [1]);
  }
}
