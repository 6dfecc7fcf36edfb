import { STEP_NAMES, STEPS } from '../calibration/steps.ts';
import type { LevelConfig, SensorConfig } from '../config/sensor-schema.ts';
import { EVENT_TYPES } from '../presence/types.ts';
import { MAX_OBJECTS, STATUS_CODES } from '../ranging/types.ts';
import { slugOf } from '../text/slug.ts';
import { DISTANCE_MODES } from '../vl53l3cx/settings.ts';
import { controlsOf, templateKey } from './controls.ts';
import {
  binary,
  button,
  DIAGNOSTIC,
  DISABLED,
  DISTANCE,
  enumOf,
  event,
  measured,
  NOISY,
  sensor,
  TOTAL,
  type Entity,
} from './entity.ts';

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
  binary('motion', 'Motion', 'value_json.motion', { device_class: 'motion' }),
  sensor('breathing_rate', 'Breathing rate', 'breaths_per_min', { ...measured('breaths/min'), icon: 'mdi:lungs' }),
  sensor('distance', 'Distance', 'distance_mm', DISTANCE),
  sensor('presence_distance', 'Presence distance', 'presence_distance_mm', DISTANCE),
  sensor('object_count', 'Object count', 'object_count', { ...measured(), icon: 'mdi:counter' }),
  event('movement', 'Movement', EVENT_TYPES),
  ...Array.from({ length: MAX_OBJECTS }, (_, index) => slotEntities(index + 1)).flat(),

  sensor('crosstalk', 'Crosstalk', 'crosstalk_kcps', { ...measured('kcps'), ...DIAGNOSTIC }),
  binary('window_covered', 'Window covered', 'value_json.window_covered', { device_class: 'problem', ...DIAGNOSTIC }),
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

function levelEntities({ litres }: LevelConfig): Entity[] {
  const volume = { ...measured('L'), device_class: 'volume_storage', suggested_display_precision: 0 };
  return [
    sensor('level', 'Level', 'get("level_percent")', {
      ...measured('%'),
      icon: 'mdi:storage-tank',
      suggested_display_precision: 0,
    }),
    ...(litres === null ? [] : [sensor('volume', 'Volume', 'get("level_litres")', volume)]),
    ...['empty', 'full'].map((end) => button(`level_is_${end}`, `It is ${end} now`, 'set/level_is', end)),
  ];
}

export function sensorEntities(config: SensorConfig): Entity[] {
  const zones = config.zones.map(({ name }) =>
    binary(`zone_${slugOf(name)}_occupancy`, name, `value_json.zones.get(${templateKey(name)})`, {
      device_class: 'occupancy',
    }),
  );
  return [...SENSOR_ENTITIES, ...zones, ...(config.level ? levelEntities(config.level) : []), ...controlsOf(config)];
}
