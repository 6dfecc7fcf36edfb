import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sleep, type Clock } from '../time/clock.ts';

const CPU = '/sys/devices/system/cpu/cpufreq/policy0';
/** After a burst of work, such as our own start, the processor stays fast for some seconds. */
const SLOWING_MS = 8000;
/** Since Bookworm the second is only a note that points to the first. */
export const BOOT_CONFIGS = ['/boot/firmware/config.txt', '/boot/config.txt'];

// What the kernel shows depends on the board, and containers hide much of it, so a file that cannot be read is empty.

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch {
    return Buffer.alloc(0);
  }
}

export const readText = (path: string): string => readBytes(path).toString('latin1');

export function listFolder(path: string): string[] {
  try {
    return readdirSync(path);
  } catch {
    return [];
  }
}

/** Such as "Raspberry Pi 4 Model B Rev 1.4". A container has no device tree, but a Pi's cpuinfo repeats the name. */
export function boardModel(root = '/'): string | undefined {
  const named = readText(join(root, 'proc/device-tree/model')).split('\0')[0];
  return named || /^Model\s*: (.+)$/m.exec(readText(join(root, 'proc/cpuinfo')))?.[1];
}

export const findBootConfig = (root = '/'): string | undefined =>
  BOOT_CONFIGS.map((path) => join(root, path)).find((path) => existsSync(path));

/** Up to a Pi 4, I2C is timed by the core clock, which falls while the processor idles (raspberrypi/firmware 1281). */
export const busSlowsWhenIdle = (model: string | undefined): boolean =>
  model === undefined || /^Raspberry Pi (?!5|Compute Module 5)/.test(model);

/** Waits for the processor to leave its top speed, so that the bus runs as it will for the daemon. */
export async function untilIdle(clock: Clock): Promise<void> {
  const model = boardModel();
  if (model === undefined || !busSlowsWhenIdle(model)) return;
  if (readText(`${CPU}/scaling_governor`).trim() === 'performance') return;
  const isFast = (): boolean =>
    Number(readText(`${CPU}/scaling_cur_freq`)) > Number(readText(`${CPU}/scaling_min_freq`));
  for (const deadline = clock.now() + SLOWING_MS; isFast() && clock.now() < deadline;) await sleep(clock, 200);
}
