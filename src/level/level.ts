import { choice, Refusal } from '../config/formats.ts';
import { parseField } from '../config/section.ts';
import { clamp } from '../ranging/numbers.ts';
import type { Sensor } from '../daemon/sensor.ts';

const END = choice(['empty', 'full']);

/** How full the tank is, from 0 to 1, if that is known. */
export function fullness({ config: { level }, gauge: { surfaceMm }, reading }: Sensor): number | undefined {
  if (!level || !reading || surfaceMm === undefined) return undefined;
  return clamp((level.empty_mm - surfaceMm) / (level.empty_mm - level.full_mm), 0, 1);
}

/** Sets one end of the level to where the surface is now, or throws a Refusal. */
export function markLevel(sensor: Sensor, value: unknown): void {
  const { gauge, config, reading } = sensor;
  const end = parseField({ format: END }, value);
  if (!config.level) throw new Refusal('this sensor has no level in the configuration');
  if (!reading || gauge.seenMm === undefined) throw new Refusal('no surface is in view');
  sensor.set(`level/${end}_mm`, gauge.seenMm);
  gauge.settle();
}
