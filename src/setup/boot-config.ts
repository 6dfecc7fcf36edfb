import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FAST_HZ, STEADY_CLOCK_LINE } from '../hardware/advice.ts';
import { boardModel, busSlowsWhenIdle, findBootConfig } from '../hardware/platform.ts';
import { readConfigTxt, type BootSettings } from './config-txt.ts';
import type { Dialogue } from './dialogue.ts';

const MODULES = 'etc/modules-load.d/tof2mqtt.conf';

/** What the user has agreed to change in how the Pi boots. */
export interface BootPlan {
  enablesI2c: boolean;
  /** Gives what it did. */
  carryOut(): string;
}

const isOn = (value = ''): boolean => ['on', 'yes', 'y', 'true'].includes(value) || Number(value) > 0;

function isClockSteady(settings: BootSettings): boolean {
  const [lowest, ...others] = [...settings('core_freq_min'), ...settings('core_freq')];
  const pinned = lowest !== undefined && others.every((mhz) => mhz === lowest);
  return pinned || settings('core_freq_fixed').every(isOn) || settings('force_turbo').every(isOn);
}

/** A speed that is set already, or may be, stays: another device on the bus may need it. */
function speedLines(settings: BootSettings, model: string | undefined): string[] {
  const speeds = settings('i2c_arm_baudrate');
  if (speeds.some((hz) => hz !== undefined && Number(hz) !== FAST_HZ)) return [];
  return [
    ...(speeds.includes(undefined) ? [`dtparam=i2c_arm_baudrate=${FAST_HZ}`] : []),
    ...(busSlowsWhenIdle(model) && !isClockSteady(settings) ? [STEADY_CLOCK_LINE] : []),
  ];
}

/** Undefined if there is nothing to do, or this is no Pi. */
export async function planBoot(dialogue: Dialogue, lacksI2c: boolean, root = '/'): Promise<BootPlan | undefined> {
  const path = findBootConfig(root);
  if (!path) return undefined;
  const model = boardModel(root);
  const settings = readConfigTxt(path, model);
  const enablesI2c = lacksI2c && (await dialogue.confirm('I2C is off. Enable it? That takes a reboot.'));
  const lines = enablesI2c && !settings('i2c_arm').every(isOn) ? ['dtparam=i2c_arm=on'] : [];
  const faster = lacksI2c && !enablesI2c ? [] : speedLines(settings, model);
  const question = 'Run I2C at a steady 400 kHz from the next boot? Several sensors need that.';
  if (faster.length > 0 && (await dialogue.confirm(question))) lines.push(...faster);
  if (!enablesI2c && lines.length === 0) return undefined;

  function carryOut(file: string): string {
    const done: string[] = [];
    if (lines.length > 0) {
      // The last line counts, and appending cannot damage what the Pi needs to boot.
      appendFileSync(file, ['', '[all]', '# Added by tof2mqtt setup', ...lines, ''].join('\n'), { flush: true });
      done.push(`Added to ${file}: ${lines.join(', ')}.`);
    }
    if (enablesI2c) {
      mkdirSync(dirname(join(root, MODULES)), { recursive: true });
      writeFileSync(join(root, MODULES), 'i2c-dev\n');
      done.push(`Wrote ${join(root, MODULES)}, which loads i2c-dev.`);
    }
    return done.join('\n');
  }
  return { enablesI2c, carryOut: () => carryOut(path) };
}
