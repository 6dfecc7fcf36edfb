import { Counter, Gauge, Registry } from 'prom-client';
import type { DoorwayCounter, RoomCounter } from '../counting/counters.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { isValid } from '../ranging/types.ts';
import { VERSION } from '../text/version.ts';
import type { Daemon } from './daemon.ts';

/** A name that ends in `_total` is a counter. A value that is undefined gives no sample, rather than a stale one. */
type Metric<T> = [name: string, help: string, valueOf: (subject: T) => number | boolean | undefined];
type Subject<T> = [subject: T, labels: Record<string, string>];

const scaled = (value: number | undefined, factor: number): number | undefined => value && value * factor;
const ratio = (percent: number | null | undefined): number | undefined =>
  typeof percent === 'number' ? Math.round(10 * percent) / 1000 : undefined;
const metres = (mm: number | undefined): number | undefined => mm && Math.round(mm) / 1000;

const DAEMON: Metric<Daemon>[] = [
  ['tof2mqtt_alive', 'Whether every ranging loop still comes round.', ({ bridge }) => bridge.alive],
  ['tof2mqtt_broker_connected', 'Whether the MQTT broker is connected.', ({ broker }) => broker.connected],
  ['tof2mqtt_state_stored', 'Whether every change is on disk.', ({ bridge }) => !bridge.state.fault],
  ['process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss()],
  [
    'process_cpu_seconds_total',
    'User and system CPU time.',
    () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6,
  ],
];

const INFO: Metric<Daemon>[] = [['tof2mqtt_info', 'Always 1, with the bridge and its version as labels.', () => 1]];

const SENSOR: Metric<Sensor>[] = [
  ['tof2mqtt_sensor_online', 'Whether the sensor is online.', ({ health }) => health.online],
  ['tof2mqtt_sensor_polled', 'Whether it is polled, and not on interrupts.', ({ polled }) => polled],
  ['tof2mqtt_frames_total', 'Frames read.', ({ counters }) => counters.frames],
  ['tof2mqtt_missed_frames_total', 'Gaps in the stream count.', ({ counters }) => counters.missedFrames],
  ['tof2mqtt_sync_mismatches_total', 'Frames out of sequence.', ({ counters }) => counters.syncMismatches],
  ['tof2mqtt_retries_total', 'Transfers that were tried again.', ({ counters }) => counters.retries],
  ['tof2mqtt_recoveries_total', 'Restarts and power cycles after a fault.', ({ counters }) => counters.recoveries],
  ['tof2mqtt_presence', 'Whether someone is there.', ({ reading }) => reading?.presence.present],
  ['tof2mqtt_objects', 'Valid objects in view.', ({ reading }) => reading?.measurement.objects.filter(isValid).length],
  [
    'tof2mqtt_distance_meters',
    'The nearest valid object.',
    ({ reading }) => metres(reading?.measurement.objects.find(isValid)?.distanceMm),
  ],
  [
    'tof2mqtt_presence_distance_meters',
    'The nearest object that is not background.',
    ({ reading }) => metres(reading?.presence.nearestMm),
  ],
  ['tof2mqtt_level_ratio', 'How full the tank is, from 0 to 1.', ({ reading }) => ratio(reading?.level?.percent)],
  ['tof2mqtt_level_litres', 'What the tank holds.', ({ reading }) => reading?.level?.litres ?? undefined],
  [
    'tof2mqtt_ambient_counts_per_second',
    'Ambient light.',
    ({ reading }) => scaled(reading?.measurement.ambientMcps, 1e6),
  ],
  [
    'tof2mqtt_crosstalk_counts_per_second',
    'Light that the cover glass sends back, for each SPAD.',
    ({ reading }) => scaled(reading?.measurement.crosstalkKcpsPerSpad, 1e3),
  ],
];

const ZONE: Metric<boolean | undefined>[] = [
  ['tof2mqtt_zone_occupied', 'Whether the zone is occupied.', (occupied) => occupied],
];

const DOORWAY: Metric<DoorwayCounter>[] = [
  ['tof2mqtt_doorway_people', 'People behind the doorway.', ({ counts }) => counts.count],
  ['tof2mqtt_doorway_entered_total', 'People who have entered.', ({ counts }) => counts.entered],
  ['tof2mqtt_doorway_left_total', 'People who have left.', ({ counts }) => counts.left],
];

const ROOM: Metric<RoomCounter>[] = [['tof2mqtt_room_people', 'People in the room.', ({ counts }) => counts.count]];

function record<T>(registry: Registry, metrics: Metric<T>[], subjects: Subject<T>[]): void {
  if (subjects.length === 0) return;
  for (const [name, help, valueOf] of metrics) {
    const options = { name, help, labelNames: Object.keys(subjects[0][1]), registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [subject, labels] of subjects) {
      const value = valueOf(subject);
      if (value !== undefined) metric.inc(labels, Number(value));
    }
  }
}

/** A registry for one scrape. The library's default metrics are left out, as they sample all the time. */
export function metricsOf(daemon: Daemon): Registry {
  const { bridge } = daemon;
  const sensors = bridge.sensors.map((sensor): Subject<Sensor> => [sensor, { sensor: sensor.name }]);
  const zones = bridge.sensors.flatMap(({ name: sensor, config, reading }) =>
    config.zones.map(({ name: zone }, index): Subject<boolean | undefined> => [
      reading?.presence.zones[index],
      { sensor, zone },
    ]),
  );
  const doorways = bridge.doorways.map((doorway): Subject<DoorwayCounter> => [doorway, { doorway: doorway.name }]);
  const rooms = bridge.rooms.map((room): Subject<RoomCounter> => [room, { room: room.name }]);
  const registry = new Registry();
  record(registry, INFO, [[daemon, { bridge: bridge.id, version: VERSION }]]);
  record(registry, DAEMON, [[daemon, {}]]);
  record(registry, SENSOR, sensors);
  record(registry, ZONE, zones);
  record(registry, DOORWAY, doorways);
  record(registry, ROOM, rooms);
  return registry;
}
