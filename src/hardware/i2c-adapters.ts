import { listFolder, readText } from './platform.ts';

const DEVICES = '/sys/bus/i2c/devices';

export const adapterFolder = (bus: number): string => `${DEVICES}/i2c-${bus}`;

const numbersIn = (folder: string, pattern: RegExp): number[] =>
  [...new Set(listFolder(folder).flatMap((name) => pattern.exec(name)?.[1] ?? []))].map(Number).sort((a, b) => a - b);

/** The N of each /dev/i2c-N. */
export const listBuses = (): number[] => numbersIn('/dev', /^i2c-(\d+)$/);

/** The buses on which the kernel has a device of its own, such as a clock or a multiplexer. */
export const kernelBuses = (): number[] => numbersIn(DEVICES, /^(\d+)-[0-9a-f]{4}$/);

/** The bus whose wires carry this one's transfers: itself, unless it is a channel of a multiplexer. */
export function wireOf(bus: number): number {
  const parent = /^i2c-(\d+)-mux /.exec(readText(`${adapterFolder(bus)}/name`))?.[1];
  return parent === undefined ? bus : wireOf(Number(parent));
}

/** The buses that multiplexers on this one give. */
export const channelsOf = (bus: number): number[] =>
  numbersIn(DEVICES, /^i2c-(\d+)$/).filter((other) => other !== bus && wireOf(other) === bus);

/**
 * Whether the i2c-gpio overlay made it. A container hides the device tree, and there the name tells: the overlay's
 * number for the bus, then 00000002.
 */
export const isSoftwareBus = (bus: number): boolean =>
  readText(`${adapterFolder(bus)}/of_node/compatible`).startsWith('i2c-gpio') ||
  /^(i2c-gpio|[0-9a-f]+00000002\.i2c)/.test(readText(`${adapterFolder(bus)}/name`));
