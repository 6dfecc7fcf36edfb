import { isDeepStrictEqual } from 'node:util';
import type { Survey } from '../bus/survey.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { chipSettingsOf } from '../pipeline/options.ts';
import { busPath, hexAddress } from '../hardware/board.ts';
import type { DriverError } from '../vl53l3cx/errors.ts';
import { caveatOf } from '../vl53l3cx/models.ts';
import { BOOT_ADDRESS } from '../vl53l3cx/registers.ts';
import { checkSettings, DEFAULT_CHIP_SETTINGS, FULL_ROI } from '../vl53l3cx/settings.ts';
import { busName, fault, gpio, ok, unchecked, type Finding } from './finding.ts';
import type { Sighting, Trial } from './trial.ts';

interface Evidence extends Survey<Trial> {
  /** Those on the buses that could be examined. */
  sensors: readonly SensorConfig[];
  /** Whether the doctor could have a pin. */
  held: (pin: number | null) => boolean;
}

type Matches = Map<SensorConfig, Sighting>;

const interruptsOn = (chip: Sighting, pin: number | null): boolean => pin !== null && chip.interruptPins.includes(pin);

/** A chip is known by the pin that wakes it. A stray is known by its interrupt pin, or else by being left over. */
function match({ sensors, sightings, exchanged }: Evidence): Matches {
  const matches: Matches = new Map();
  const assign = (fits: (chip: Sighting, sensor: SensorConfig) => boolean): void => {
    for (const sensor of sensors.filter((sensor) => !matches.has(sensor) && !exchanged.includes(sensor))) {
      const chip = sightings.find((chip) => fits(chip, sensor));
      if (chip) matches.set(sensor, chip);
    }
  };
  const isStray = (chip: Sighting, { bus }: SensorConfig): boolean => chip.wokenBy === null && chip.bus === bus;
  const isSpare = (chip: Sighting, sensor: SensorConfig): boolean =>
    isStray(chip, sensor) && ![...matches.values()].includes(chip);
  assign((chip, sensor) => chip.wokenBy !== null && chip.wokenBy === sensor.xshut_pin);
  assign((chip, sensor) => isStray(chip, sensor) && interruptsOn(chip, sensor.interrupt_pin));
  assign((chip, sensor) => isSpare(chip, sensor) && sensor.xshut_pin === null);
  assign(isSpare);
  return matches;
}

function judgeAbsence(sensor: SensorConfig, { sightings, exchanged, held, clues }: Evidence): Finding {
  const { name, bus, xshut_pin: xshut, interrupt_pin: interrupt } = sensor;
  if (exchanged.includes(sensor)) {
    const what = `its XSHUT wire is on ${gpio(interrupt)}, which is its interrupt_pin`;
    return fault(name, `${what}. Exchange the wires on ${gpio(xshut)} and ${gpio(interrupt)}, or the two keys`);
  }
  if (xshut !== null && !held(xshut)) return unchecked(name, `it cannot be woken without ${gpio(xshut)}`);
  const neighbours = sightings.filter((chip) => chip.bus === bus);
  const crowded = neighbours.some(({ wokenBy, address }) => wokenBy === null && address === BOOT_ADDRESS);
  if (xshut === null && crowded && !held(interrupt)) {
    return unchecked(name, 'it cannot be told from the sensor that ignores its XSHUT pin');
  }
  const { multiplexer, strangers = [] } = clues.get(bus) ?? {};
  const what = `no sensor answers on ${busPath(bus)}${xshut === null ? '' : ` after raising ${gpio(xshut)}`}`;
  if (multiplexer) return fault(name, `${what}. ${multiplexer}. If it is not behind one, check its power and wires`);
  const wires = xshut === null ? 'its SDA and SCL wires' : 'its XSHUT, SDA and SCL wires';
  const hint = neighbours.length + strangers.length === 0 ? ', and that SDA and SCL are not swapped' : '';
  const cures = [`Check its power, ${wires}${hint}`];
  if (xshut === null) cures.push('If its XSHUT is wired to a pin, give that as xshut_pin');
  if (xshut === null && strangers.length > 0) {
    cures.push(`If it is the device at ${strangers.map(hexAddress).join(' or ')}, switch its power off and on`);
  }
  return fault(name, [what, ...cures].join('. '));
}

function addressFault(sensor: SensorConfig, chip: Sighting, { displaced }: Evidence): string | undefined {
  if (displaced.includes(sensor)) {
    return `another device answers at its address ${hexAddress(sensor.address ?? 0)}. Choose another address`;
  }
  if (!chip.astray || sensor.xshut_pin !== null) return undefined;
  const address = hexAddress(chip.address);
  return `it is at ${address}, where another program left it. Switch its power off and on, or set "address: ${address}"`;
}

