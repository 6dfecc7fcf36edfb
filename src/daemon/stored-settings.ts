import { isDeepStrictEqual } from 'node:util';
import { bandFaults } from '../config/conflicts.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { settingsOf, valueOf, withValue, type Setting } from '../config/settings.ts';
import type { StateFile } from '../storage/state-file.ts';
import { slugOf } from '../text/slug.ts';
import type { StoredSetting } from './state.ts';

type Store = StateFile<StoredSetting>;

const keyOf = ({ name }: SensorConfig, { path }: Setting): string => `${slugOf(name)}/${path}`;

export function storeSetting(store: Store, configured: SensorConfig, setting: Setting, value: unknown): void {
  const stored = { value, configured: valueOf(configured, setting) };
  store.set(keyOf(configured, setting), isDeepStrictEqual(value, stored.configured) ? undefined : stored);
}

/** The configuration with the stored changes on top. A key that was edited in the file since then drops its change. */
export function withStoredSettings(store: Pick<Store, 'get' | 'set'>, configured: SensorConfig): SensorConfig {
  const settings = settingsOf(configured);
  let config = configured;
  const drop = (setting: Setting): void => {
    store.set(keyOf(configured, setting), undefined);
    config = withValue(config, setting, valueOf(configured, setting));
  };
  for (const setting of settings) {
    const stored = store.get(keyOf(configured, setting));
    if (!stored) continue;
    const value = setting.field.format.parse(stored.value);
    if (value === undefined || !isDeepStrictEqual(stored.configured, valueOf(configured, setting))) drop(setting);
    else config = withValue(config, setting, value);
  }
  // An edge that was edited in the file may have crossed the other, stored one.
  for (const { path } of bandFaults(config, [])) {
    settings.filter(({ zone, key }) => zone === path[1] && /^(min|max)_mm$/.test(key)).forEach(drop);
  }
  return config;
}
