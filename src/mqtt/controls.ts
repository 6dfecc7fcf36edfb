import type { Control } from '../config/formats.ts';
import { roiEdge } from '../config/roi-format.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { settingsOf, type Setting } from '../config/settings.ts';
import { slugOf } from '../text/slug.ts';
import { FULL_ROI } from '../vl53l3cx/settings.ts';
import type { Entity } from './entity.ts';

/** A user's text as a string in a template. With all but plain characters escaped, it can never be template code. */
export function templateKey(text: string): string {
  const escape = (character: string): string => `\\U${character.codePointAt(0)?.toString(16).padStart(8, '0')}`;
  return `'${text.replace(/[^A-Za-z0-9 _-]/gu, escape)}'`;
}

function discoveryKeys(control: Control, value: string): Entity['extra'] {
  switch (control.kind) {
    case 'switch':
      return { value_template: `{{ 'ON' if ${value} else 'OFF' }}` };
    case 'number': {
      const { min, max, step, unit } = control;
      return { value_template: `{{ ${value} }}`, min, max, step, unit_of_measurement: unit, mode: 'box' };
    }
    case 'select':
      // To Home Assistant, the option "none" means unknown.
      return {
        value_template: `{{ ${value} | replace('none', 'off') }}`,
        options: control.options.map((option) => (option === 'none' ? 'off' : option)),
      };
  }
}

function controlsOfSetting({ path, key, field, zone, level }: Setting, config: SensorConfig): Entity[] {
  const entity = (control: Control, id: string, name: string, value: string, extra = {}): Entity => ({
    component: control.kind,
    key: id,
    name,
    state: 'settings',
    command: `set/${path}`,
    extra: {
      ...discoveryKeys(control, value),
      entity_category: 'config',
      enabled_by_default: !field.advanced,
      ...extra,
    },
  });
  const { label = key, format } = field;
  if (!format.control) {
    return Object.keys(FULL_ROI).map((edge) =>
      entity(roiEdge.control as Control, `${key}_${edge}`, `${label} ${edge}`, `value_json.${key}.${edge}`, {
        command_template: `{"${edge}": {{ value }} }`,
      }),
    );
  }
  // A level or a zone that has just left the configuration may still have its entity, which then reads as unknown.
  if (level) return [entity(format.control, `level_${key}`, label, `value_json.get('level', {}).get('${key}')`)];
  if (zone === undefined) return [entity(format.control, key, label, `value_json.${key}`)];
  const { name } = config.zones[zone];
  const value = `value_json.zones.get('${slugOf(name)}', {}).get('${key}')`;
  return [entity(format.control, `zone_${slugOf(name)}_${key}`, `${name} ${label}`, value)];
}

/** A control for each setting, made from its description. */
export const controlsOf = (config: SensorConfig): Entity[] =>
  settingsOf(config).flatMap((setting) => controlsOfSetting(setting, config));