function xshutFault(sensor: SensorConfig, chip: Sighting, { held }: Evidence): string | undefined {
  const pin = gpio(sensor.xshut_pin);
  if (chip.bus !== sensor.bus) {
    const what = `${pin} wakes a sensor on ${busPath(chip.bus)}, not on ${busPath(sensor.bus)}`;
    return `${what}. Its XSHUT wire is swapped with one on that bus, or its bus number is wrong`;
  }
  if (chip.wokenBy !== null || !held(sensor.xshut_pin)) return undefined;
  return `it stays on while ${pin} is low: its XSHUT wire is loose or on another pin. Connect it to ${pin}`;
}

function interruptFault(sensor: SensorConfig, chip: Sighting, evidence: Evidence, all: Matches): string | undefined {
  const { xshut_pin: xshut, interrupt_pin: own } = sensor;
  if (interruptsOn(chip, own) || chip.bus !== sensor.bus) return undefined;
  const other = evidence.sensors.find((other) => interruptsOn(chip, other.interrupt_pin) && all.get(other) !== chip);
  if (!other) {
    if (!evidence.held(own)) return undefined;
    const what = `no interrupt comes on ${gpio(own)}: the wire from its GPIO1 is loose or on another pin`;
    return `${what}. Connect it to ${gpio(own)}, or leave out interrupt_pin`;
  }
  const seen = gpio(other.interrupt_pin);
  const what = `it interrupts on ${seen}, which is the interrupt_pin of ${other.name}`;
  const interrupts =
    own === null
      ? `the wire on ${seen} comes from the wrong sensor`
      : `the interrupt wires on ${gpio(own)} and ${seen} are swapped`;
  if (other.bus !== sensor.bus) return `${what}: ${interrupts}. Move them`;
  const pins = [xshut, other.xshut_pin].filter((pin) => pin !== null).map(gpio);
  const xshuts =
    pins.length === 2
      ? `the XSHUT wires on ${pins.join(' and ')} are swapped`
      : `the XSHUT wire on ${pins[0]} goes to the wrong sensor`;
  return `${what}. Either ${interrupts}, or ${xshuts}: the two look the same from here. Follow the wires, and move them`;
}

function settingsFault(sensor: SensorConfig, { part }: Sighting): string | undefined {
  try {
    if (part) checkSettings(chipSettingsOf(sensor, DEFAULT_CHIP_SETTINGS.distanceMode), part.model);
    return undefined;
  } catch (error) {
    return `${(error as DriverError).detail}. Change that in the configuration`;
  }
}

function judgeSensor(sensor: SensorConfig, evidence: Evidence, matches: Matches): Finding[] {
  const chip = matches.get(sensor);
  if (!chip) return [judgeAbsence(sensor, evidence)];
  const faults = [
    xshutFault(sensor, chip, evidence),
    chip.defect ?? interruptFault(sensor, chip, evidence, matches),
    chip.covered,
    settingsFault(sensor, chip),
    addressFault(sensor, chip, evidence),
  ].flatMap((text) => (text ? fault(sensor.name, text) : []));
  if (faults.length > 0) return faults;
  const facts = [
    `${chip.part?.model.name} ${chip.part?.uid} ranges`,
    chip.wokenBy !== null && `XSHUT on ${gpio(chip.wokenBy)}`,
    interruptsOn(chip, sensor.interrupt_pin) ? `interrupts on ${gpio(sensor.interrupt_pin)}` : 'polled',
  ];
  const model = chip.part?.model;
  const roi = model?.lens
    ? 'its lens makes its roi a part of the view'
    : 'it has no lens, so its roi may only cost light';
  const notes = [model && caveatOf(model), !isDeepStrictEqual(sensor.roi, FULL_ROI) && roi];
  return [facts.filter(Boolean).join(', '), ...notes].flatMap((text) => (text ? ok(sensor.name, text) : []));
}

/** Compares the chips that were found with the configuration. */
export function judgeWiring(evidence: Evidence): Finding[] {
  const matches = match(evidence);
  const unknown = evidence.sightings
    .filter((chip) => chip.wokenBy === null && ![...matches.values()].includes(chip))
    .map(({ bus, address }) => {
      const what = `a sensor that is not in the configuration answers at ${hexAddress(address)}`;
      return fault(busName(bus), `${what}. Add it to sensors, or unplug it`);
    });
  return [...evidence.sensors.flatMap((sensor) => judgeSensor(sensor, evidence, matches)), ...unknown];
}
