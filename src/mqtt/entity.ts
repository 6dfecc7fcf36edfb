/** One entity of a device. Its topics are given as what follows the device's own. */
export interface Entity {
  component: 'sensor' | 'binary_sensor' | 'event' | 'button' | 'number' | 'select' | 'switch';
  /** Part of its unique id, so never to be changed. */
  key: string;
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
export const measured = (unit?: string): Extra => ({ state_class: 'measurement', unit_of_measurement: unit });
export const enumOf = (options: readonly string[]): Extra => ({ device_class: 'enum', options });

/** A JSON null renders as None, which Home Assistant shows as unknown. */
export function sensor(key: string, name: string, field: string, extra: Extra, state = 'state'): Entity {
  return { component: 'sensor', key, name, state, extra: { value_template: `{{ value_json.${field} }}`, ...extra } };
}

export function binary(key: string, name: string, value: string, extra: Extra): Entity {
  const template = `{{ {true: 'ON', false: 'OFF'}.get(${value}) }}`;
  return { component: 'binary_sensor', key, name, state: 'state', extra: { value_template: template, ...extra } };
}

export function button(key: string, name: string, command: string, payload: string, extra: Extra = {}): Entity {
  return { component: 'button', key, name, command, extra: { payload_press: payload, ...CONFIG, ...extra } };
}

export function event(key: string, name: string, types: readonly string[]): Entity {
  return { component: 'event', key, name, state: 'event', extra: { event_types: types } };
}
