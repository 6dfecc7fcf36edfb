import { COUNT_FORMAT } from '../counting/counters.ts';
import { binary, CONFIG, event, measured, sensor, TOTAL, type Entity } from './entity.ts';

const { kind, ...COUNT_LIMITS } = COUNT_FORMAT.control ?? {};

const count = (name: string): Entity => sensor('count', name, 'count', { ...measured(), icon: 'mdi:account-multiple' });

const correction = (name: string): Entity => ({
  component: 'number',
  key: 'correct_count',
  name,
  state: 'state',
  command: 'set/count',
  extra: { value_template: '{{ value_json.count }}', ...COUNT_LIMITS, mode: 'box', ...CONFIG },
});

const DOORWAY_ENTITIES: Entity[] = [
  count('People'),
  sensor('entered', 'Entered', 'entered', TOTAL),
  sensor('left', 'Left', 'left', TOTAL),
  event('passage', 'Passage', ['entered', 'left']),
  correction('Correct the count'),
];

// A room often has its doorway's name, and Home Assistant makes entity ids from names, so these must differ.
const ROOM_ENTITIES: Entity[] = [
  count('Occupants'),
  binary('occupied', 'Occupancy', 'value_json.occupied', { device_class: 'occupancy' }),
  correction('Correct the occupants'),
];

export const COUNTER_DEVICES = {
  doorway: { model: 'Doorway', entities: DOORWAY_ENTITIES },
  room: { model: 'Room', entities: ROOM_ENTITIES },
};
