import type { Bench } from '../calibration/bench.ts';
import type { Device } from '../vl53l3cx/device.ts';
import type { Frame } from '../vl53l3cx/frame.ts';
import { characteriseRefSpads } from '../vl53l3cx/ref-spads.ts';
import type { ChipSettings } from '../vl53l3cx/settings.ts';
import type { ChipCalibration } from '../vl53l3cx/start-block.ts';
import type { RawFrame, ReaderParts } from './frame-reader.ts';

type Range = (
  run: { settings: ChipSettings; calibration: ChipCalibration },
  onFrame: (raw: RawFrame) => boolean,
) => Promise<void>;

/** A lent chip, as calibration wants it. */
export function benchOf(device: Device, { bus, clock }: ReaderParts, range: Range): Bench {
  return {
    part: device.part,
    characteriseRefSpads: () => bus.exclusive(() => characteriseRefSpads(device, clock)),
    async collect(settings, calibration, count, onFrame) {
      const frames: Frame[] = [];
      await range({ settings, calibration }, ({ frame }) => {
        onFrame();
        return frames.push(frame) < count;
      });
      if (frames.length < count) throw new Error('the calibration was interrupted');
      return frames;
    },
  };
}
