import { FRAME_BINS, FRAME_BYTES } from '../vl53l3cx/frame.ts';
import { AMBIENT_CODE } from '../vl53l3cx/modes.ts';
import { Register } from '../vl53l3cx/registers.ts';
import { expose } from './optics.ts';
import type { SimulatedPart } from './part.ts';
import { poisson, type Uniform } from './random.ts';
import type { Scene } from './scene.ts';

const FRAME_OVERHEAD_MS = 1.7;

/** One range, with the registers as they stood when the chip took them. */
export interface Range {
  /** The first range after a start, which only calibrates the phase. */
  sync: boolean;
  stream: number;
  settings: Buffer;
  startsAt: number;
  endsAt: number;
}

interface RangeTiming {
  periodRegister: number;
  periodBins: number;
  binNs: number;
  binUs: number;
  frameMs: number;
}

/** Worked out from the registers alone, and not with the driver's arithmetic, so that each checks the other. */
export function rangeTiming(settings: Buffer, odd: boolean, fastOsc: number): RangeTiming {
  const periodRegister = settings[odd ? Register.VcselPeriodB : Register.VcselPeriodA];
  const timeout = odd ? Register.RangeTimeoutB : Register.RangeTimeoutA;
  const macroPeriods = (settings[timeout + 1] << settings[timeout]) + 1;
  const binNs = 1000 / (16 * (fastOsc / 1024));
  const periodBins = (periodRegister + 1) * 2;
  return {
    periodRegister,
    periodBins,
    binNs,
    binUs: (2048 * binNs * (macroPeriods + 1)) / 1000,
    frameMs: (6 * macroPeriods * 2304 * periodBins * binNs) / 1e6 + FRAME_OVERHEAD_MS,
  };
}

interface ChipState {
  part: SimulatedPart;
  scene: Scene;
  zeroBins: number;
  driftMm: number;
  rangeStatus: number;
  uniform: Uniform;
}

/** The result registers after a range whose middle was at `ms` of the scene's time. */
export function resultsOf({ sync, stream, settings }: Range, ms: number, chip: ChipState): Buffer {
  const { part, scene, zeroBins } = chip;
  const odd = stream % 2 === 1;
  const { periodRegister, periodBins, binNs, binUs, frameMs } = rangeTiming(settings, odd, part.fastOsc);
  const errorMm = typeof part.offsetErrorMm === 'number' ? part.offsetErrorMm : part.offsetErrorMm[periodRegister];
  const roiSize = settings[Register.RoiSize];
  const centre = settings[Register.RoiCentre];
  const left = (centre >= 128 ? (centre - 128) >> 3 : 15 - (centre >> 3)) - (((roiSize & 15) + 1) >> 1);
  const { means, ambient, spads, glow } = (scene.expose ?? expose)({
    scene,
    ms,
    frameMs,
    stream,
    part,
    zeroBins,
    offsetMm: part.factoryOffsetMm - errorMm - chip.driftMm,
    periodBins,
    binNs,
    binUs,
    widthBins: settings[Register.VcselWidth] + settings[Register.VcselWidthFraction] / 16,
    roiShare: (((roiSize >> 4) + 1) * ((roiSize & 15) + 1)) / 256,
    roiColumns: [left, left + (roiSize & 15)],
  });

  const frame = Buffer.alloc(FRAME_BYTES);
  frame[0] = 0x03 | (sync ? 0 : (settings[Register.HoldId] & 2) << 4);
  frame[1] = chip.rangeStatus;
  frame[3] = sync ? part.syncStreamCount : stream;
  frame.writeUInt16BE(Math.round(spads * 256), 4);
  const codes = Register.HighAmbientBins + (odd ? 3 : 0);
  for (let bin = 0; bin < FRAME_BINS && !sync; bin++) {
    const code = (settings[codes + (bin >> 3)] >> (bin & 4)) & 7;
    const steady = code === AMBIENT_CODE ? ambient : means[(code * 4 + (bin & 3)) % periodBins];
    const mean = (steady + (glow?.[bin >> 2] ?? 0)) * part.binWidths[bin & 3];
    frame.writeUIntBE(Math.min(poisson(mean, chip.uniform), 0xffffff), 6 + bin * 3, 3);
  }
  frame.writeUInt16BE(Math.round((zeroBins + 2) * 2048), 78);
  frame[80] = settings[Register.CalibrationVcselStart] - 2;
  // The last bin's low byte travels in two other registers.
  [frame[81], frame[82], frame[77]] = [frame[77] >> 2, frame[77] & 3, 0];
  return frame;
}
