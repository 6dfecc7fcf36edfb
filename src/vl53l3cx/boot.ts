import { hexAddress, isNoAnswer } from '../hardware/board.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { DriverError } from './errors.ts';
import { readNvm } from './nvm.ts';
import { BOOT_ADDRESS, Register, type Registers } from './registers.ts';
import { DISTANCE_MODES, type Model } from './settings.ts';
import { readTrims, type Trims } from './trims.ts';

const BOOT_MS = 1.2;
const BOOT_POLLS = 10;
const UID_NVM_OFFSET = 0x1f8;

const MODELS: Record<string, Model> = {
  eaaa: { name: 'VL53L3CX', modes: DISTANCE_MODES, maxBudgetMs: 500 },
  ebaa: { name: 'VL53L4CX', modes: ['medium', 'long'], maxBudgetMs: 200 },
};
/** Relatives that share the boot address and the address register, but send no histograms. */
const RELATIVES: Record<string, string> = { eacc: 'VL53L1X' };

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
      failure = new DriverError('ERROR_TIME_OUT', `the device at ${hexAddress(registers.address)} does not boot`);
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

/** Whether the device is one whose address `changeAddress` can move. */
export async function isStRanger(registers: Registers): Promise<boolean> {
  const id = await readModelId(registers);
  return id in MODELS || id in RELATIVES;
}

export async function readModel(registers: Registers): Promise<Model> {
  const id = await readModelId(registers);
  if (id in MODELS) return MODELS[id];
  const found = id in RELATIVES ? `a ${RELATIVES[id]}` : `an unknown device (model id 0x${id})`;
  throw new DriverError(
    'ERROR_NOT_SUPPORTED',
    `the part at ${hexAddress(registers.address)} is ${found}. Only the VL53L3CX and VL53L4CX send histograms`,
  );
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
