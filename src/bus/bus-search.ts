import { hexAddress, isNoAnswer, probe, type I2cBus } from '../hardware/board.ts';
import { channelsOf } from '../hardware/i2c-adapters.ts';
import { isSensor } from '../vl53l3cx/boot.ts';
import { Register, Registers } from '../vl53l3cx/registers.ts';

// To ask a chip for its id is to write a two-byte index. A chip with one-byte indexes takes the second for data, and a
// port expander or a multiplexer takes both. So nothing here writes to a device before it has shown what it is.

const Addresses = { First: 0x08, Last: 0x77 } as const;
const Multiplexer = { First: 0x70, Last: 0x77, FirstBarometer: 0x76 } as const;
/** Of a VL53L3CX and a VL53L4CX, with the revision that follows, so that a memory's bytes hardly match by chance. */
const MODEL_IDS = ['eaaa10', 'ebaa10'].map((hex) => Buffer.from(hex, 'hex'));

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
export async function showsItselfAsRanger(i2c: I2cBus, address: number): Promise<boolean> {
  const bytes = await readOn(i2c, address, Register.ModelId + 3);
  return MODEL_IDS.some((id) => bytes.includes(id)) && isSensor(new Registers(i2c, address));
}

/** The addresses of the sensors on a bus, and of the other devices that the kernel leaves to us. */
export async function findRangers(
  i2c: I2cBus,
  skip: readonly number[] = [],
): Promise<{ rangers: number[]; strangers: number[] }> {
  const [rangers, strangers]: number[][] = [[], []];
  for (let address: number = Addresses.First; address <= Addresses.Last; address++) {
    if (skip.includes(address) || (await probe(i2c, address)) !== 'device') continue;
    ((await showsItselfAsRanger(i2c, address)) ? rangers : strangers).push(address);
  }
  return { rangers, strangers };
}

/** A multiplexer has one register, which it repeats. That tells it from a barometer at 0x76 or 0x77. */
async function findMultiplexer(i2c: I2cBus): Promise<number | undefined> {
  for (let address: number = Multiplexer.First; address <= Multiplexer.Last; address++) {
    if ((await probe(i2c, address)) !== 'device') continue;
    if (address < Multiplexer.FirstBarometer || new Set(await readOn(i2c, address, 256)).size === 1) return address;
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
  const line = `dtoverlay=i2c-mux,pca9548,addr=${hexAddress(address)}${bus === 1 ? '' : `,i2c${bus}`}`;
  return (
    `The device at ${hexAddress(address)} looks like a multiplexer (TCA9548A). If the sensor is behind it, put ` +
    `"${line}" in /boot/firmware/config.txt, reboot, and set bus to that of the sensor's channel, which ` +
    '"i2cdetect -l" lists'
  );
}
