import { isMapping } from '../text/mapping.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { slugOf } from '../text/slug.ts';
import { bandFaults } from './conflicts.ts';
import { Refusal } from './formats.ts';
import { parseNamed, type Field, type Section } from './section.ts';
import { SENSOR, ZONE, type SensorConfig } from './sensor-schema.ts';

/** A key of one sensor that can be changed while running. */
export interface Setting {
  /** As it follows `set/` in a topic: `timing_budget_ms`, or `zones/door/max_mm`. */
  path: string;
  key: string;
  field: Field<unknown>;
  /** The index of its zone, if it belongs to one. */
  zone?: number;
}

function settable(section: Section): [string, Field<unknown>][] {
  return Object.entries(section).flatMap(([key, entry]) => ('format' in entry && entry.label ? [[key, entry]] : []));
}

export function settingsOf({ zones }: SensorConfig): Setting[] {
  return [
    ...settable(SENSOR).map(([key, field]) => ({ path: key, key, field })),
    ...zones.flatMap(({ name }, zone) =>
      settable(ZONE).map(([key, field]) => ({ path: `zones/${slugOf(name)}/${key}`, key, field, zone })),
    ),
  ];
}

const holderOf = (config: SensorConfig, { zone }: Setting): Record<string, unknown> =>
  zone === undefined ? config : config.zones[zone];

export const valueOf = (config: SensorConfig, setting: Setting): unknown => holderOf(config, setting)[setting.key];

/** A copy with one value replaced, and nothing checked. */
export function withValue(config: SensorConfig, setting: Setting, value: unknown): SensorConfig {
  const changed = structuredClone(config);
  holderOf(changed, setting)[setting.key] = value;
  return changed;
}

export function findSetting(config: SensorConfig, path: string): Setting {
  const settings = settingsOf(config);
  const found = settings.find((setting) => setting.path === path);
  if (found) return found;
  const paths = settings.map((setting) => setting.path);
  throw new Refusal(`${quote(path)} is not a setting. ${suggest(path, paths)}`);
}

/** A copy with one setting changed, or a Refusal. A mapping, such as `{"left": 4}`, changes only the keys it has. */
export function changeSetting(config: SensorConfig, setting: Setting, value: unknown): SensorConfig {
  const current = valueOf(config, setting);
  const merged = isMapping(current) && isMapping(value) ? { ...current, ...value } : value;
  const changed = withValue(config, setting, parseNamed(setting.path, setting.field, merged));
  const [fault] = bandFaults(changed, []);
  if (fault) throw new Refusal(`${setting.path} is refused: max_mm ${fault.message}`);
  return changed;
}

/** The values in force, as the `settings` topic carries them. Zones go by their slugs, as in the commands' topics. */
export function settingsJson(config: SensorConfig): Record<string, unknown> {
  const pick = (section: Section, values: Record<string, unknown>): Record<string, unknown> =>
    Object.fromEntries(settable(section).map(([key]) => [key, values[key]]));
  const zones = Object.fromEntries(config.zones.map((zone) => [slugOf(zone.name), pick(ZONE, zone)]));
  return { ...pick(SENSOR, config), zones };
}
