import { Gauge } from '../../src/level/gauge.ts';
import { Ranger } from '../../src/ranging/ranger.ts';
import { decodeFrame } from '../../src/vl53l3cx/frame.ts';
import { film } from '../rooms/film.ts';

/** Films a tank, and gives each frame's level with its time `s`, its `error` in points, and the gauge's `snapshot`. */
export function watchTank(tell, seed, { gauge = new Gauge(), ...settings } = {}) {
  const { story, header, frames } = film(tell, seed, { timingBudgetMs: 200, ...settings });
  const ranger = new Ranger(header);
  return frames.flatMap(({ ms, bytes }, index) => {
    const frame = decodeFrame(bytes);
    const measurement = ranger.measure(frame);
    if (index < 2) return [];
    const level = gauge.read(ranger.histograms[frame.streamCount & 1], measurement, ms, story.level);
    const error = level.reason ? 0 : Math.abs(level.percent - story.percentAt(ms / 1000));
    return { ...level, s: ms / 1000, error, snapshot: gauge.snapshot };
  });
}
