import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FAST_HZ, STEADY_CLOCK_LINE } from '../bus/bus-load.ts';
import { busSlowsWhenIdle } from '../hardware/core-clock.ts';
import type { Dialogue } from './dialogue.ts';

/** Since Bookworm the second is only a note that points to the first. */
const BOOT_CONFIGS = ['boot/firmware/config.txt', 'boot/config.txt'];
const MODULES = 'etc/modules-load.d/tof2mqtt.conf';
const ALIASES: Record<string, string> = {
  i2c: 'i2c_arm',
  i2c1: 'i2c_arm',
  i2c_baudrate: 'i2c_arm_baudrate',
  i2c1_baudrate: 'i2c_arm_baudrate',
};

/** What the user has agreed to change in how the Pi boots. */
export interface BootPlan {
  enablesI2c: boolean;
  /** Gives what it did. */
  carryOut(): string;
}

/** The last value of each setting and device-tree parameter, of those that hold on every model. */
function bootSettings(text: string): Map<string, string> {
  const settings = new Map<string, string>();
  let filtered = false;
  for (const line of text.split('\n').map((line) => line.replace(/#.*/, '').trim())) {
    if (line.startsWith('[')) filtered = line !== '[all]';
    if (filtered) continue;
    for (const setting of line.startsWith('dtparam=') ? line.slice('dtparam='.length).split(',') : [line]) {
      const [name, value = 'on'] = setting.split('=').map((part) => part.trim());
      settings.set(Object.hasOwn(ALIASES, name) ? ALIASES[name] : name, value);
    }
  }
  return settings;
}

/** A speed that is set already stays: another device on the bus may need it. */
function speedLines(settings: Map<string, string>): string[] {
  const hz = settings.get('i2c_arm_baudrate');
  if (hz !== undefined && Number(hz) !== FAST_HZ) return [];
  const steady = !busSlowsWhenIdle() || settings.has(STEADY_CLOCK_LINE.split('=')[0]);
  return [...(hz ? [] : [`dtparam=i2c_arm_baudrate=${FAST_HZ}`]), ...(steady ? [] : [STEADY_CLOCK_LINE])];
}

/** Undefined if there is nothing to do, or this is no Pi. */
export async function planBoot(dialogue: Dialogue, lacksI2c: boolean, root = '/'): Promise<BootPlan | undefined> {
  const path = BOOT_CONFIGS.map((name) => join(root, name)).find((path) => existsSync(path));
  if (!path) return undefined;
  const settings = bootSettings(readFileSync(path, 'latin1'));
  const enablesI2c = lacksI2c && (await dialogue.confirm('I2C is off. Enable it? That takes a reboot.'));
  const lines = enablesI2c && settings.get('i2c_arm') !== 'on' ? ['dtparam=i2c_arm=on'] : [];
  const faster = lacksI2c && !enablesI2c ? [] : speedLines(settings);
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
