import type { SensorConfig } from '../config/sensor-schema.ts';
import { busName, gpio } from '../doctor/finding.ts';
import { sameName } from '../text/slug.ts';
import type { Draft } from './draft.ts';

export type Wiring = Pick<SensorConfig, 'bus' | 'xshut_pin' | 'interrupt_pin'>;

export function describeWiring({ bus, xshut_pin: xshut, interrupt_pin: interrupt }: Wiring): string {
  const wires = [
    xshut !== null && `XSHUT on ${gpio(xshut)}`,
    interrupt === null ? 'polled' : `interrupts on ${gpio(interrupt)}`,
  ];
  return [busName(bus), ...wires.filter(Boolean)].join(', ');
}

/** Which of the file's sensors each found one is: by its wires first, and last for want of any other. */
function match(listed: readonly SensorConfig[], found: readonly Wiring[]): Map<Wiring, SensorConfig> {
  const rules: ((sensor: SensorConfig, chip: Wiring) => boolean)[] = [
    (sensor, chip) => chip.xshut_pin !== null && sensor.xshut_pin === chip.xshut_pin,
    (sensor, chip) => chip.interrupt_pin !== null && sensor.interrupt_pin === chip.interrupt_pin,
    (sensor, chip) => sensor.bus === chip.bus && sensor.xshut_pin === null && chip.xshut_pin === null,
    (sensor, chip) => sensor.bus === chip.bus && found.filter(({ bus }) => bus === chip.bus).length === 1,
    () => listed.length === 1 && found.length === 1,
  ];
  const matches = new Map<Wiring, SensorConfig>();
  for (const fits of rules) {
    for (const chip of found.filter((chip) => !matches.has(chip))) {
      const sensor = listed.find((sensor) => fits(sensor, chip) && ![...matches.values()].includes(sensor));
      if (sensor) matches.set(chip, sensor);
    }
  }
  return matches;
}

export function freeName(stem: string, taken: readonly string[], alone: boolean): string {
  for (let count = 1; ; count++) {
    const name = alone ? stem : `${stem} ${count}`;
    if (!taken.some((other) => sameName(other, name))) return name;
  }
}

/**
 * Brings the draft's wires in line with what was found. Gives the places of the sensors that it adds, and a warning for
 * what the file has and the search did not show: that stays, as its wire may only be loose.
 */
export function enterWiring(
  draft: Draft,
  found: readonly Wiring[],
  namedXshut: readonly number[],
): { added: number[]; warnings: string[] } {
  const listed = draft.sensorCount > 0 ? draft.config().sensors : [];
  const matches = match(listed, found);
  const names = listed.map(({ name }) => name);
  const added: number[] = [];
  const warnings = listed
    .filter((sensor) => ![...matches.values()].includes(sensor))
    .map(({ name }) => `${name} was not found. It stays in the file: check its wires, or remove it.`);

  for (const chip of found) {
    const sensor = matches.get(chip);
    const place = sensor ? listed.indexOf(sensor) : names.length;
    const set = (key: string, value: string | number | null): void => draft.set(['sensors', place, key], value);
    if (!sensor) {
      names.push(freeName('sensor', names, listed.length + found.length === 1));
      set('name', names[place]);
      added.push(place);
    }
    if (chip.bus !== sensor?.bus) set('bus', chip.bus);
    const stillNamed = namedXshut.find((pin) => pin === sensor?.xshut_pin) ?? null;
    if ((chip.xshut_pin ?? stillNamed) !== sensor?.xshut_pin) set('xshut_pin', chip.xshut_pin);
    if (chip.interrupt_pin !== null) {
      if (chip.interrupt_pin !== sensor?.interrupt_pin) set('interrupt_pin', chip.interrupt_pin);
    } else if (sensor && sensor.interrupt_pin !== null) {
      warnings.push(`${sensor.name} gives no interrupt on ${gpio(sensor.interrupt_pin)}. Check that wire.`);
    }
  }
  return { added, warnings };
}
