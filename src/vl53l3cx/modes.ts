import type { DistanceMode } from './settings.ts';

/** The sequence code whose four bins hold ambient light alone. Any other code c holds phase bins 4c to 4c + 3. */
export const AMBIENT_CODE = 7;

export interface ModeTable {
  /** VCSEL period registers of timings A and B. */
  periods: readonly [number, number];
  /** The code of each group of four bins in a frame, for timings A and B. */
  sequences: readonly [readonly number[], readonly number[]];
  /** The same sequences in the odd packing of the medium ambient registers. */
  mediumAmbientBins: string;
  calibrationVcselStart: number;
  initialPhases: readonly [number, number];
  sequenceSteps: number;
}

export const MODES: Record<DistanceMode, ModeTable> = {
  short: {
    periods: [0x03, 0x05],
    sequences: [
      [7, 7, 0, 1, 1, 1],
      [0, 1, 1, 1, 2, 2],
    ],
    mediumAmbientBins: '77101110012102',
    calibrationVcselStart: 0x03,
    initialPhases: [0x03, 0x06],
    sequenceSteps: 0xbb,
  },
  medium: {
    periods: [0x05, 0x07],
    sequences: [
      [7, 0, 1, 1, 2, 2],
      [0, 1, 2, 1, 2, 3],
    ],
    mediumAmbientBins: '07112210022103',
    calibrationVcselStart: 0x05,
    initialPhases: [0x05, 0x06],
    sequenceSteps: 0x9b,
  },
  long: {
    periods: [0x09, 0x0b],
    sequences: [
      [7, 0, 1, 2, 3, 4],
      [0, 1, 2, 3, 4, 5],
    ],
    mediumAmbientBins: '07214310024305',
    calibrationVcselStart: 0x09,
    initialPhases: [0x09, 0x06],
    sequenceSteps: 0x9b,
  },
};
