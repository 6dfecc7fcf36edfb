import { isMapping } from '../text/mapping.ts';
import { isAbsent } from './section.ts';
import { CHOSEN, SENSOR, type SensorConfig, type Use, type ZoneConfig } from './sensor-schema.ts';

interface Preset {
  /** What it gives, in a line. */
  summary: string;
  defaults: Partial<SensorConfig>;
  /** For each zone, when it is read or drawn. */
  zoneDefaults?: Partial<ZoneConfig>;
  /** The settings that its users are likely to want. The live view folds the others away. */
  main: readonly (keyof typeof SENSOR)[];
}

/** Keeps the swaying of people out of Home Assistant's database. */
const CALM = { publish_interval_s: 10, publish_change_mm: 100 };

export const USES: Record<Use, Preset> = {
  presence: {
    summary: 'Whether someone is there, also while they sit still',
    defaults: CALM,
    main: ['on_delay_s', 'off_delay_s', 'still_objects'],
  },
  door: {
    summary: 'Counts people in and out, alone or with a second sensor',
    defaults: CALM,
    main: ['off_delay_s'],
  },
  tank: {
    summary: 'How full a tank, a silo or a pit is',
    defaults: { timing_budget_ms: 200, publish_interval_s: 10 },
    main: ['publish_interval_s'],
  },
  parking: {
    summary: 'Whether a car is there, and how far it is from the wall',
    defaults: { distance_mode: 'auto', still_objects: 'hold', background_after_s: 0, publish_interval_s: 0.1 },
    zoneDefaults: { off_delay_s: 0.5 },
    main: ['off_delay_s', 'publish_interval_s'],
  },
  distance: {
    summary: 'The distance to each object in view',
    defaults: {},
    main: ['distance_mode', 'timing_budget_ms', 'publish_interval_s', 'publish_change_mm'],
  },
};

/** The keys whose default depends on the use, each with the default of a sensor that has none. */
export const PLAIN_DEFAULTS: Record<string, unknown> = Object.fromEntries(
  Object.entries(SENSOR).flatMap(([key, entry]) =>
    'default' in entry && Object.values(USES).some(({ defaults }) => key in defaults) ? [[key, entry.default]] : [],
  ),
);

const USE_KEYS = Object.keys(PLAIN_DEFAULTS);

/** Whether a setting has its use's default, because the user never gave it. */
export const followsUse = (config: SensorConfig, path: string): boolean =>
  USE_KEYS.includes(path) && !config[CHOSEN]?.includes(path);

/** A copy in which these settings keep their values when the use changes. */
export function withChosen(config: SensorConfig, paths: readonly string[]): SensorConfig {
  const chosen = USE_KEYS.filter((key) => paths.includes(key) || !followsUse(config, key));
  return chosen.length > 0 ? { ...config, [CHOSEN]: chosen } : config;
}

export function withUse(config: SensorConfig, use: Use | null): SensorConfig {
  const defaults = Object.entries({ ...PLAIN_DEFAULTS, ...(use && USES[use].defaults) });
  return { ...config, ...Object.fromEntries(defaults.filter(([key]) => followsUse(config, key))), use };
}

const givenKeys = (given: unknown): string[] =>
  isMapping(given) ? Object.keys(given).filter((key) => !isAbsent(given[key])) : [];

export function withZoneDefaults(zone: ZoneConfig, given: unknown, use: Use | null): ZoneConfig {
  const defaults = Object.entries((use && USES[use].zoneDefaults) ?? {});
  return { ...zone, ...Object.fromEntries(defaults.filter(([key]) => !givenKeys(given).includes(key))) };
}

/** Completes a sensor that was read from `given`, its part of the file. */
export function withUseDefaults(sensor: SensorConfig, given: unknown): SensorConfig {
  const keys = givenKeys(given);
  const givenZones = isMapping(given) && Array.isArray(given.zones) ? given.zones : [];
  const zones = sensor.zones.map((zone, index) => withZoneDefaults(zone, givenZones[index], sensor.use));
  // A file that gives a time for still objects, and no more, wants them held for it.
  const holds = keys.includes('background_after_s') && !keys.includes('still_objects');
  const read: SensorConfig = { ...sensor, zones, ...(holds && { still_objects: 'hold' }) };
  return withUse(withChosen(read, holds ? [...keys, 'still_objects'] : keys), sensor.use);
}
