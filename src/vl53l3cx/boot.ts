import { hexAddress, isNoAnswer } from '../hardware/board.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { DriverError } from './errors.ts';
import { MODELS, type Model } from './models.ts';
import { BOOT_ADDRESS, Register, type Registers } from './registers.ts';
import { readNvm, readTrims, type Trims } from './trims.ts';

const BOOT_MS = 1.2;
const BOOT_POLLS = 10;
const UID_NVM_OFFSET = 0x1f8;

export interface Part {
  model: Model;
  /** 16 hex digits. */
  uid: string;
  trims: Trims;
}

/** Polls until the firmware is up. The chip may not acknowledge for a moment while it boots. */
export async function waitForBoot(registers: Registers, clock: Clock): Promise<void> {
  let failure: unknown;
  for (let poll = 0; poll < BOOT_POLLS; poll++) {
    await sleep(clock, BOOT_MS);
    try {
      if ((await registers.read(Register.FirmwareStatus, 1))[0] & 1) return;
      const what = `the device at ${hexAddress(registers.address)} does not boot`;
      failure = new DriverError('ERROR_TIME_OUT', `${what}. Check that it is a VL53L3CX, and its power supply`);
    } catch (error) {
      if (!isNoAnswer((error as Error).cause)) throw error;
      failure = error;
    }
  }
  throw failure;
}

/** Reboots a chip that has no XSHUT line. Whether its address survives either write is not documented. */
export async function softReset(registers: Registers, clock: Clock): Promise<void> {
  const addresses = [...new Set([BOOT_ADDRESS, registers.address])];
  const atEitherAddress = async (step: () => Promise<void>): Promise<void> => {
    for (const address of addresses) {
      registers.address = address;
      try {
        return await step();
      } catch (error) {
        if (address === addresses.at(-1)) throw error;
      }
    }
  };
  await registers.write(Register.SoftReset, [0]);
  await sleep(clock, 0.1);
  await atEitherAddress(() => registers.write(Register.SoftReset, [1]));
  await atEitherAddress(() => waitForBoot(registers, clock));
}

const readModelId = async (registers: Registers): Promise<string> =>
  (await registers.read(Register.ModelId, 2)).toString('hex');

/** Whether the device is one of the family. This writes a register's index, which a stranger may take for data. */
export async function isSensor(registers: Registers): Promise<boolean> {
  const id = await readModelId(registers);
  return MODELS.some((model) => model.id === id);
}

export async function readModel(registers: Registers): Promise<Model> {
  const id = await readModelId(registers);
  const model = MODELS.find((model) => model.id === id);
  if (model) return model;
  const names = MODELS.map(({ name }) => name).join(', ');
  const found = `the part at ${hexAddress(registers.address)} is an unknown device (model id 0x${id})`;
  throw new DriverError('ERROR_NOT_SUPPORTED', `${found}. Replace it with one of: ${names}`);
}

/** Reads who a freshly booted chip is. The model comes first, so that a wrong part is never written to. */
export async function readPart(registers: Registers, clock: Clock): Promise<Part> {
  const model = await readModel(registers);
  const trims = await readTrims(registers);
  const uid = (await readNvm(registers, clock, UID_NVM_OFFSET, 8)).reverse().toString('hex');
  return { model, uid, trims };
}

export async function changeAddress(registers: Registers, address: number): Promise<void> {
  if (address === registers.address) return;
  await registers.write(Register.Address, [address]);
  registers.address = address;
}
