import { isMapping } from '../text/mapping.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { slugOf } from '../text/slug.ts';
import { addZone, addZoneAround, changeZone, removeZone, replaceIgnored } from './bands.ts';
import { bandFaults, levelFaults } from './conflicts.ts';
import { Refusal } from './formats.ts';
import { parseNamed, type Field, type Section } from './section.ts';
import { LEVEL, SENSOR, stillObjectsOf, ZONE, type SensorConfig } from './sensor-schema.ts';

/** A key of one sensor that can be changed while running. */
export interface Setting {
  /** As it follows `set/` in a topic: `timing_budget_ms`, or `zones/door/max_mm`. */
  path: string;
  key: string;
  field: Field<unknown>;
  /** The index of its zone, if it belongs to one. */
  zone?: number;
  /** Whether it belongs to the level. */
  level?: boolean;
}

type Change = (config: SensorConfig, value: unknown, personMm: number | undefined) => SensorConfig;

const BAND_COMMANDS: Record<string, Change> = {
  add_zone: addZone,
  add_zone_here: addZoneAround,
  remove_zone: removeZone,
  ignore: replaceIgnored,
};

function settable(section: Section): [string, Field<unknown>][] {
  return Object.entries(section).flatMap(([key, entry]) => ('format' in entry && entry.label ? [[key, entry]] : []));
}

export function settingsOf({ level, zones }: SensorConfig): Setting[] {
  return [
    ...settable(SENSOR).map(([key, field]) => ({ path: key, key, field })),
    ...(level ? settable(LEVEL) : []).map(([key, field]) => ({ path: `level/${key}`, key, field, level: true })),
    ...zones.flatMap(({ name }, zone) =>
      settable(ZONE).map(([key, field]) => ({ path: `zones/${slugOf(name)}/${key}`, key, field, zone })),
    ),
  ];
}

const holderOf = (config: SensorConfig, { zone, level }: Setting): Record<string, unknown> =>
  level ? (config.level ?? {}) : zone === undefined ? config : config.zones[zone];

export const valueOf = (config: SensorConfig, setting: Setting): unknown => holderOf(config, setting)[setting.key];

/** A copy with one value replaced, and nothing checked. */
export function withValue(config: SensorConfig, setting: Setting, value: unknown): SensorConfig {
  const changed = structuredClone(config);
  holderOf(changed, setting)[setting.key] = value;
  return changed;
}

function findSetting(config: SensorConfig, path: string): Setting {
  const settings = settingsOf(config);
  const found = settings.find((setting) => setting.path === path);
  if (found) return found;
  const paths = [...settings.map((setting) => setting.path), ...Object.keys(BAND_COMMANDS)];
  throw new Refusal(`${quote(path)} is not a setting. ${suggest(path, paths)}`);
}

/** A copy with one setting changed, or a Refusal. A mapping, such as `{"left": 4}`, changes only the keys it has. */
function changeSetting(config: SensorConfig, setting: Setting, value: unknown): SensorConfig {
  const current = valueOf(config, setting);
  const merged = isMapping(current) && isMapping(value) ? { ...current, ...value } : value;
  const changed = withValue(config, setting, parseNamed(setting.path, setting.field, merged));
  const [fault] = [...bandFaults(changed, []), ...levelFaults(changed, [])];
  if (fault) throw new Refusal(`${setting.path} is refused: ${fault.path.at(-1)} ${fault.message}`);
  return changed;
}

/** A copy after the command that follows `set/`, or a Refusal. `personMm` is where the nearest person is. */
export function afterCommand(config: SensorConfig, path: string, value: unknown, personMm?: number): SensorConfig {
  if (Object.hasOwn(BAND_COMMANDS, path)) return BAND_COMMANDS[path](config, value, personMm);
  const zone = /^zones\/([^/]+)$/.exec(path)?.[1];
  return zone ? changeZone(config, zone, value) : changeSetting(config, findSetting(config, path), value);
}

/** The values in force, as the `settings` topic carries them. Zones go by their slugs, as in the commands' topics. */
export function settingsJson(config: SensorConfig): Record<string, unknown> {
  const pick = (section: Section, values: Record<string, unknown>): Record<string, unknown> =>
    Object.fromEntries(settable(section).map(([key]) => [key, values[key]]));
  const zones = Object.fromEntries(config.zones.map((zone) => [slugOf(zone.name), pick(ZONE, zone)]));
  const level = config.level && { level: pick(LEVEL, config.level) };
  return { ...pick(SENSOR, config), still_objects: stillObjectsOf(config), ...level, zones, ignore: config.ignore };
}
