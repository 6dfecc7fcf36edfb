import { pinsOfDevices } from './device-tree.ts';
import { listFolder, readText } from './kernel-files.ts';

const DEVICES = '/sys/bus/i2c/devices';
/** Where the device tree does not say. The other buses have no one place. */
const USUAL_PINS: Record<number, number[]> = { 0: [0, 1], 1: [2, 3] };

const numbersIn = (folder: string, pattern: RegExp): number[] =>
  [...new Set(listFolder(folder).flatMap((name) => pattern.exec(name)?.[1] ?? []))].map(Number).sort((a, b) => a - b);

/** The N of each /dev/i2c-N. */
export const listBuses = (): number[] => numbersIn('/dev', /^i2c-(\d+)$/);

/** The buses on which the kernel has a device of its own, such as a clock or a multiplexer. */
export const kernelBuses = (): number[] => numbersIn(DEVICES, /^(\d+)-[0-9a-f]{4}$/);

/** The bus whose wires carry this one's transfers: itself, unless it is a channel of a multiplexer. */
export function wireOf(bus: number): number {
  const parent = /^i2c-(\d+)-mux /.exec(readText(`${DEVICES}/i2c-${bus}/name`))?.[1];
  return parent === undefined ? bus : wireOf(Number(parent));
}

/** The buses that multiplexers on this one give. */
export const channelsOf = (bus: number): number[] =>
  numbersIn(DEVICES, /^i2c-(\d+)$/).filter((other) => other !== bus && wireOf(other) === bus);

/** SDA and SCL, where they are known. */
export function pinsOfBus(bus: number): number[] {
  const routed = pinsOfDevices([`${DEVICES}/i2c-${bus}`]);
  return routed.length > 0 ? routed : (USUAL_PINS[bus] ?? []);
}
