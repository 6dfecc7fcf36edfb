import { busPath } from './board.ts';
import { boardModel, pinsOfAllDevices } from './device-tree.ts';
import { hasCdevHeader } from './gpio-cdev.ts';
import { findSysfsBase } from './gpio-sysfs.ts';
import { kernelBuses, listBuses, pinsOfBus, wireOf } from './i2c-adapters.ts';

/** The position on the 40-pin header of GPIO0, GPIO1 and so on. The other positions are power and ground. */
const POSITIONS = [
  27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13,
];
const LAST_POSITION = 40;
/** GPIO0 and GPIO1 are kept for the memory of a HAT. */
const FIRST_FREE = 2;

/** Without a name, a board is known by its GPIO controller. */
function isPi(): boolean {
  return boardModel()?.startsWith('Raspberry Pi') ?? (hasCdevHeader() || findSysfsBase() !== undefined);
}

function objection(pin: number, buses: readonly number[]): string | undefined {
  if (pin >= POSITIONS.length && !boardModel()?.includes('Compute Module')) {
    return 'is not on the header, and the Pi may use it for its Wi-Fi or its SD card';
  }
  for (const bus of new Set([...buses, ...buses.map(wireOf), ...kernelBuses()])) {
    const role = ['SDA', 'SCL'][pinsOfBus(bus).indexOf(pin)];
    if (role) return `is the ${role} line of ${busPath(bus)}`;
  }
  return undefined;
}

/**
 * Why a pin must not be touched, and the cure, as words that follow the pin's name. `buses` are those of our sensors.
 * To claim a pin takes it from whatever it was routed to, until the next boot.
 */
export function pinRefusal(pin: number, buses: readonly number[]): string | undefined {
  const why = objection(pin, buses);
  if (!why || !isPi()) return undefined;
  const meant = POSITIONS.indexOf(pin);
  if (meant >= 0 && !objection(meant, buses)) {
    return `${why}. Pins go by their BCM numbers: for header pin ${pin}, which is GPIO${meant}, write ${meant}`;
  }
  const supply = meant < 0 && pin >= 1 && pin <= LAST_POSITION ? `, and header pin ${pin} is power or ground` : '';
  return `${why}${supply}. Wire a free pin, and give its BCM number, such as 17 for header pin 11`;
}

/** The header's pins that are routed to no bus or port. `Gpio.isIdle` says which of them nothing else uses. */
export function freeHeaderPins(): number[] {
  const routed = [...listBuses().flatMap(pinsOfBus), ...pinsOfAllDevices()];
  return [...POSITIONS.keys()].filter((pin) => pin >= FIRST_FREE && !routed.includes(pin));
}
