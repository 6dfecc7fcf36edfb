import { Pins, ProbedBus } from '../bus/probe.ts';
import { survey } from '../bus/survey.ts';
import { tryChip, type Sighting } from '../doctor/trial.ts';
import { answers, busPath, type Board } from '../hardware/board.ts';
import { channelsOf, listBuses, wireOf } from '../hardware/i2c-adapters.ts';
import { freeHeaderPins } from '../hardware/pin-rules.ts';
import { messageOf } from '../text/quote.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { changeAddress } from '../vl53l3cx/boot.ts';
import { BOOT_ADDRESS, Registers } from '../vl53l3cx/registers.ts';

export type { Sighting };

const BOOT_MS = 5;

export interface Hints {
  /** The only pins that are driven. */
  xshutPins: readonly number[];
  /** These are watched with a pull-up, as the daemon does. */
  interruptPins: readonly number[];
  /** Buses that are searched even if nothing answers at 0x29. Others may lead to a monitor or a camera. */
  likelyBuses: readonly number[];
  remembered: (bus: number) => number | undefined;
}

export interface Search {
  sightings: Sighting[];
  /** Why a bus could not be searched, or may hide a sensor. */
  troubles: string[];
}

/** A pin that something else holds, or a board without pins, only means that sensors are polled. */
async function watchPins(pins: Pins, { xshutPins, interruptPins }: Hints): Promise<void> {
  for (const pin of new Set([...interruptPins, ...freeHeaderPins()])) {
    if (xshutPins.includes(pin)) continue;
    await (interruptPins.includes(pin) ? pins.listen(pin) : pins.watch(pin)).catch(() => undefined);
  }
}

async function searchBus(bus: ProbedBus, pins: Pins, hints: Hints, clock: Clock): Promise<Search> {
  const driveAll = async (high: boolean): Promise<void> => {
    for (const pin of hints.xshutPins) await pins.drive(pin, high);
    await sleep(clock, BOOT_MS);
  };
  await driveAll(true);
  if (!hints.likelyBuses.includes(bus.number) && !(await answers(bus, BOOT_ADDRESS).catch(() => false))) {
    return { sightings: [], troubles: [] };
  }
  await driveAll(false);
  const parts = {
    buses: [bus],
    pins,
    remembered: hints.remembered,
    clock,
    examine: (registers: Registers) => tryChip(registers, pins, clock),
  };
  // Any other signal can happen to move with a frame once, but hardly twice.
  const [first, { sightings, clues }] = [await survey(parts), await survey(parts)];
  sightings.forEach((chip, index) => {
    chip.interruptPins = chip.interruptPins.filter((pin) => first.sightings[index]?.interruptPins.includes(pin));
  });
  // Another program may have left it where the daemon does not look.
  const [stray, ...more] = sightings.filter(({ wokenBy }) => wokenBy === null);
  if (stray?.part && more.length === 0) {
    await bus.attempt(() => changeAddress(new Registers(bus, stray.address), BOOT_ADDRESS));
  }
  const trouble = bus.failure ?? (sightings.length === 0 ? clues.get(bus.number)?.multiplexer : undefined);
  return { sightings, troubles: trouble ? [`${busPath(bus.number)}: ${trouble}`] : [] };
}

/** A sensor in front of a multiplexer shows on each of its channels. */
function withoutEchoes(sightings: readonly Sighting[]): Sighting[] {
  return sightings.flatMap((chip) => {
    const twins = sightings.filter(({ bus, part }) => wireOf(bus) === wireOf(chip.bus) && part?.uid === chip.part?.uid);
    if (twins.every(({ bus }) => bus === chip.bus)) return [chip];
    return chip === twins[0] ? [{ ...chip, bus: wireOf(chip.bus) }] : [];
  });
}

/** Finds the sensors on every bus, with the pin that wakes each and the pins that move with its frames. */
export async function searchSensors(board: Board, hints: Hints, clock: Clock): Promise<Search> {
  // A survey ends when it has as many as it expects, and a second one without XSHUT must be noticed.
  const expected = [...hints.xshutPins, null, null].map((pin) => ({
    xshut_pin: pin,
    interrupt_pin: null,
    address: null,
  }));
  const present = listBuses();
  const pins = new Pins(board);
  const buses: ProbedBus[] = [];
  const searches: Search[] = [];
  try {
    // A multiplexer's own bus would show the channel that was used last.
    for (const number of new Set([...hints.likelyBuses, ...present].filter((bus) => channelsOf(bus).length === 0))) {
      try {
        buses.push(new ProbedBus(number, expected, board.openBus(number), clock));
      } catch (error) {
        if (!hints.likelyBuses.includes(number)) continue;
        // The pins of a bus that cannot be had may be another daemon's.
        if (present.includes(number)) throw error;
        searches.push({ sightings: [], troubles: [messageOf(error)] });
      }
    }
    await watchPins(pins, hints);
    for (const bus of buses) searches.push(await searchBus(bus, pins, hints, clock));
  } finally {
    pins.close();
    for (const bus of buses) void bus.close();
  }
  return {
    sightings: withoutEchoes(searches.flatMap(({ sightings }) => sightings)),
    troubles: searches.flatMap(({ troubles }) => troubles),
  };
}
