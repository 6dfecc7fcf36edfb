import { roiEdge, type Control } from '../config/formats.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import type { Setting } from '../config/settings.ts';
import { slugOf } from '../text/slug.ts';
import { FULL_ROI } from '../vl53l3cx/settings.ts';

/** One entity of a device. Its topics are given as what follows the device's own. */
export interface Entity {
  component: 'sensor' | 'binary_sensor' | 'event' | 'button' | 'number' | 'select' | 'switch';
  /** Part of its unique id, so never to be changed. */
  key: string;
  /** Home Assistant makes the entity id from it, so it is never to be changed either. */
  name: string;
  state?: string;
  command?: string;
  /** Further discovery keys. */
  extra: Record<string, unknown>;
}

type Extra = Entity['extra'];

export const DISTANCE = { device_class: 'distance', unit_of_measurement: 'mm', state_class: 'measurement' };
export const DIAGNOSTIC = { entity_category: 'diagnostic' };
export const CONFIG = { entity_category: 'config' };
export const DISABLED = { enabled_by_default: false };
export const NOISY = { ...DIAGNOSTIC, ...DISABLED };
export const TOTAL = { state_class: 'total_increasing' };
export const OCCUPANCY = { device_class: 'occupancy' };
export const PROBLEM = { device_class: 'problem', ...DIAGNOSTIC };
export const measured = (unit?: string): Extra => ({ state_class: 'measurement', unit_of_measurement: unit });
export const enumOf = (options: readonly string[]): Extra => ({ device_class: 'enum', options });

// Domoticz has no Jinja. It reads a path, with or without a table of words before it, and stops at "|" or at
// "if value_json.". After a table it reads only paths with dots. Every template here keeps to that.

/** Jinja takes these for the methods of a mapping, when they follow a dot. */
const METHODS = [
  'clear',
  'copy',
  'fromkeys',
  'get',
  'items',
  'keys',
  'pop',
  'popitem',
  'setdefault',
  'update',
  'values',
];
const canFollowDot = (key: string): boolean => /^[A-Za-z]\w*$/.test(key) && !METHODS.includes(key);

/** A user's text as a string in a template. With all but plain characters escaped, it can never be template code. */
export function templateKey(text: string): string {
  const escape = (character: string): string => `\\U${character.codePointAt(0)?.toString(16).padStart(8, '0')}`;
  return `'${text.replace(/[^\p{L}\p{N} _-]/gu, escape)}'`;
}

const inBrackets = (keys: string[]): string => keys.map((key) => `[${templateKey(key)}]`).join('');

const pathOf = (keys: string[]): string =>
  `value_json${keys.every(canFollowDot) ? `.${keys.join('.')}` : inBrackets(keys)}`;

/** A zone or a level that has just been removed may still have its entities, which then read as unknown. */
export const OR_UNKNOWN = ' | default(none)';

const onOff = (value: string): Extra => ({
  value_template: `{{ {true: 'ON', false: 'OFF', none: 'None'}[${value}] }}`,
});

/** A JSON null renders as None, which Home Assistant shows as unknown. */
export function sensor(key: string, name: string, field: string, extra: Extra, state = 'state'): Entity {
  return { component: 'sensor', key, name, state, extra: { value_template: `{{ value_json.${field} }}`, ...extra } };
}

export function binary(key: string, name: string, field: string, extra: Extra): Entity {
  return {
    component: 'binary_sensor',
    key,
    name,
    state: 'state',
    extra: { ...onOff(`value_json.${field}`), ...extra },
  };
}

export function zoneOccupancy(name: string): Entity {
  const value = pathOf(['zones', name]) + OR_UNKNOWN;
  const template = canFollowDot(name)
    ? onOff(value)
    : {
        value_template: `{{ ${value} | to_json | replace('null', 'None') }}`,
        payload_on: 'true',
        payload_off: 'false',
      };
  const key = `zone_${slugOf(name)}_occupancy`;
  return { component: 'binary_sensor', key, name, state: 'state', extra: { ...template, ...OCCUPANCY } };
}

export function button(key: string, name: string, command: string, payload: string, extra: Extra = CONFIG): Entity {
  return { component: 'button', key, name, command: `set/${command}`, extra: { payload_press: payload, ...extra } };
}

export function event(key: string, name: string, types: readonly string[]): Entity {
  return { component: 'event', key, name, state: 'event', extra: { event_types: types } };
}

export function controlKeys(control: Control, value: string): Extra {
  switch (control.kind) {
    case 'switch':
      return { ...onOff(value), ...CONFIG };
    case 'number': {
      const { min, max, step, unit } = control;
      return { value_template: `{{ ${value} }}`, min, max, step, unit_of_measurement: unit, mode: 'box', ...CONFIG };
    }
    case 'select': {
      // To Home Assistant, the option "none" means unknown.
      const options = control.options.map((option) => (option === 'none' ? 'off' : option));
      const table = control.options.map((option, index) => `'${option}': '${options[index]}'`).join(', ');
      const template = control.options.includes('none') ? `{${table}}[${value}]` : value;
      return { value_template: `{{ ${template} }}`, options, ...CONFIG };
    }
  }
}

/** The controls of a setting, made from its description. */
export function controlsOf({ path, key, field, zone, level }: Setting, config: SensorConfig): Entity[] {
  const { label = key, format, advanced } = field;
  const entity = (control: Control, id: string, name: string, value: string, extra = {}): Entity => ({
    component: control.kind,
    key: id,
    name,
    state: 'settings',
    command: `set/${path}`,
    extra: { ...controlKeys(control, value), enabled_by_default: !advanced, ...extra },
  });
  if (!format.control) {
    return Object.keys(FULL_ROI).map((edge) =>
      entity(roiEdge.control as Control, `${key}_${edge}`, `${label} ${edge}`, pathOf([key, edge]), {
        command_template: `{"${edge}": {{ value }} }`,
      }),
    );
  }
  const within = (...keys: string[]): string =>
    `${pathOf([...keys, key])} if value_json.${keys[0]}${inBrackets(keys.slice(1))} is mapping else None`;
  if (level) return [entity(format.control, `level_${key}`, label, within('level'))];
  if (zone === undefined) return [entity(format.control, key, label, pathOf([key]))];
  const { name } = config.zones[zone];
  const slug = slugOf(name);
  return [entity(format.control, `zone_${slug}_${key}`, `${name} ${label}`, within('zones', slug))];
}
