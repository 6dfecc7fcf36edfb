import { choice, Refusal } from '../config/formats.ts';
import { parseField } from '../config/section.ts';
import { clamp, round } from '../ranging/numbers.ts';

export const TANK_SHAPES = ['upright', 'lying_cylinder'] as const;

/** A sensor's `level`, as it is configured. */
export interface Tank {
  empty_mm: number;
  full_mm: number;
  litres: number | null;
  shape: (typeof TANK_SHAPES)[number];
}

/** Why there is no level, in the words of the page and the log. */
export const LEVEL_REASONS = {
  starting: 'the surface is still being measured',
  no_surface: 'no clear surface is in view. Float an opaque disc on clear water, and aim clear of walls and struts',
  window_covered: 'dew or dirt on the window hides the surface',
  below_empty: 'all that is in view is far below empty. Close the lid, or correct the distance at which it is empty',
  unsteady: 'the surface has jumped, and may be a lifted lid or something in the way',
} as const;

export type LevelReason = keyof typeof LEVEL_REASONS;

/** Either the numbers or the reason are null. Litres are also null for a tank that has none configured. */
export interface Level {
  percent: number | null;
  litres: number | null;
  surfaceMm: number | null;
  reason: LevelReason | null;
}

export const noLevel = (reason: LevelReason): Level => ({ percent: null, litres: null, surfaceMm: null, reason });

/** The share of a circle's area that lies below a share of its height. */
function segmentShare(height: number): number {
  const angle = 2 * Math.acos(1 - 2 * height);
  return (angle - Math.sin(angle)) / (2 * Math.PI);
}

export function levelAt(surfaceMm: number, { empty_mm, full_mm, litres, shape }: Tank): Level {
  const height = clamp((empty_mm - surfaceMm) / (empty_mm - full_mm), 0, 1);
  const share = shape === 'lying_cylinder' ? segmentShare(height) : height;
  return { percent: round(100 * share, 10), litres: litres && round(litres * share, 10), surfaceMm, reason: null };
}

/** The fields of a state or a replayed line. A sensor that is not ranging has a tank, and no level. */
export const levelJson = (level: Level | undefined, tank: Tank | null): Record<string, unknown> => ({
  ...(tank && { level_percent: level?.percent ?? null, level_reason: level?.reason ?? null }),
  ...(tank?.litres && { level_litres: level?.litres ?? null }),
});

interface GaugedSensor {
  config: { level: Tank | null };
  gauge: { seenMm: number | undefined; settle(): void };
  reading: unknown;
  set(path: string, value: unknown): void;
}

/** Sets one end of the level to where the surface is now, or throws a Refusal. */
export function markLevel(sensor: GaugedSensor, value: unknown): void {
  const { gauge, config, reading } = sensor;
  const end = parseField({ format: choice(['empty', 'full']) }, value);
  if (!config.level) throw new Refusal('this sensor has no level in the configuration');
  if (!reading || gauge.seenMm === undefined) throw new Refusal('no surface is in view');
  sensor.set(`level/${end}_mm`, gauge.seenMm);
  gauge.settle();
}
