import { existsSync } from 'node:fs';
import { isIPv4, isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import { INGRESS } from '../app/options.ts';
import { isLoopback } from '../config/conflicts.ts';
import type { Config } from '../config/schema.ts';
import type { Counter } from '../counting/counters.ts';
import type { Bridge } from '../daemon/bridge.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { sameName } from '../text/slug.ts';
import { VERSION } from '../text/version.ts';
import { BRIDGE_ENTITIES, doorwayEntities, ROOM_ENTITIES, sensorEntities } from './entities.ts';
import type { Entity } from './entity.ts';
import type { Topics } from './topics.ts';

/** One entity's retained message. */
export interface Announcement {
  topic: string;
  /** Tells it from the others of its sensor, or from those of all doorways and rooms. */
  name: string;
  /** The identifier of the device that shows it. */
  device: string;
  enabled: boolean;
  /** Made when it is needed, since together they are large. */
  payload: () => string;
}

interface Device {
  identifiers: [string];
  [key: string]: unknown;
}

/** The bridge, a sensor, a doorway or a room. */
interface Source {
  /** Part of its entities' topics and unique ids. */
  id: string;
  device: Device;
  entities: Entity[];
  topic(leaf: string): string;
  /** The sensors without which it is unavailable. */
  needs: readonly { slug: string }[];
}

/** A container that has a network of its own is named by its id, and cannot know the address of its host. */
const isContained = (): boolean =>
  /^[0-9a-f]{12}$/.test(hostname()) && ['/.dockerenv', '/run/.containerenv'].some(existsSync);

/**
 * Where a browser on another machine finds the live view, if it can. `localAddress` is ours, as the broker sees it.
 * The link never holds the token, since all who read the broker would have it.
 */
export function liveViewLink({ enabled, host, port, proxy }: Config['web'], localAddress = ''): string | undefined {
  // An app's host name is its slug, with - for _.
  if (enabled && proxy === INGRESS['web.proxy']) return `homeassistant://app/${hostname().replaceAll('-', '_')}`;
  if (!enabled || proxy !== null || port === 0 || isLoopback(host) || isContained()) return undefined;
  if (!/^(0\.0\.0\.0|\[?::\]?)$/.test(host)) return `http://${isIPv6(host) ? `[${host}]` : host}:${port}/`;
  const usable = isIPv4(localAddress) && !isLoopback(localAddress);
  return `http://${usable ? localAddress : `${hostname().split('.')[0]}.local`}:${port}/`;
}

function sourcesOf(bridge: Bridge, topics: Topics, sensor: Sensor | undefined, link: string | undefined): Source[] {
  const idOf = (kind: string, slug: string): string => `${topics.id}_${kind}_${slug}`;
  const deviceOf = (
    kind: string,
    { name, slug }: Sensor | Counter,
    model: string,
    manufacturer = 'tof2mqtt',
  ): Device => ({
    identifiers: [idOf(kind, slug)],
    name,
    model,
    manufacturer,
    via_device: topics.id,
    configuration_url: link?.startsWith('http') ? `${link}#${kind}/${slug}` : link,
  });
  const counterSource = (counter: Counter, entities: Entity[], shownAs = counter): Source => ({
    id: idOf(counter.kind, counter.slug),
    device: deviceOf(shownAs.kind, shownAs, shownAs.kind === 'room' ? 'Room' : 'Doorway'),
    entities,
    topic: (leaf) => topics.counter(counter, leaf),
    needs: counter.watchers,
  });

  if (sensor) {
    const device = deviceOf('sensor', sensor, sensor.device?.part.model.name ?? 'VL53L3CX', 'STMicroelectronics');
    const topic = (leaf: string): string => topics.sensor(sensor.slug, leaf);
    return [{ id: device.identifiers[0], device, entities: sensorEntities(sensor.config), topic, needs: [sensor] }];
  }
  const { doorways, rooms } = bridge.counting;
  return [
    {
      id: topics.id,
      device: {
        identifiers: [topics.id],
        name: `tof2mqtt ${bridge.id}`,
        model: 'Bridge',
        manufacturer: 'tof2mqtt',
        sw_version: VERSION,
        configuration_url: link,
      },
      entities: BRIDGE_ENTITIES,
      topic: (leaf) => `${topics.root}/${leaf}`,
      needs: [],
    },
    ...rooms.map((room) => counterSource(room, ROOM_ENTITIES)),
    // With its room's name, a doorway gets the same entity ids on the room's device as it would on its own.
    ...doorways.map((doorway) => {
      const { room, name } = doorway;
      return counterSource(doorway, doorwayEntities(!!room), room && sameName(room.name, name) ? room : doorway);
    }),
  ];
}

function configOf(source: Source, { key, name, state, command, extra }: Entity, topics: Topics): object {
  const availability = [topics.availability, ...source.needs.map(({ slug }) => topics.sensor(slug, 'availability'))];
  return {
    name,
    // No key holds "--", so the last one marks where the source's part ends.
    unique_id: `${source.id}--${key.replace(/-/g, '-_')}`,
    state_topic: state && source.topic(state),
    command_topic: command && source.topic(command),
    ...extra,
    ...(key === 'storage' && { json_attributes_topic: topics.state }),
    ...(state !== 'availability' && {
      availability: availability.map((topic) => ({ topic })),
      availability_mode: 'all',
    }),
    device: source.device,
    origin: { name: 'tof2mqtt', sw_version: VERSION },
  };
}

/** The entities of a sensor. With no sensor: those of the bridge, and after them those of its rooms and doorways. */
export function announcementsOf(
  bridge: Bridge,
  topics: Topics,
  sensor?: Sensor,
  localAddress?: string,
): Announcement[] {
  const { homeassistant, web } = bridge.config;
  return sourcesOf(bridge, topics, sensor, liveViewLink(web, localAddress)).flatMap((source) =>
    source.entities.map((entity) => ({
      topic: `${homeassistant.prefix}/${entity.component}/${source.id}/${entity.key}/config`,
      name: sensor ? entity.key : `${source.id}/${entity.key}`,
      device: source.device.identifiers[0],
      enabled: entity.extra.enabled_by_default !== false,
      payload: () => JSON.stringify(configOf(source, entity, topics)),
    })),
  );
}
