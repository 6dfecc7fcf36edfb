import { STEP_NAMES, STEPS } from '../calibration/steps.ts';
import type { Control } from '../config/formats.ts';
import type { LevelConfig, SensorConfig, Use } from '../config/sensor-schema.ts';
import { settingsOf } from '../config/settings.ts';
import { COUNT_FORMAT } from '../counting/counters.ts';
import { LEVEL_REASONS } from '../level/level.ts';
import { EVENT_TYPES, REASONS } from '../presence/types.ts';
import { MAX_OBJECTS, STATUS_CODES } from '../ranging/types.ts';
import { DISTANCE_MODES } from '../vl53l3cx/settings.ts';
import {
  binary,
  button,
  CONFIG,
  controlKeys,
  controlsOf,
  DIAGNOSTIC,
  DISABLED,
  DISTANCE,
  enumOf,
  event,
  measured,
  NOISY,
  OCCUPANCY,
  OR_UNKNOWN,
  PROBLEM,
  sensor,
  TOTAL,
  zoneOccupancy,
  type Entity,
} from './entity.ts';

/** A key of these lists may have * for any text. */
const keys = (...patterns: string[]): RegExp => new RegExp(`^(${patterns.join('|').replaceAll('*', '.*')})$`);

const ALWAYS_ENABLED = keys('zone_*_occupancy', 'level', 'volume');
const ALWAYS_OFFERED = keys(
  ...['zone_*', 'level_*', 'distance', 'ranging', 'distance_mode', 'timing_budget_ms', 'publish_interval_s'],
  ...['publish_change_mm', 'window_covered', 'crosstalk', 'recoveries', 'ambient', 'frame_rate', 'missed_frames'],
  ...['retries', 'mode_in_force'],
);
const PRESENCE = [
  'presence*',
  'motion',
  'movement',
  'nobody_here',
  'someone_here',
  'on_delay_s',
  'off_delay_s',
  'still_objects',
  'background_after_s',
];

/**
 * What each use has besides those. What is only `offered` is disabled by default, and the rest is not announced.
 * With a level and its volume, no more than 12 may be enabled.
 */
const BY_USE: Record<Use, { enabled: RegExp; offered: RegExp }> = {
  presence: {
    // A sitter changes the reason, motion and the distance at most once an interval, and the recorder can bear one.
    enabled: keys(
      'presence',
      'presence_reason',
      'nobody_here',
      'someone_here',
      'relearn_background',
      'off_delay_s',
      'window_covered',
    ),
    offered: keys(...PRESENCE, 'breathing_rate'),
  },
  door: {
    enabled: keys('presence', 'relearn_background', 'window_covered'),
    offered: keys(...PRESENCE),
  },
  tank: {
    enabled: keys('level_*', 'distance', 'window_covered'),
    offered: keys('roi_*'),
  },
  parking: {
    enabled: keys('presence', 'presence_distance', 'relearn_background', 'window_covered'),
    offered: keys(...PRESENCE),
  },
  distance: {
    enabled: keys('distance', 'object_count', 'object_*_distance', 'object_*_status'),
    offered: keys(
      'object_*',
      'roi_*',
      'calibrat*',
      'reset_calibration',
      'sigma_limit_mm',
      'signal_limit_mcps',
      'history_frames',
      'relearn_background',
    ),
  },
};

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
  binary('presence', 'Presence', 'presence', OCCUPANCY),
  sensor('presence_reason', 'Presence reason', 'presence_reason', {
    ...enumOf(REASONS),
    icon: 'mdi:help-circle-outline',
  }),
  binary('motion', 'Motion', 'motion', { device_class: 'motion' }),
  sensor('breathing_rate', 'Breathing rate', 'breaths_per_min', { ...measured('breaths/min'), icon: 'mdi:lungs' }),
  sensor('distance', 'Distance', 'distance_mm', DISTANCE),
  sensor('presence_distance', 'Presence distance', 'presence_distance_mm', DISTANCE),
  sensor('object_count', 'Object count', 'object_count', { ...measured(), icon: 'mdi:counter' }),
  event('movement', 'Movement', EVENT_TYPES),
  ...Array.from({ length: MAX_OBJECTS }, (_, index) => slotEntities(index + 1)).flat(),

  sensor('crosstalk', 'Crosstalk', 'crosstalk_kcps', { ...measured('kcps'), ...DIAGNOSTIC }),
  binary('window_covered', 'Window covered', 'window_covered', PROBLEM),
  sensor('recoveries', 'Recoveries', 'recoveries', { ...TOTAL, ...DIAGNOSTIC }),
  sensor('ambient', 'Ambient light', 'ambient_mcps', { ...measured('Mcps'), ...NOISY }),
  sensor('effective_spads', 'Effective SPADs', 'effective_spads', { ...measured(), ...NOISY }),
  sensor('frame_rate', 'Frame rate', 'frame_rate_hz', { ...measured('Hz'), device_class: 'frequency', ...NOISY }),
  sensor('missed_frames', 'Missed frames', 'missed_frames', { ...TOTAL, ...NOISY }),
  sensor('retries', 'Retries', 'retries', { ...TOTAL, ...NOISY }),
  sensor('mode_in_force', 'Mode in force', 'distance_mode', { ...enumOf(DISTANCE_MODES), ...NOISY }),
  sensor('recommended_mode', 'Recommended mode', 'recommended_distance_mode', { ...enumOf(DISTANCE_MODES), ...NOISY }),
  binary('polled', 'Polled', 'polled', NOISY),

  button('nobody_here', 'Nobody is here', 'nobody_here', 'PRESS', { icon: 'mdi:account-off' }),
  button('someone_here', 'Someone is here', 'someone_here', 'PRESS', { icon: 'mdi:account-check' }),
  button('relearn_background', 'Learn background', 'relearn_background', 'PRESS'),
  ...STEP_NAMES.map((step) =>
    button(`calibrate_${step.replaceAll('-', '_')}`, `Calibrate ${STEPS[step].label}`, 'calibrate', step),
  ),
  button('reset_calibration', 'Reset calibration', 'calibrate', 'reset', { ...CONFIG, ...DISABLED }),
  // A state holds at most 255 characters.
  sensor('calibration', 'Last calibration', "message | truncate(255, true, '', 0)", DIAGNOSTIC, 'calibration'),
];

