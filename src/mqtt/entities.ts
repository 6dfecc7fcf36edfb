import { STEP_NAMES, STEPS } from '../calibration/steps.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { COUNT_FORMAT } from '../daemon/people-counter.ts';
import { EVENT_TYPES } from '../presence/types.ts';
import { MAX_OBJECTS, STATUS_CODES } from '../ranging/types.ts';
import { slugOf } from '../text/slug.ts';
import { DISTANCE_MODES } from '../vl53l3cx/settings.ts';
import { controlsOf, templateKey } from './controls.ts';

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

const DISTANCE = { device_class: 'distance', unit_of_measurement: 'mm', state_class: 'measurement' };
const DIAGNOSTIC = { entity_category: 'diagnostic' };
const CONFIG = { entity_category: 'config' };
const DISABLED = { enabled_by_default: false };
const NOISY = { ...DIAGNOSTIC, ...DISABLED };
const TOTAL = { state_class: 'total_increasing' };
const measured = (unit?: string): Extra => ({ state_class: 'measurement', unit_of_measurement: unit });
const enumOf = (options: readonly string[]): Extra => ({ device_class: 'enum', options });

/** A JSON null renders as None, which Home Assistant shows as unknown. */
function sensor(key: string, name: string, field: string, extra: Extra, state = 'state'): Entity {
  return { component: 'sensor', key, name, state, extra: { value_template: `{{ value_json.${field} }}`, ...extra } };
}

function binary(key: string, name: string, value: string, extra: Extra): Entity {
  const template = `{{ {true: 'ON', false: 'OFF'}.get(${value}) }}`;
  return { component: 'binary_sensor', key, name, state: 'state', extra: { value_template: template, ...extra } };
}

function button(key: string, name: string, command: string, payload: string, extra: Extra = {}): Entity {
  return { component: 'button', key, name, command, extra: { payload_press: payload, ...CONFIG, ...extra } };
}

function event(key: string, name: string, types: readonly string[]): Entity {
  return { component: 'event', key, name, state: 'event', extra: { event_types: types } };
}

function slotEntities(slot: number): Entity[] {
  const [key, name, topic] = [`object_${slot}`, `Object ${slot}`, `object/${slot}`];
  const shown = slot === 1 ? {} : DISABLED;
  const statuses = enumOf([...Object.keys(STATUS_CODES), 'none']);
  return [
    sensor(`${key}_distance`, `${name} distance`, 'distance_mm', { ...DISTANCE, ...shown }, topic),
    sensor(`${key}_status`, `${name} status`, 'status', { ...statuses, ...DIAGNOSTIC, ...shown }, topic),
    sensor(`${key}_signal`, `${name} signal`, 'signal_mcps', { ...measured('Mcps'), ...NOISY }, topic),
  ];
}

const SENSOR_ENTITIES: Entity[] = [
  binary('presence', 'Presence', 'value_json.presence', { device_class: 'occupancy' }),
  sensor('distance', 'Distance', 'distance_mm', DISTANCE),
  sensor('presence_distance', 'Presence distance', 'presence_distance_mm', DISTANCE),
  sensor('object_count', 'Object count', 'object_count', { ...measured(), icon: 'mdi:counter' }),
  event('movement', 'Movement', EVENT_TYPES),
  ...Array.from({ length: MAX_OBJECTS }, (_, index) => slotEntities(index + 1)).flat(),

  sensor('crosstalk', 'Crosstalk', 'crosstalk_kcps', { ...measured('kcps'), ...DIAGNOSTIC }),
  sensor('recoveries', 'Recoveries', 'recoveries', { ...TOTAL, ...DIAGNOSTIC }),
  sensor('ambient', 'Ambient light', 'ambient_mcps', { ...measured('Mcps'), ...NOISY }),
  sensor('effective_spads', 'Effective SPADs', 'effective_spads', { ...measured(), ...NOISY }),
  sensor('frame_rate', 'Frame rate', 'frame_rate_hz', { ...measured('Hz'), device_class: 'frequency', ...NOISY }),
  sensor('missed_frames', 'Missed frames', 'missed_frames', { ...TOTAL, ...NOISY }),
  sensor('retries', 'Retries', 'retries', { ...TOTAL, ...NOISY }),
  sensor('mode_in_force', 'Mode in force', 'distance_mode', { ...enumOf(DISTANCE_MODES), ...NOISY }),
  sensor('recommended_mode', 'Recommended mode', 'recommended_distance_mode', { ...enumOf(DISTANCE_MODES), ...NOISY }),
  binary('polled', 'Polled', 'value_json.polled', NOISY),

  button('relearn_background', 'Learn background', 'set/relearn_background', 'PRESS'),
  ...STEP_NAMES.map((step) =>
    button(`calibrate_${step.replaceAll('-', '_')}`, `Calibrate ${STEPS[step].label}`, 'set/calibrate', step),
  ),
  button('reset_calibration', 'Reset calibration', 'set/calibrate', 'reset', DISABLED),
  // A state holds at most 255 characters.
  sensor('calibration', 'Last calibration', 'message[:255]', DIAGNOSTIC, 'calibration'),
];

export function sensorEntities(config: SensorConfig): Entity[] {
  const zones = config.zones.map(({ name }) =>
    binary(`zone_${slugOf(name)}_occupancy`, name, `value_json.zones.get(${templateKey(name)})`, {
      device_class: 'occupancy',
    }),
  );
  return [...SENSOR_ENTITIES, ...zones, ...controlsOf(config)];
}

const { kind, ...COUNT_LIMITS } = COUNT_FORMAT.control ?? {};

export const DOORWAY_ENTITIES: Entity[] = [
  sensor('count', 'People', 'count', { ...measured(), icon: 'mdi:account-multiple' }),
  sensor('entered', 'Entered', 'entered', TOTAL),
  sensor('left', 'Left', 'left', TOTAL),
  event('passage', 'Passage', ['entered', 'left']),
  {
    component: 'number',
    key: 'correct_count',
    name: 'Correct the count',
    state: 'state',
    command: 'set/count',
    extra: { value_template: '{{ value_json.count }}', ...COUNT_LIMITS, mode: 'box', ...CONFIG },
  },
];
