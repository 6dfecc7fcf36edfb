import { isDeepStrictEqual } from 'node:util';
import { readBands } from './bands.ts';
import { bandFaults, levelFaults } from './conflicts.ts';
import { Refusal } from './formats.ts';
import { MAX_ZONES, type SensorConfig, type ZoneConfig } from './sensor-schema.ts';
import { liveSettingsOf, readLevel, valueOf, withValue, type Setting } from './settings.ts';
import { followsUse, PLAIN_DEFAULTS } from './uses.ts';
import type { StateFile } from '../storage/state-file.ts';
import type { StoredSetting } from '../storage/state.ts';
import { sameName, slugOf } from '../text/slug.ts';

// Each entry holds a value, and what the file said when it was set: null if it left the key to the use.
// The entry `zones` holds only where the two lists differ by name: its value is the zones that were drawn, and what
// is configured is the file's that were deleted. The entry `level` holds a level that was set up or removed.

type Store = Pick<StateFile<StoredSetting>, 'get' | 'set'>;

const keyOf = ({ name }: SensorConfig, path: string): string => `${slugOf(name)}/${path}`;

const notIn = (others: readonly ZoneConfig[], zones: readonly ZoneConfig[]): ZoneConfig[] =>
  zones.filter((zone) => !others.some(({ name }) => name === zone.name));

const givenValue = (config: SensorConfig, setting: Setting): unknown =>
  followsUse(config, setting.path) ? null : valueOf(config, setting);

/** Stores all in which the configuration in force differs from the file's. */
export function storeChanges(store: Store, configured: SensorConfig, config: SensorConfig): void {
  const put = (path: string, stored: StoredSetting): void =>
    store.set(keyOf(configured, path), isDeepStrictEqual(stored.value, stored.configured) ? undefined : stored);
  const inForce = (zone: ZoneConfig): ZoneConfig => config.zones.find(({ name }) => name === zone.name) ?? zone;
  const aligned = { ...config, level: config.level ?? configured.level, zones: configured.zones.map(inForce) };
  for (const setting of liveSettingsOf(configured)) {
    put(setting.path, { value: givenValue(aligned, setting), configured: givenValue(configured, setting) });
  }
  put('level', { value: config.level && (configured.level ?? config.level), configured: configured.level });
  put('zones', { value: notIn(configured.zones, config.zones), configured: notIn(config.zones, configured.zones) });
  put('ignore', { value: config.ignore, configured: configured.ignore });
}

/** Version 0.1 stored the default for a key that the file left out, and took a change of `background_after_s` as `hold`. */
function migrate(store: Store, configured: SensorConfig): void {
  const stillObjects = keyOf(configured, 'still_objects');
  for (const [key, plainDefault] of Object.entries(PLAIN_DEFAULTS)) {
    const stored = store.get(keyOf(configured, key));
    if (!stored || stored.configured !== plainDefault || !followsUse(configured, key)) continue;
    store.set(keyOf(configured, key), { value: stored.value, configured: null });
    if (key === 'background_after_s' && !store.get(stillObjects))
      store.set(stillObjects, { value: 'hold', configured: null });
  }
}

function withStoredKeys(store: Store, configured: SensorConfig): SensorConfig {
  const settings = liveSettingsOf(configured);
  let config = configured;
  for (const setting of settings) {
    const stored = store.get(keyOf(configured, setting.path));
    if (!stored || !isDeepStrictEqual(stored.configured, givenValue(configured, setting))) continue;
    const { format, default: fallback } = setting.field;
    const value = stored.value === null && fallback === null ? null : format.parse(stored.value);
    if (value !== undefined) config = withValue(config, setting, value);
  }
  // An edge that was edited in the file may have crossed the other, stored one.
  for (const { path } of bandFaults(config, [])) {
    for (const edge of settings.filter(({ zone, key }) => zone === path[1] && /^(min|max)_mm$/.test(key))) {
      config = withValue(config, edge, valueOf(configured, edge));
    }
  }
  return levelFaults(config, []).length > 0 ? { ...config, level: configured.level } : config;
}

/** Both halves of an entry, or nothing if they break the file's rules. */
function halvesOf<T>(stored: StoredSetting | undefined, read: (half: unknown) => T): T[] {
  try {
    return stored ? [stored.value, stored.configured].map(read) : [];
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

/** A deleted zone is back once the file says something new of it, and the file's zones have first call on names. */
function withDrawnZones(store: Store, configured: SensorConfig, zones: ZoneConfig[]): ZoneConfig[] {
  const [drawn = [], deleted = []] = halvesOf(
    store.get(keyOf(configured, 'zones')),
    (zones) => readBands({ zones }).zones,
  );
  const kept = zones.filter((_, index) => !deleted.some((zone) => isDeepStrictEqual(zone, configured.zones[index])));
  for (const zone of drawn) if (!kept.some(({ name }) => sameName(name, zone.name))) kept.push(zone);
  return kept.slice(0, MAX_ZONES);
}

/** The configuration with the stored changes on top. What was edited in the file since then drops its change. */
export function withStoredSettings(store: Store, configured: SensorConfig): SensorConfig {
  migrate(store, configured);
  const keys = withStoredKeys(store, configured);
  const whole = <K extends 'ignore' | 'level'>(key: K, read: (half: unknown) => SensorConfig[K]): SensorConfig[K] => {
    const [value, then] = halvesOf(store.get(keyOf(configured, key)), read);
    return isDeepStrictEqual(then, configured[key]) ? value : keys[key];
  };
  const config = {
    ...keys,
    zones: withDrawnZones(store, configured, keys.zones),
    ignore: whole('ignore', (ignore) => readBands({ ignore }).ignore),
    level: whole('level', (level) => (level === null ? null : readLevel(level))),
  };
  storeChanges(store, configured, config);
  return config;
}
