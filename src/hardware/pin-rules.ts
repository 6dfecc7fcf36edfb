import { busPath } from './board.ts';
import { hasCdevHeader } from './gpio-cdev.ts';
import { findSysfsBase } from './gpio-sysfs.ts';
import { adapterFolder, kernelBuses, listBuses, wireOf } from './i2c-adapters.ts';
import { boardModel, listFolder, readBytes, readText } from './platform.ts';

const DEVICE_TREE = '/proc/device-tree';
/** Where the device tree does not say. The other buses have no one place. */
const USUAL_PINS: Record<number, number[]> = { 0: [0, 1], 1: [2, 3] };
/** The position on the 40-pin header of GPIO0, GPIO1 and so on. The other positions are power and ground. */
const POSITIONS = [
  27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13,
];
const LAST_POSITION = 40;
/** GPIO0 and GPIO1 are kept for the memory of a HAT. */
const FIRST_FREE = 2;

function cellsOf(path: string): number[] {
  const bytes = readBytes(path);
  return Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readUInt32BE(4 * index));
}

/** Up to a Pi 4 a group lists numbers. On a Pi 5 it lists names, itself or in the nodes below it. */
function pinsOfGroup(group: string): number[] {
  const nodes = [group, ...listFolder(group).map((name) => `${group}/${name}`)];
  const names = nodes.flatMap((node) => readText(`${node}/pins`).match(/(?<=gpio)\d+/g) ?? []);
  return [...cellsOf(`${group}/brcm,pins`), ...names.map(Number)];
}

/** The pins of the header's controller that are routed to these devices, which are folders of sysfs. */
function pinsOfDevices(devices: readonly string[]): number[] {
  const handles = devices.flatMap((device) => cellsOf(`${device}/of_node/pinctrl-0`));
  const controller = readText(`${DEVICE_TREE}/__symbols__/gpio`).split('\0')[0];
  if (handles.length === 0 || !controller) return [];
  return listFolder(DEVICE_TREE + controller)
    .map((name) => `${DEVICE_TREE}${controller}/${name}`)
    .filter((group) => handles.includes(cellsOf(`${group}/phandle`)[0]))
    .flatMap(pinsOfGroup);
}

/** Those of every device that is enabled: SPI, the serial ports, sound and the like. */
function pinsOfAllDevices(): number[] {
  const folders = ['/sys/bus/platform/devices', '/sys/bus/amba/devices'];
  return pinsOfDevices(folders.flatMap((folder) => listFolder(folder).map((name) => `${folder}/${name}`)));
}

/** SDA and SCL, where they are known. */
function pinsOfBus(bus: number): number[] {
  const routed = pinsOfDevices([adapterFolder(bus)]);
  return routed.length > 0 ? routed : (USUAL_PINS[bus] ?? []);
}

/** Without a name, a board is known by its GPIO controller. */
function isPi(): boolean {
  return boardModel()?.startsWith('Raspberry Pi') ?? (hasCdevHeader() || findSysfsBase() !== undefined);
}

/** What the pins of these buses are, and of those that lead to them or that the kernel uses. */
function busRoles(buses: readonly number[]): [pin: number | undefined, role: string][] {
  return [...new Set([...buses, ...buses.map(wireOf), ...kernelBuses()])].flatMap((bus) => {
    const [sda, scl] = pinsOfBus(bus);
    return [
      [sda, `is the SDA line of ${busPath(bus)}`],
      [scl, `is the SCL line of ${busPath(bus)}`],
    ];
  });
}

/**
 * Tells why a pin must not be touched, and the cure, as words that follow the pin's name. `buses` are those of our
 * sensors. To claim a pin takes it from whatever it was routed to, until the next boot.
 */
export function pinRules(buses: readonly number[]): (pin: number) => string | undefined {
  const roles = busRoles(buses);
  const objection = (pin: number): string | undefined =>
    pin >= POSITIONS.length && !boardModel()?.includes('Compute Module')
      ? 'is not on the header, and the Pi may use it for its Wi-Fi or its SD card'
      : roles.find(([taken]) => taken === pin)?.[1];
  return (pin) => {
    const why = objection(pin);
    if (!why || !isPi()) return undefined;
    const meant = POSITIONS.indexOf(pin);
    if (meant >= 0 && !objection(meant)) {
      return `${why}. Pins go by their BCM numbers: for header pin ${pin}, which is GPIO${meant}, write ${meant}`;
    }
    const supply = meant < 0 && pin >= 1 && pin <= LAST_POSITION ? `, and header pin ${pin} is power or ground` : '';
    return `${why}${supply}. Wire a free pin, and give its BCM number, such as 17 for header pin 11`;
  };
}

/** The header's pins that are routed to no bus or port. `Gpio.isIdle` says which of them nothing else uses. */
export function freeHeaderPins(): number[] {
  const routed = [...listBuses().flatMap(pinsOfBus), ...pinsOfAllDevices()];
  return [...POSITIONS.keys()].filter((pin) => pin >= FIRST_FREE && !routed.includes(pin));
}
