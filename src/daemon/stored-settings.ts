import { isDeepStrictEqual } from 'node:util';
import { readBands, type Bands } from '../config/bands.ts';
import { bandFaults, levelFaults } from '../config/conflicts.ts';
import { Refusal } from '../config/formats.ts';
import { MAX_ZONES, type SensorConfig, type ZoneConfig } from '../config/sensor-schema.ts';
import { settingsOf, valueOf, withValue } from '../config/settings.ts';
import type { StateFile } from '../storage/state-file.ts';
import { sameName, slugOf } from '../text/slug.ts';
import type { StoredSetting } from './state.ts';

// Each entry holds a value, and what the file said when it was set. The entry `zones` holds only where the two lists
// differ by name: its value is the zones that were drawn, and what is configured is the file's that were deleted.

type Store = Pick<StateFile<StoredSetting>, 'get' | 'set'>;

const keyOf = ({ name }: SensorConfig, path: string): string => `${slugOf(name)}/${path}`;

const notIn = (others: readonly ZoneConfig[], zones: readonly ZoneConfig[]): ZoneConfig[] =>
  zones.filter((zone) => !others.some(({ name }) => name === zone.name));

/** Stores all in which the configuration in force differs from the file's. */
export function storeChanges(store: Store, configured: SensorConfig, config: SensorConfig): void {
  const put = (path: string, stored: StoredSetting): void =>
    store.set(keyOf(configured, path), isDeepStrictEqual(stored.value, stored.configured) ? undefined : stored);
  const inForce = (zone: ZoneConfig): ZoneConfig => config.zones.find(({ name }) => name === zone.name) ?? zone;
  const aligned = { ...config, zones: configured.zones.map(inForce) };
  for (const setting of settingsOf(configured)) {
    put(setting.path, { value: valueOf(aligned, setting), configured: valueOf(configured, setting) });
  }
  put('zones', { value: notIn(configured.zones, config.zones), configured: notIn(config.zones, configured.zones) });
  put('ignore', { value: config.ignore, configured: configured.ignore });
}

function withStoredKeys(store: Store, configured: SensorConfig): SensorConfig {
  const settings = settingsOf(configured);
  let config = configured;
  for (const setting of settings) {
    const stored = store.get(keyOf(configured, setting.path));
    if (!stored || !isDeepStrictEqual(stored.configured, valueOf(configured, setting))) continue;
    const value = setting.field.format.parse(stored.value);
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

/** Both halves of the entries `zones` and `ignore`, or nothing if they break the file's rules. */
function storedBands<K extends keyof Bands>(store: Store, configured: SensorConfig, key: K): Bands[K][] | undefined {
  const stored = store.get(keyOf(configured, key));
  try {
    return stored && [stored.value, stored.configured].map((list) => readBands({ [key]: list })[key]);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** A deleted zone is back once the file says something new of it, and the file's zones have first call on names. */
function withDrawnZones(store: Store, configured: SensorConfig, zones: ZoneConfig[]): ZoneConfig[] {
  const [drawn, deleted] = storedBands(store, configured, 'zones') ?? [[], []];
  const kept = zones.filter((_, index) => !deleted.some((zone) => isDeepStrictEqual(zone, configured.zones[index])));
  for (const zone of drawn) if (!kept.some(({ name }) => sameName(name, zone.name))) kept.push(zone);
  return kept.slice(0, MAX_ZONES);
}

/** The configuration with the stored changes on top. What was edited in the file since then drops its change. */
export function withStoredSettings(store: Store, configured: SensorConfig): SensorConfig {
  const keys = withStoredKeys(store, configured);
  const [ignore, ignoreThen] = storedBands(store, configured, 'ignore') ?? [];
  const config = {
    ...keys,
    zones: withDrawnZones(store, configured, keys.zones),
    ignore: isDeepStrictEqual(ignoreThen, configured.ignore) ? ignore : configured.ignore,
  };
  storeChanges(store, configured, config);
  return config;
}
