import type { Part } from '../vl53l3cx/boot.ts';
import type { Frame } from '../vl53l3cx/frame.ts';
import type { RefSpadResult } from '../vl53l3cx/ref-spads.ts';
import type { ChipSettings } from '../vl53l3cx/settings.ts';
import type { ChipCalibration } from '../vl53l3cx/start-block.ts';

/** A freshly booted chip that calibration has to itself. */
export interface Bench {
  part: Part;
  /** Only before the first `collect`. */
  characteriseRefSpads(): Promise<RefSpadResult>;
  /** Starts the chip, takes `count` frames, the meaningless first one among them, and stops it. */
  collect(settings: ChipSettings, calibration: ChipCalibration, count: number, onFrame: () => void): Promise<Frame[]>;
}
