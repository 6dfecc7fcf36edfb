import { sleep, type Clock } from '../time/clock.ts';
import { boardModel } from './device-tree.ts';
import { readText } from './kernel-files.ts';

const CPU = '/sys/devices/system/cpu/cpufreq/policy0';
/** After a burst of work, such as our own start, the processor stays fast for some seconds. */
const SLOWING_MS = 8000;

/** Up to a Pi 4, I2C is timed by the core clock, which falls while the processor idles (raspberrypi/firmware 1281). */
export function busSlowsWhenIdle(): boolean {
  const model = boardModel();
  return model === undefined || /^Raspberry Pi (?!5|Compute Module 5)/.test(model);
}

/** Waits for the processor to leave its top speed, so that the bus runs as it will for the daemon. */
export async function untilIdle(clock: Clock): Promise<void> {
  if (boardModel() === undefined || !busSlowsWhenIdle()) return;
  if (readText(`${CPU}/scaling_governor`).trim() === 'performance') return;
  const isFast = (): boolean =>
    Number(readText(`${CPU}/scaling_cur_freq`)) > Number(readText(`${CPU}/scaling_min_freq`));
  for (const deadline = clock.now() + SLOWING_MS; isFast() && clock.now() < deadline;) await sleep(clock, 200);
}
