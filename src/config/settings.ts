import { isMapping } from '../text/mapping.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { slugOf } from '../text/slug.ts';
import { addZone, addZoneAround, changeZone, removeZone, replaceIgnored } from './bands.ts';
import { bandFaults, levelFaults } from './conflicts.ts';
import { Refusal, roiEdge, type Control } from './formats.ts';
import {
  isLive,
  parseNamed,
  rangeOf,
  readSection,
  refuseFaults,
  titleOf,
  type Fault,
  type Field,
  type Section,
} from './section.ts';
import { LEVEL, SENSOR, ZONE, type LevelConfig, type SensorConfig, type Use } from './sensor-schema.ts';
import { USES, withChosen, withUse } from './uses.ts';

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

/** A topic cannot carry null, so a word stands for it. */
const isNone = (value: unknown): boolean =>
  value === null || (typeof value === 'string' && /^(none|null)$/i.test(value));

/** Reads a level by the rules of the configuration file, or throws a Refusal. */
export function readLevel(given: unknown): LevelConfig {
  const faults: Fault[] = [];
  const level = readSection(LEVEL, given, ['level'], faults);
  refuseFaults([...faults, ...levelFaults({ level }, [])], 1);
  return level;
}

/** Changes only the keys that `value` has. */
function changeLevel(config: SensorConfig, value: unknown): SensorConfig {
  if (isNone(value)) return { ...config, level: null };
  if (isMapping(value)) return { ...config, level: readLevel({ ...config.level, ...value }) };
  throw new Refusal(`level is JSON, such as {"empty_mm": 1200, "full_mm": 200}, or none, not ${quote(value)}`);
}

const COMMANDS: Record<string, Change> = {
  level: changeLevel,
  add_zone: addZone,
  add_zone_here: addZoneAround,
  remove_zone: removeZone,
  ignore: replaceIgnored,
};

function settable(section: Section): [string, Field<unknown>][] {
  return Object.entries(section).flatMap(([key, entry]) => (isLive(entry) ? [[key, entry]] : []));
}

export function liveSettingsOf({ level, zones }: SensorConfig): Setting[] {
  return [
    ...settable(SENSOR).map(([key, field]) => ({ path: key, key, field })),
    ...(level ? settable(LEVEL) : []).map(([key, field]) => ({ path: `level/${key}`, key, field, level: true })),
    ...zones.flatMap(({ name }, zone) =>
      settable(ZONE).map(([key, field]) => ({ path: `zones/${slugOf(name)}/${key}`, key, field, zone })),
    ),
  ];
}

/** Those that have a control in Home Assistant. */
export const settingsOf = (config: SensorConfig): Setting[] =>
  liveSettingsOf(config).filter(({ field }) => field.label);

const holderOf = (config: SensorConfig, { zone, level }: Setting): Record<string, unknown> =>
  level ? (config.level ?? {}) : zone === undefined ? config : config.zones[zone];

export const valueOf = (config: SensorConfig, setting: Setting): unknown => holderOf(config, setting)[setting.key];

/** A copy with one value replaced, and nothing checked. */
export function withValue(config: SensorConfig, setting: Setting, value: unknown): SensorConfig {
  if (setting.path === 'use') return withUse(config, value as Use | null);
  const changed = { ...config, ...structuredClone(config) };
  holderOf(changed, setting)[setting.key] = value;
  return withChosen(changed, [setting.path]);
}

function findSetting(config: SensorConfig, path: string): Setting {
  const settings = liveSettingsOf(config);
  const found = settings.find((setting) => setting.path === path);
  if (found) return found;
  const paths = [...settings.map((setting) => setting.path), ...Object.keys(COMMANDS)];
  throw new Refusal(`${quote(path)} is not a setting. ${suggest(path, paths)}`, 'This sensor has no such setting');
}

/** A copy with one setting changed, or a Refusal. A mapping, such as `{"left": 4}`, changes only the keys it has. */
function changeSetting(config: SensorConfig, setting: Setting, value: unknown): SensorConfig {
  const current = valueOf(config, setting);
  const merged = isMapping(current) && isMapping(value) ? { ...current, ...value } : value;
  const cleared = setting.field.default === null && (isNone(value) || value === '');
  const changed = withValue(config, setting, cleared ? null : parseNamed(setting.path, setting.field, merged));
  const [fault] = [...bandFaults(changed, []), ...levelFaults(changed, [])];
  if (fault) throw new Refusal(`${setting.path} is refused: ${fault.path.at(-1)} ${fault.message}`, fault.plain);
  return changed;
}

/** A copy after the command that follows `set/`, or a Refusal. `personMm` is where the nearest person is. */
export function afterCommand(config: SensorConfig, path: string, value: unknown, personMm?: number): SensorConfig {
  if (Object.hasOwn(COMMANDS, path)) return COMMANDS[path](config, value, personMm);
  const zone = /^zones\/([^/]+)$/.exec(path)?.[1];
  return zone ? changeZone(config, zone, value) : changeSetting(config, findSetting(config, path), value);
}

/** The values in force, as the `settings` topic carries them. Zones go by their slugs, as in the commands' topics. */
export function settingsJson(config: SensorConfig): Record<string, unknown> {
  const pick = (section: Section, values: Record<string, unknown>): Record<string, unknown> =>
    Object.fromEntries(settable(section).map(([key]) => [key, values[key]]));
  const zones = Object.fromEntries(config.zones.map((zone) => [slugOf(zone.name), pick(ZONE, zone)]));
  const level = config.level && { level: pick(LEVEL, config.level) };
  return { ...pick(SENSOR, config), ...level, zones, ignore: config.ignore };
}

/** A key in the words of the live view. */
export interface FieldDescription {
  label: string;
  doc: string;
  /** What it takes: "a whole number from 8 to 500 ms". */
  range: string;
  control: Control;
  /** The label of each of a select's options. */
  choices: Record<string, string> | null;
}

export interface SettingDescription extends FieldDescription {
  path: string;
  /** Few who have this use need it. */
  advanced: boolean;
  /** The name of its zone, if it belongs to one. */
  zone: string | null;
  value: unknown;
}

export const describeField = (field: Field<unknown>): FieldDescription => ({
  label: titleOf(field),
  doc: field.doc.replace(/`([^`]*)`/g, (_, word: string) => `“${field.choices?.[word] ?? word}”`),
  range: rangeOf(field),
  // Only the region has no control of its own.
  control: (field.format.control ?? roiEdge.control) as Control,
  choices: field.choices ?? null,
});

export function describeSettings(config: SensorConfig): SettingDescription[] {
  const main: readonly string[] | undefined = config.use ? ['use', ...USES[config.use].main] : undefined;
  return liveSettingsOf(config).map((setting) => {
    const { path, field, zone } = setting;
    return {
      ...describeField(field),
      path,
      advanced: main && path in SENSOR ? !main.includes(path) : (field.advanced ?? false),
      zone: zone === undefined ? null : config.zones[zone].name,
      value: valueOf(config, setting),
    };
  });
}
