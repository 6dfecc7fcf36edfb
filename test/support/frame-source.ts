import { Chip } from '../../src/simulator/chip.ts';
import { decodeFrame, FRAME_BYTES } from '../../src/vl53l3cx/frame.ts';
import { Register } from '../../src/vl53l3cx/registers.ts';
import { DEFAULT_CHIP_SETTINGS } from '../../src/vl53l3cx/settings.ts';
import { registerImage, setHoldId } from '../../src/vl53l3cx/start-block.ts';

/**
 * A started chip with no bus and no clock. `next()` gives each frame at once, from the meaningless first one on.
 * Set `chip.scene` (and `chip.sceneStart`) between frames to change what it sees.
 */
export function frameSource({ part = {}, scene = {}, seed = 1, settings = {} } = {}) {
  const chip = new Chip({ part, scene, seed });
  const all = { ...DEFAULT_CHIP_SETTINGS, ...settings };
  const { fastOsc, factoryOffsetMm: offsetMm, refSpad: refSpads } = chip.part;
  const trims = { analogue: [], highVoltage: [], refRateTarget: [], firstRefSpad: 0, fastOsc, offsetMm, refSpads };
  const image = registerImage(0x29, trims, all, {});
  chip.setPower(true, -2);
  setHoldId(image, 2);
  chip.write(Register.Address, image.subarray(Register.Address), 0);
  return {
    chip,
    setup: { distanceMode: all.distanceMode, timingBudgetMs: all.timingBudgetMs, fastOsc, offsetMm },
    next() {
      const ms = chip.dueAt;
      const bytes = chip.read(Register.Results, FRAME_BYTES, ms);
      const { truth } = chip;
      setHoldId(image, image[Register.HoldId] ^ 2);
      chip.write(Register.RangeSettings, image.subarray(Register.RangeSettings), ms);
      return { ms, bytes, frame: decodeFrame(bytes), truth };
    },
  };
}
