import { MODES } from './modes.ts';
import { hex, Register } from './registers.ts';
import type { ChipSettings, Roi } from './settings.ts';
import { encodeTimeout, macroPeriods, rangeTimeout } from './timing.ts';
import type { RefSpads, Trims } from './trims.ts';

const PHASECAL_US = 9000;
const MITIGATION_US = 2000;
const MODE_BACK_TO_BACK_HISTOGRAMS = 0x26;
export const TOTAL_RATE_TARGET = hex('1400');

const FIXED: [register: number, bytes: ArrayLike<number>][] = [
  [Register.TotalRateTarget, TOTAL_RATE_TARGET],
  [Register.InterruptPolarity, [0x11]],
  [Register.PinStatus, [0x02]],
  [Register.SpadPulseWidth, [0x02]],
  [Register.VcselWidthFraction, [0x08]],
  [Register.InterruptSource, [0x20]],
  [Register.VcselWidth, [0x02]],
  [Register.PhasecalTarget, [0x21]],
  [Register.SpadSelectionMode, [0x01]],
  [Register.ManualSpads, hex('8c00')],
  [Register.ApertureAttenuation, [0x38]],
  [Register.MostSpads, [0xff]],
  [Register.FewestSpads, [0x01]],
  [Register.MeasurementInterval, hex('0006ab08')],
  [Register.AmbientThresholds, hex('ffffffff')],
  [Register.Seed, [0x02]],
  [Register.Quantifier, [0x02]],
  [Register.ForcePower, [0x01]],
  [Register.FirmwareEnable, [0x01]],
  [Register.InterruptClear, [0x01]],
  [Register.Mode, [MODE_BACK_TO_BACK_HISTOGRAMS]],
];

/** What calibration puts in place of the factory's values. */
export interface ChipCalibration {
  refSpads?: RefSpads;
  offsetMm?: number;
}

function encodeRoi({ left, top, right, bottom }: Roi): [centre: number, size: number] {
  const [column, row] = [(left + right + 1) >> 1, (top + bottom + 1) >> 1];
  const centre = row > 7 ? 128 + column * 8 + (15 - row) : (15 - column) * 8 + row;
  return [centre, (top - bottom) * 16 + (right - left)];
}

/** Two codes a byte, low nibble first. */
const packCodes = (codes: readonly number[]): number[] =>
  codes.flatMap((code, index) => (index % 2 ? [] : [code | (codes[index + 1] << 4)]));

/** The registers from 0x0000 to the mode register, as a start leaves them, but for the hold id. */
export function registerImage(
  address: number,
  trims: Trims,
  settings: ChipSettings,
  calibration: ChipCalibration,
): Buffer {
  const { refSpads = trims.refSpads, offsetMm = trims.offsetMm } = calibration;
  const { fastOsc } = trims;
  const mode = MODES[settings.distanceMode];
  const [periodA, periodB] = mode.periods;
  const bins = packCodes(mode.sequences.flat());
  const [roiCentre, roiSize] = encodeRoi(settings.roi);
  const fields: typeof FIXED = [
    ...FIXED,
    [Register.Address, [address]],
    [Register.AnalogueTrims, trims.analogue],
    [Register.HighVoltage, trims.highVoltage],
    [Register.RefSpadMap, hex(refSpads.map)],
    [Register.FirstRefSpad, [trims.firstRefSpad]],
    [Register.RefSpadCount, [refSpads.count]],
    [Register.RefSpadLocation, [refSpads.location]],
    [Register.RefRateTarget, trims.refRateTarget],
    [Register.LowAmbientBins, bins],
    [Register.MediumAmbientBins, hex(mode.mediumAmbientBins)],
    [Register.HighAmbientBins, bins],
    [Register.CalibrationVcselStart, [mode.calibrationVcselStart]],
    [Register.PhasecalTimeout, [Math.min(0xff, macroPeriods(PHASECAL_US, fastOsc, periodA))]],
    [Register.MitigationTimeoutA, encodeTimeout(macroPeriods(MITIGATION_US, fastOsc, periodA))],
    [Register.MitigationTimeoutB, encodeTimeout(macroPeriods(MITIGATION_US, fastOsc, periodB))],
    [Register.RangeTimeoutA, rangeTimeout(settings.timingBudgetMs, fastOsc, periodA)],
    [Register.RangeTimeoutB, rangeTimeout(settings.timingBudgetMs, fastOsc, periodB)],
    [Register.VcselPeriodA, [periodA]],
    [Register.VcselPeriodB, [periodB]],
    [Register.WindowsOfInterest, mode.periods],
    [Register.InitialPhases, mode.initialPhases],
    [Register.RoiCentre, [roiCentre]],
    [Register.RoiSize, [roiSize]],
    [Register.SequenceSteps, [mode.sequenceSteps]],
  ];
  const image = Buffer.alloc(Register.Results);
  for (const [register, bytes] of fields) image.set(bytes, register);
  image.writeUInt16BE(fastOsc, Register.FastOscillator);
  image.writeInt16BE(Math.round(offsetMm), Register.InnerOffset);
  image.writeInt16BE(Math.round(offsetMm), Register.OuterOffset);
  return image;
}

/** The chip takes a set of parameters only when its hold id differs from the last one's. */
export function setHoldId(image: Buffer, holdId: number): void {
  image[Register.HoldId] = holdId;
  image[Register.ParameterHold0] = image[Register.ParameterHold1] = holdId + 1;
}
