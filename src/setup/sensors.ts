import { pin as pinFormat, Refusal, scalar, type Format } from '../config/formats.ts';
import { gpio, busName } from '../doctor/finding.ts';
import { pinRules } from '../hardware/pin-rules.ts';
import { caveatOf } from '../vl53l3cx/models.ts';
import { Cancelled } from './dialogue.ts';
import type { Draft } from './draft.ts';
import type { Session } from './live.ts';
import { nameSensors } from './naming.ts';
import { searchSensors, type Sighting } from './search.ts';
import { describeWiring, enterWiring, type Wiring } from './wiring.ts';

const XSHUT_QUESTION = 'Which pins have an XSHUT wire? BCM numbers, such as 17, 22. One sensor needs none.';
const NONE_FOUND =
  'No sensor was found. Check that VIN goes to header pin 1, SDA to 3, SCL to 5 and GND to 6, ' +
  'and that every XSHUT wire is named';

/** A list of pins that may be driven beside these buses. */
export function xshutPins(buses: number[]): Format<number[]> {
  return scalar('BCM numbers with commas between them, such as 17, 22', (typed) => {
    const words = typed.replace(/(gpio|bcm) /gi, '$1').split(/[\s,]+/);
    const pins = words.filter(Boolean).map((word) => pinFormat.parse(word));
    if (!pins.every((pin) => pin !== undefined)) return undefined;
    const refusalOf = pinRules(buses);
    for (const pin of pins) {
      const refusal = refusalOf(pin);
      if (refusal) throw new Refusal(`${gpio(pin)} ${refusal}`);
    }
    return [...new Set(pins)];
  });
}

const wiringOf = ({ bus, wokenBy, interruptPins }: Sighting): Wiring => ({
  bus,
  xshut_pin: wokenBy,
  interrupt_pin: interruptPins.at(0) ?? null,
});

/** Why a chip cannot go into the file. Chips that share an address pass for one, but each moves its own interrupt pin. */
function faultOf({ bus, wokenBy, interruptPins, defect }: Sighting, all: readonly Sighting[]): string | undefined {
  const cure = 'All but one of them need an XSHUT wire that is named';
  if (wokenBy === null && all.filter((chip) => chip.bus === bus && chip.wokenBy === null).length > 1) {
    return `Several sensors stay on, on ${busName(bus)}. ${cure}`;
  }
  if (interruptPins.length < 2) return defect && `A sensor on ${busName(bus)} cannot be used: ${defect}`;
  const what = `Several sensors answer as one on ${busName(bus)}: interrupts come on ${interruptPins.map(gpio).join(' and ')}`;
  return `${what}. ${cure}`;
}

/** Searches once, and tells what it found. A fault leaves nothing that could be written. */
async function look(session: Session, draft: Draft, pins: number[]): Promise<{ found: Wiring[]; faults: string[] }> {
  const { dialogue, board, clock, stop } = session;
  const [config, { addresses }] = [draft.config(), draft.state()];
  const hints = {
    xshutPins: pins,
    interruptPins: config.sensors.flatMap(({ interrupt_pin: pin }) => pin ?? []),
    likelyBuses: config.sensors.map(({ bus }) => bus),
    remembered: (bus: number) => addresses.get(`${bus}`),
  };
  dialogue.flash('Looking for sensors…');
  const { sightings, troubles } = await searchSensors(board, hints, clock).finally(() => dialogue.flash(''));
  if (stop.aborted) throw new Cancelled();

  for (const trouble of troubles) dialogue.warn(`${trouble}.`);
  for (const pin of pins.filter((pin) => !sightings.some(({ wokenBy }) => wokenBy === pin))) {
    dialogue.warn(`${gpio(pin)} wakes no sensor. Check its XSHUT wire, and that ${pin} is the pin's BCM number.`);
  }
  for (const chip of sightings.filter((chip) => !faultOf(chip, sightings))) {
    dialogue.say(`Found a ${chip.part?.model.name} on ${describeWiring(wiringOf(chip))}.`);
    const caveat = chip.part && caveatOf(chip.part.model);
    if (caveat) dialogue.warn(`${caveat}.`);
    if (chip.covered) dialogue.warn(`But ${chip.covered}.`);
  }
  const faults = sightings.length === 0 ? [NONE_FOUND] : sightings.flatMap((chip) => faultOf(chip, sightings) ?? []);
  return { found: sightings.map(wiringOf), faults: [...new Set(faults)].map((fault) => `${fault}.`) };
}

/** Finds the sensors, and enters them in the draft with their names. `xshut` is the flag's text. */
export async function settleSensors(session: Session, draft: Draft, xshut: string | undefined): Promise<void> {
  const { dialogue } = session;
  const config = draft.config();
  const format = xshutPins(config.sensors.map(({ bus }) => bus));
  let usual = xshut ?? config.sensors.flatMap(({ xshut_pin: pin }) => pin ?? []).join(', ');
  for (;;) {
    const pins = await dialogue.edit(XSHUT_QUESTION, format, usual);
    const { found, faults } = await look(session, draft, pins);
    if (faults.length > 0 && !dialogue.attended)
      throw new Error(`${faults.join('\n')}\n--xshut 17,22 names such pins.`);
    for (const fault of faults) dialogue.warn(fault);
    if (faults.length > 0) {
      if (!(await dialogue.confirm('Look again?'))) throw new Cancelled();
    } else if (await dialogue.confirm(found.length === 1 ? 'Is that the only one?' : 'Are those all?')) {
      const { added, warnings } = enterWiring(draft, found, pins);
      for (const warning of warnings) dialogue.warn(warning);
      return nameSensors(session, draft, added);
    }
    usual = pins.join(', ');
  }
}
