import { hexAddress, isNoAnswer, type I2cBus } from '../hardware/board.ts';
import { DriverError } from './errors.ts';

export const BOOT_ADDRESS = 0x29;

export const Register = {
  SoftReset: 0x0000,
  Address: 0x0001,
  AnalogueTrims: 0x0002,
  FastOscillator: 0x0006,
  HighVoltage: 0x0008,
  RefSpadMap: 0x000d,
  FirstRefSpad: 0x0013,
  RefSpadCount: 0x0014,
  RefSpadLocation: 0x0015,
  RefRateTarget: 0x001c,
  FactoryOffset: 0x001e,
  InnerOffset: 0x0020,
  OuterOffset: 0x0022,
  TotalRateTarget: 0x0024,
  TestMode: 0x0027,
  InterruptPolarity: 0x0030,
  PinStatus: 0x0031,
  SpadPulseWidth: 0x0033,
  VcselWidthFraction: 0x0034,
  LowAmbientBins: 0x0036,
  MediumAmbientBins: 0x003c,
  /** The first register of the part of the start block that every handshake writes again. */
  RangeSettings: 0x0044,
  InterruptSource: 0x0046,
  CalibrationVcselStart: 0x0047,
  VcselWidth: 0x004a,
  PhasecalTimeout: 0x004b,
  PhasecalTarget: 0x004c,
  SpadSelectionMode: 0x004f,
  ManualSpads: 0x0054,
  ApertureAttenuation: 0x0057,
  MostSpads: 0x0058,
  FewestSpads: 0x0059,
  MitigationTimeoutA: 0x005a,
  MitigationTimeoutB: 0x005c,
  RangeTimeoutA: 0x005e,
  VcselPeriodA: 0x0060,
  RangeTimeoutB: 0x0061,
  VcselPeriodB: 0x0063,
  HighAmbientBins: 0x0064,
  /** Reference SPAD calibration borrows the bin sequence's registers for its rate limits. */
  RefRateMost: 0x0064,
  RefRateLeast: 0x0066,
  MeasurementInterval: 0x006c,
  ParameterHold0: 0x0071,
  AmbientThresholds: 0x0072,
  Seed: 0x0077,
  WindowsOfInterest: 0x0078,
  InitialPhases: 0x007a,
  ParameterHold1: 0x007c,
  Quantifier: 0x007e,
  RoiCentre: 0x007f,
  RoiSize: 0x0080,
  SequenceSteps: 0x0081,
  HoldId: 0x0082,
  ForcePower: 0x0083,
  FirmwareEnable: 0x0085,
  InterruptClear: 0x0086,
  Mode: 0x0087,
  Results: 0x0088,
  DeviceStatus: 0x0089,
  RefSpadMapResult: 0x00ac,
  RefSpadCountResult: 0x00d9,
  FirmwareStatus: 0x00e5,
  ModelId: 0x010f,
  PatchEnable: 0x0470,
  PatchJumpEnables: 0x0472,
  PatchDataEnables: 0x0474,
  PatchOffsets: 0x0476,
  PatchAddresses: 0x0496,
  NvmClockControl: 0x0683,
  NvmMode: 0x0780,
  NvmPower: 0x0781,
  NvmReadStrobe: 0x0783,
  NvmPulseWidth: 0x0784,
  NvmData: 0x0790,
  NvmAddress: 0x0794,
} as const;

/** The chip's registers, behind a 16-bit big-endian index. */
export class Registers {
  constructor(
    private readonly bus: I2cBus,
    public address: number,
  ) {}

  async read(register: number, length: number): Promise<Buffer> {
    await this.write(register, []);
    try {
      return await this.bus.read(this.address, length);
    } catch (error) {
      throw this.failure(error);
    }
  }

  async write(register: number, data: ArrayLike<number>): Promise<void> {
    const message = Buffer.allocUnsafe(2 + data.length);
    message.writeUInt16BE(register);
    message.set(data, 2);
    try {
      await this.bus.write(this.address, message);
    } catch (error) {
      throw this.failure(error);
    }
  }

  private failure(cause: unknown): DriverError {
    const detail = isNoAnswer(cause) ? `no answer at ${hexAddress(this.address)}` : (cause as Error).message;
    return new DriverError('ERROR_CONTROL_INTERFACE', detail, { cause });
  }
}

export const hex = (text: string): Buffer => Buffer.from(text, 'hex');
