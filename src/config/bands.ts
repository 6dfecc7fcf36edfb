import { isMapping } from '../text/mapping.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { sameName } from '../text/slug.ts';
import { bandFaults } from './conflicts.ts';
import { Refusal } from './formats.ts';
import { readSection, refuseFaults, type Fault } from './section.ts';
import { MAX_ZONES, SENSOR, type SensorConfig, type ZoneConfig } from './sensor-schema.ts';
import { withZoneDefaults } from './uses.ts';

// Zones and ignored bands as they are drawn while running. Each function gives a changed copy, or throws a Refusal.

/** Half a body's depth, and room to lean and shift. */
const AROUND_MM = 300;
const STEP_MM = 10;

type Bands = Pick<SensorConfig, 'zones' | 'ignore'>;

/** Reads lists of bands by the rules of the configuration file. */
export function readBands(given: { zones?: unknown; ignore?: unknown }): Bands {
  const faults: Fault[] = [];
  const bands = readSection({ zones: SENSOR.zones, ignore: SENSOR.ignore }, given, [], faults);
  refuseFaults([...faults, ...bandFaults(bands, [])], 2);
  return bands;
}

function readZone(value: unknown, others: readonly ZoneConfig[], current?: ZoneConfig): ZoneConfig {
  if (!isMapping(value)) {
    throw new Refusal(`a zone is JSON, such as {"name": "desk", "min_mm": 300, "max_mm": 900}, not ${quote(value)}`);
  }
  const [zone] = readBands({ zones: [{ ...current, ...value }] }).zones;
  const taken = others.find(({ name }) => sameName(name, zone.name));
  if (taken) throw new Refusal(`there is a zone called ${quote(taken.name)} already`);
  return zone;
}

function findZone({ zones }: SensorConfig, given: unknown): ZoneConfig {
  if (typeof given !== 'string') throw new Refusal(`a zone goes by its name, not by ${quote(given)}`);
  const zone = zones.find(({ name }) => sameName(name, given));
  if (zone) return zone;
  const names = zones.map(({ name }) => name);
  const advice = names.length > 0 ? suggest(given, names) : 'This sensor has none.';
  throw new Refusal(`${quote(given)} is not a zone. ${advice}`, `There is no zone called ${quote(given)}`);
}

export function addZone(config: SensorConfig, value: unknown): SensorConfig {
  const { zones } = config;
  if (zones.length >= MAX_ZONES) throw new Refusal(`this sensor has ${MAX_ZONES} zones, which is the limit`);
  return { ...config, zones: [...zones, withZoneDefaults(readZone(value, zones), value, config.use)] };
}

export function addZoneAround(config: SensorConfig, name: unknown, personMm: number | undefined): SensorConfig {
  if (personMm === undefined) throw new Refusal('nobody is in view. Stand where the zone is to be, and try again');
  const middleMm = Math.round(personMm / STEP_MM) * STEP_MM;
  return addZone(config, { name, min_mm: Math.max(0, middleMm - AROUND_MM), max_mm: middleMm + AROUND_MM });
}

/** Changes only the keys that `value` has, which may include the name. */
export function changeZone(config: SensorConfig, name: string, value: unknown): SensorConfig {
  const zone = findZone(config, name);
  const changed = readZone(value, removeZone(config, name).zones, zone);
  return { ...config, zones: config.zones.map((each) => (each === zone ? changed : each)) };
}

export function removeZone(config: SensorConfig, name: unknown): SensorConfig {
  const zone = findZone(config, name);
  return { ...config, zones: config.zones.filter((each) => each !== zone) };
}

export function replaceIgnored(config: SensorConfig, ignore: unknown): SensorConfig {
  if (Array.isArray(ignore)) return { ...config, ignore: readBands({ ignore }).ignore };
  throw new Refusal(`ignore is a JSON list, such as [{"min_mm": 0, "max_mm": 200}] or [], not ${quote(ignore)}`);
}