function levelEntities({ litres }: LevelConfig): Entity[] {
  const volume = { ...measured('L'), device_class: 'volume_storage', suggested_display_precision: 0 };
  return [
    sensor('level', 'Level', `level_percent${OR_UNKNOWN}`, {
      ...measured('%'),
      icon: 'mdi:storage-tank',
      suggested_display_precision: 0,
    }),
    ...(litres === null ? [] : [sensor('volume', 'Volume', `level_litres${OR_UNKNOWN}`, volume)]),
    ...['empty', 'full'].map((end) => button(`level_is_${end}`, `It is ${end} now`, 'level_is', end)),
  ];
}

const LEVEL_STATUS = sensor(
  'level_reason',
  'Level status',
  "level_reason | default('ok' if value_json.level_percent is number else none, true)",
  { ...enumOf(['ok', ...Object.keys(LEVEL_REASONS)]), ...DIAGNOSTIC, icon: 'mdi:help-circle-outline' },
);

const enabledIf = (enabled: boolean, entity: Entity): Entity => ({
  ...entity,
  extra: { ...entity.extra, enabled_by_default: enabled },
});

export function sensorEntities(config: SensorConfig): Entity[] {
  const { use, level, zones } = config;
  const all = [
    ...SENSOR_ENTITIES,
    ...zones.map(({ name }) => zoneOccupancy(name)),
    ...(level ? levelEntities(level) : []),
    ...settingsOf(config).flatMap((setting) => controlsOf(setting, config)),
  ];
  if (use === null) return all;
  const { enabled, offered } = BY_USE[use];
  return [...all, ...(level ? [LEVEL_STATUS] : [])].flatMap((entity) => {
    const { key } = entity;
    if (ALWAYS_ENABLED.test(key) || enabled.test(key)) return enabledIf(true, entity);
    return ALWAYS_OFFERED.test(key) || offered.test(key) ? enabledIf(false, entity) : [];
  });
}

export const BRIDGE_ENTITIES: Entity[] = [
  {
    component: 'binary_sensor',
    key: 'connected',
    name: 'Connected',
    state: 'availability',
    extra: { device_class: 'connectivity', payload_on: 'online', payload_off: 'offline', ...DIAGNOSTIC },
  },
  binary('storage', 'Storage', 'storage_problem', PROBLEM),
];

const count = (name: string): Entity => sensor('count', name, 'count', { ...measured(), icon: 'mdi:account-multiple' });

const correction = (name: string): Entity => ({
  component: 'number',
  key: 'correct_count',
  name,
  state: 'state',
  command: 'set/count',
  extra: controlKeys(COUNT_FORMAT.control as Control, 'value_json.count'),
});

/** A doorway that shares its room's count leaves it to the room to show. */
export const doorwayEntities = (hasRoom: boolean): Entity[] => [
  enabledIf(!hasRoom, count('People')),
  sensor('entered', 'Entered', 'entered', TOTAL),
  sensor('left', 'Left', 'left', TOTAL),
  event('passage', 'Passage', ['entered', 'left']),
  enabledIf(!hasRoom, correction('Correct the count')),
];

// A room often has its doorway's name, and Home Assistant makes entity ids from names, so these must differ.
export const ROOM_ENTITIES: Entity[] = [
  count('Occupants'),
  binary('occupied', 'Occupancy', 'occupied', OCCUPANCY),
  correction('Correct the occupants'),
];
