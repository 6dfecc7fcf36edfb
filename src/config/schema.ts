import { boolean, brokerUrl, choice, ipAddress, name, names, number, text, topic } from './formats.ts';
import { field, optional, required, type Field, type Section, type Values } from './section.ts';
import { SENSOR, type SensorConfig } from './sensor-schema.ts';

/** The configuration that the service reads. */
export const SYSTEM_CONFIG_FILE = '/etc/tof2mqtt/config.yaml';

const DOORWAY = {
  name: required(name, 'Its name in Home Assistant and in topics.', { title: 'Name' }),
  outer: optional(name, 'Of two sensors, the one that someone who enters passes first.', { title: 'Outer sensor' }),
  inner: optional(name, 'The one that they pass second.', { title: 'Inner sensor' }),
  sensor: optional(name, 'In place of those two: one sensor, tilted from the top of the frame.', { title: 'Sensor' }),
  facing: optional(choice(['inside', 'outside']), 'The side that the tilted sensor looks towards.', {
    title: 'Facing',
  }),
} satisfies Section;

const ROOM = {
  name: required(name, 'Its name in Home Assistant and in topics.', { title: 'Name' }),
  inside_of: field(names, [], 'The doorways by which someone who enters comes into this room.', {
    title: 'Doorways in',
  }),
  outside_of: field(names, [], 'The doorways by which someone who enters goes out of this room.', {
    title: 'Doorways out',
  }),
  sensors: field(names, [], 'The sensors in the room. While one has presence, the count is at least 1.', {
    title: 'Sensors',
  }),
  expire_after_s: field(
    number(0, 604800, 's', 0.1),
    0,
    'The count returns to 0 after this long with no presence and nobody passing. 0 is never.',
    { title: 'Empty after' },
  ),
} satisfies Section;

const secret = { secret: true };

export const SCHEMA = {
  bridge_id: optional(
    name,
    'Tells bridges on one broker apart. By default the host name at the first start, made unique.',
  ),
  state_dir: optional(text, 'Where calibration, settings, backgrounds and counts are kept.'),
  mqtt: {
    keys: {
      url: field(brokerUrl, 'mqtt://localhost:1883', 'The broker.', secret),
      username: optional(text, 'The login.'),
      password: optional(text, 'Its password.', secret),
      password_file: optional(text, 'A file that holds the password, or the name of a systemd credential.'),
      base_topic: field(topic, 'tof2mqtt', 'The first level of every topic.'),
      plain_topics: field(boolean, false, 'Whether each main value also goes out bare, on a topic of its own.'),
      ca_file: optional(text, "The certificate of a private CA that signed the broker's, as PEM."),
      cert_file: optional(text, 'A client certificate, as PEM.'),
      key_file: optional(text, 'Its private key, as PEM.'),
    },
  },
  homeassistant: {
    keys: {
      discovery: field(boolean, true, 'Whether entities are announced.'),
      prefix: field(topic, 'homeassistant', "Home Assistant's discovery prefix."),
    },
  },
  gpio: {
    keys: {
      driver: field(choice(['auto', 'cdev', 'sysfs']), 'auto', '`auto` prefers the character device, then onoff.'),
    },
  },
  web: {
    keys: {
      enabled: field(boolean, true, 'Whether the live view, `/healthz` and `/metrics` are served.'),
      host: field(text, '127.0.0.1', 'The address to listen on. Any but loopback needs a token.'),
      port: field(number(0, 65535), 8353, 'The port. 0 takes any free one.'),
      token: optional(text, 'The secret that viewers must give.', secret),
      proxy: optional(
        ipAddress,
        'The IP address of a proxy that checks logins itself. Only it is answered, and it needs no token.',
      ),
    },
  },
  log: {
    keys: {
      level: field(
        choice(['debug', 'verbose', 'info', 'warn', 'error', 'silent'], { warning: 'warn' }),
        'info',
        'The least level. `verbose` adds each change of presence.',
      ),
      format: field(
        choice(['auto', 'pretty', 'json']),
        'auto',
        '`auto` is `pretty` on a terminal and in the journal, else `json`.',
      ),
    },
  },
  sensors: { doc: 'With none listed: one polled sensor on bus 1 at 0x29.', title: 'sensors', each: SENSOR, most: 32 },
  doorways: { doc: 'Doors at which one sensor or two count people.', title: 'doorways', each: DOORWAY, most: 16 },
  rooms: { doc: 'Counts of people, each from several doorways and sensors.', title: 'rooms', each: ROOM, most: 16 },
} satisfies Section;

export type DoorwayConfig = Values<typeof DOORWAY>;
export type RoomConfig = Values<typeof ROOM>;
export type Config = Omit<Values<typeof SCHEMA>, 'sensors'> & { state_dir: string; sensors: SensorConfig[] };

/** A key that the environment and the command line can set too. */
export interface Option {
  key: string;
  env: string;
  flag: string;
  field: Field<unknown>;
}

function optionsOf(section: Section, prefix: string): Option[] {
  return Object.entries(section).flatMap(([name, entry]) => {
    const key = prefix + name;
    if ('keys' in entry) return optionsOf(entry.keys, `${key}.`);
    const env = `TOF2MQTT_${key.replace('.', '_').toUpperCase()}`;
    return 'format' in entry ? [{ key, env, flag: `--${key.replace(/[._]/g, '-')}`, field: entry }] : [];
  });
}

export const OPTIONS = optionsOf(SCHEMA, '');
