import { addMultiplexer } from '../hardware/advice.ts';
import { answers, busPath, hexAddress, isNoAnswer, probe, type I2cBus } from '../hardware/board.ts';
import { channelsOf } from '../hardware/i2c-adapters.ts';
import { isSensor } from '../vl53l3cx/boot.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { MODELS } from '../vl53l3cx/models.ts';
import { Register, Registers } from '../vl53l3cx/registers.ts';

// To ask a chip for its id is to write a two-byte index. A chip with one-byte indexes takes the second for data, and a
// port expander or a multiplexer takes both. So no address but our own is written to before it has shown what it is.

/** A sensor's pins, and its address, which is null to have one assigned. */
export interface Wiring {
  xshut_pin: number | null;
  interrupt_pin: number | null;
  address: number | null;
}

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

export const EVERY_ADDRESS = range(0x08, 0x77);
const ASSIGNABLE = range(0x30, 0x77);
const MULTIPLEXERS = range(0x70, 0x77);
const FIRST_BAROMETER = 0x76;
/** With the revision that follows each, so that a memory's bytes hardly match by chance. */
const SIGNATURES = MODELS.map(({ id }) => Buffer.from(`${id}10`, 'hex'));

/** Where an earlier run may have left a sensor of a bus that has this many. */
export const likelyAssigned = (sensors: number): number[] => ASSIGNABLE.slice(0, Math.max(8, 2 * sensors));

/** The first address that none of the sensors has reserved, and at which nothing answers. */
export async function freeAddress(
  i2c: I2cBus,
  bus: number,
  sensors: readonly { address?: number | null }[],
): Promise<number> {
  for (const address of ASSIGNABLE) {
    if (!sensors.some((sensor) => sensor.address === address) && !(await answers(i2c, address))) return address;
  }
  throw new DriverError('ERROR_CONTROL_INTERFACE', `every address on ${busPath(bus)} answers, as if SDA were grounded`);
}

async function readOn(i2c: I2cBus, address: number, length: number): Promise<Buffer> {
  try {
    return await i2c.read(address, length);
  } catch (error) {
    if (isNoAnswer(error)) return Buffer.alloc(0);
    throw error;
  }
}

/**
 * A read goes on from the register after the last one used. All that ranging uses lies below the model id, so a long
 * read from a sensor passes that.
 */
async function showsModelId(i2c: I2cBus, address: number): Promise<boolean> {
  const bytes = await readOn(i2c, address, Register.ModelId + 3);
  return SIGNATURES.some((signature) => bytes.includes(signature));
}

/**
 * The devices at our `own` addresses and then at `others`, but for the kernel's. Each address is touched only when the
 * caller asks for more, so a search that ends early disturbs nobody further on.
 */
export async function* search(
  i2c: I2cBus,
  own: readonly number[],
  others: readonly number[],
): AsyncGenerator<{ address: number; isSensor: boolean }> {
  for (const address of new Set([...own, ...others])) {
    if ((await probe(i2c, address)) !== 'device') continue;
    const mayAsk = own.includes(address) || (await showsModelId(i2c, address));
    yield { address, isSensor: mayAsk && (await isSensor(new Registers(i2c, address))) };
  }
}

/** A multiplexer has one register, which it repeats. That tells it from a barometer at 0x76 or 0x77. */
async function findMultiplexer(i2c: I2cBus): Promise<number | undefined> {
  for (const address of MULTIPLEXERS) {
    if ((await probe(i2c, address)) !== 'device') continue;
    if (address < FIRST_BAROMETER || new Set(await readOn(i2c, address, 256)).size === 1) return address;
  }
  return undefined;
}

/** What to do if a sensor that is missing from this bus may be behind a multiplexer. */
export async function multiplexerAdvice(i2c: I2cBus, bus: number): Promise<string | undefined> {
  const channels = channelsOf(bus);
  if (channels.length > 0) {
    const buses = channels.join(', ');
    return `The channels of a multiplexer on it are buses ${buses}. Set bus to that of the sensor's channel`;
  }
  const address = await findMultiplexer(i2c);
  if (address === undefined) return undefined;
  const what = `The device at ${hexAddress(address)} looks like a multiplexer (TCA9548A)`;
  return `${what}. If the sensor is behind it, ${addMultiplexer(bus, address)}. Each channel is then a bus of its own`;
}
