import { createHash } from 'node:crypto';
import type { Bridge } from '../daemon/bridge.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { VERSION } from '../text/version.ts';
import { COUNTER_DEVICES } from './counter-entities.ts';
import { sensorEntities } from './entities.ts';
import type { Entity } from './entity.ts';
import type { Topics } from './topics.ts';

interface Device {
  id: string;
  sensor?: Sensor;
  description: Record<string, unknown>;
  entities: Entity[];
  topic(leaf: string): string;
  availability: string[];
}

const BRIDGE_ENTITY: Entity = {
  component: 'binary_sensor',
  key: 'connected',
  name: 'Connected',
  state: 'availability',
  extra: { device_class: 'connectivity', payload_on: 'online', payload_off: 'offline', entity_category: 'diagnostic' },
};

const modelOf = (sensor: Sensor): string => sensor.device?.part.model.name ?? 'VL53L3CX';

/** Changes when a sensor's discovery does: with its zones, or once its chip has told its model. */
export const discoveryDigest = (sensor: Sensor): string =>
  createHash('sha256')
    .update(JSON.stringify([modelOf(sensor), sensorEntities(sensor.config)]))
    .digest('base64');

/** The bridge comes first, since the others name it. */
function devicesOf(bridge: Bridge, topics: Topics): Device[] {
  const via = { via_device: topics.id };
  const availabilityOf = (...sensors: { slug: string }[]): string[] => [
    topics.availability,
    ...sensors.map(({ slug }) => topics.sensor(slug, 'availability')),
  ];
  return [
    {
      id: topics.id,
      description: { name: `tof2mqtt ${bridge.id}`, model: 'Bridge', manufacturer: 'tof2mqtt', sw_version: VERSION },
      entities: [BRIDGE_ENTITY],
      topic: (leaf) => `${topics.root}/${leaf}`,
      availability: [],
    },
    ...bridge.sensors.map((sensor) => ({
      id: `${topics.id}_sensor_${sensor.slug}`,
      sensor,
      description: { name: sensor.name, model: modelOf(sensor), manufacturer: 'STMicroelectronics', ...via },
      entities: sensorEntities(sensor.config),
      topic: (leaf: string) => topics.sensor(sensor.slug, leaf),
      availability: availabilityOf(sensor),
    })),
    ...bridge.counters.map((counter) => ({
      id: `${topics.id}_${counter.kind}_${counter.slug}`,
      description: { name: counter.name, model: COUNTER_DEVICES[counter.kind].model, manufacturer: 'tof2mqtt', ...via },
      entities: COUNTER_DEVICES[counter.kind].entities,
      topic: (leaf: string) => topics.counter(counter, leaf),
      availability: availabilityOf(...counter.watchers),
    })),
  ];
}

function configOf(device: Device, { key, name, state, command, extra }: Entity): Record<string, unknown> {
  return {
    name,
    // No key holds "--", so the last one marks where the device's part ends.
    unique_id: `${device.id}--${key.replace(/-/g, '-_')}`,
    state_topic: state && device.topic(state),
    command_topic: command && device.topic(command),
    ...extra,
    ...(device.availability.length > 0 && {
      availability: device.availability.map((topic) => ({ topic })),
      availability_mode: 'all',
    }),
    device: { identifiers: [device.id], ...device.description },
    origin: { name: 'tof2mqtt', sw_version: VERSION },
  };
}

/** One retained message for each entity, made as it is needed, since together they are large. */
export function* discoveryMessages(
  bridge: Bridge,
  topics: Topics,
  only?: Sensor,
): Generator<[topic: string, payload: () => string]> {
  for (const device of devicesOf(bridge, topics)) {
    if (only && device.sensor !== only) continue;
    for (const entity of device.entities) {
      const topic = `${bridge.config.homeassistant.prefix}/${entity.component}/${device.id}/${entity.key}/config`;
      yield [topic, () => JSON.stringify(configOf(device, entity))];
    }
  }
}
