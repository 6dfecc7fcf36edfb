import { hexAddress } from '../hardware/board.ts';
import { quote } from '../text/quote.ts';
import { slugOf } from '../text/slug.ts';
import { BOOT_ADDRESS } from '../vl53l3cx/registers.ts';
import { countingFaults } from './counting-conflicts.ts';
import type { Config } from './schema.ts';
import { pathText, type Fault, type Path } from './section.ts';
import type { SensorConfig } from './sensor-schema.ts';

// Every check passes over undefined values, whose own faults are already listed.

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);

interface Claim {
  path: Path;
  /** Two claims clash if these are equal. */
  identity: string;
  what: string;
}

function usedTwice(claims: Claim[], advice: string): Fault[] {
  return claims.flatMap((claim) => {
    const first = claims.find(({ identity }) => identity === claim.identity) ?? claim;
    const message = `${claim.what} is already taken by ${pathText(first.path)}. ${advice}`;
    return first === claim ? [] : [{ path: claim.path, message, plain: `${claim.what} is already taken. ${advice}` }];
  });
}

function nameClashes(items: readonly { name?: string }[], path: Path): Fault[] {
  const claims = items.flatMap(({ name }, index) => {
    if (name === undefined) return [];
    const what = slugOf(name) === name ? quote(name) : `${quote(name)}, which is ${slugOf(name)} in topics,`;
    return [{ path: [...path, index, 'name'], identity: slugOf(name).toLowerCase(), what }];
  });
  return usedTwice(claims, 'Each needs a name of its own.');
}

export function bandFaults({ zones, ignore }: Pick<SensorConfig, 'zones' | 'ignore'>, path: Path): Fault[] {
  return Object.entries({ zones, ignore }).flatMap(([key, bands]) =>
    bands.flatMap(({ min_mm: min, max_mm: max }, index) => {
      const message = `must be above min_mm (${min}), not ${max}`;
      const plain = `The far edge (${max} mm) must be further away than the near edge (${min} mm)`;
      return min >= max ? [{ path: [...path, key, index, 'max_mm'], message, plain }] : [];
    }),
  );
}

export function levelFaults({ level }: Pick<SensorConfig, 'level'>, path: Path): Fault[] {
  if (!level || !(level.empty_mm <= level.full_mm)) return [];
  const message = `must be above full_mm (${level.full_mm}), not ${level.empty_mm}: both are distances from the sensor`;
  const plain = `Empty (${level.empty_mm} mm) must be further from the sensor than full (${level.full_mm} mm)`;
  return [{ path: [...path, 'level', 'empty_mm'], message, plain }];
}

function wiringFaults(sensors: readonly SensorConfig[]): Fault[] {
  const [pins, addresses, alwaysOn]: Claim[][] = [[], [], []];
  const faults: Fault[] = [];
  sensors.forEach((sensor, index) => {
    const at = (key: string): Path => ['sensors', index, key];
    const { bus, address } = sensor;
    for (const key of ['xshut_pin', 'interrupt_pin'] as const) {
      const what = `GPIO${sensor[key]}`;
      if (typeof sensor[key] === 'number') pins.push({ path: at(key), identity: what, what });
    }
    if (bus === undefined) return;
    if (typeof address === 'number') {
      const what = `${hexAddress(address)} on bus ${bus}`;
      addresses.push({ path: at('address'), identity: what, what });
    }
    if (sensor.xshut_pin === null) {
      const what = `is missing, and the one place without XSHUT on bus ${bus}`;
      alwaysOn.push({ path: at('xshut_pin'), identity: what, what });
    }
    if (address === BOOT_ADDRESS && sensors.some((other) => other !== sensor && other.bus === bus)) {
      const message = 'cannot be 0x29 on a shared bus, since every sensor boots there. Leave it out, or choose another';
      faults.push({ path: at('address'), message });
    }
  });
  return [
    ...faults,
    ...usedTwice(pins, 'Each wire needs a pin of its own.'),
    ...usedTwice(addresses, 'Each sensor on a bus needs its own address; leave it out to have one assigned.'),
    ...usedTwice(alwaysOn, 'All other sensors on a bus need an xshut_pin.'),
  ];
}

function serviceFaults({ mqtt, web }: Config): Fault[] {
  const unencrypted = /^(mqtt|ws):/.test(mqtt.url);
  const rules: [broken: unknown, path: Path, message: string][] = [
    [mqtt.cert_file && mqtt.key_file === null, ['mqtt', 'key_file'], 'is missing, and must go with cert_file'],
    [mqtt.key_file && mqtt.cert_file === null, ['mqtt', 'cert_file'], 'is missing, and must go with key_file'],
    [
      unencrypted && (mqtt.ca_file ?? mqtt.cert_file),
      ['mqtt', 'url'],
      'must be mqtts:// or wss:// to use certificates',
    ],
    [
      web.enabled && web.host && !isLoopback(web.host) && web.token === null && web.proxy === null,
      ['web', 'token'],
      'is missing, and is needed when web.host is not loopback. "openssl rand -hex 16" makes one',
    ],
  ];
  return rules.flatMap(([broken, path, message]) => (broken ? [{ path, message }] : []));
}

/** The faults that lie between keys. */
export function findConflicts(config: Config): Fault[] {
  return [
    ...serviceFaults(config),
    ...nameClashes(config.sensors, ['sensors']),
    ...wiringFaults(config.sensors),
    ...config.sensors.flatMap((sensor, index) => [
      ...nameClashes(sensor.zones, ['sensors', index, 'zones']),
      ...bandFaults(sensor, ['sensors', index]),
      ...levelFaults(sensor, ['sensors', index]),
    ]),
    ...nameClashes(config.doorways, ['doorways']),
    ...nameClashes(config.rooms, ['rooms']),
    ...countingFaults(config),
  ];
}
