import { sleep, type Clock } from '../time/clock.ts';
import type { Device } from './device.ts';
import { DriverError } from './errors.ts';
import { hex, Register, type Registers } from './registers.ts';
import { macroPeriods } from './timing.ts';
import { decodeRefSpads, readNvm, REF_SPAD_MAP_BYTES, type RefSpads } from './trims.ts';

const VCSEL_PERIOD = 0x0b;
const PHASECAL_US = 1000;
const TEST_REF_SPADS = 0x08;
const MOST_POLLS = 100;
/** Reference rates in Mcps as 9.7: 20 is the aim, within 10 to 40. */
const Rate = { Target: hex('0a00'), Most: hex('1400'), Least: hex('0500') };
const Status = { NotEnoughSpads: 14, RateTooHigh: 15, RateTooLow: 16 } as const;
/** The factory's maps for locations 1 to 3 lie 8 bytes apart. */
const NvmMaps = { Offset: 0xa0, Bytes: 24, Location3: 16 } as const;
const FALLBACK = { count: 5, location: 3 };

export interface RefSpadResult {
  /** Undefined when the chip's answer is not valid. */
  refSpads?: RefSpads;
  warning?: DriverError;
}

async function apply(registers: Registers, counts: ArrayLike<number>, map: () => Promise<Buffer>): Promise<RefSpads> {
  await registers.write(Register.RefSpadCount, counts);
  const bytes = await map();
  await registers.write(Register.RefSpadMap, bytes);
  return decodeRefSpads(counts[0], counts[1], bytes);
}

async function runSearch(device: Device, clock: Clock): Promise<number> {
  const { registers, part } = device;
  await registers.write(Register.ForcePower, [1]);
  await registers.write(Register.PhasecalTimeout, [macroPeriods(PHASECAL_US, part.trims.fastOsc, VCSEL_PERIOD)]);
  await registers.write(Register.VcselPeriodA, [VCSEL_PERIOD]);
  await registers.write(Register.WindowsOfInterest, [VCSEL_PERIOD, VCSEL_PERIOD]);
  await registers.write(Register.RefRateTarget, Rate.Target);
  await registers.write(Register.RefRateMost, Rate.Most);
  await registers.write(Register.RefRateLeast, Rate.Least);
  const activeLow = ((await registers.read(Register.InterruptPolarity, 1))[0] & 0x10) !== 0;
  await registers.write(Register.TestMode, [TEST_REF_SPADS]);
  for (let poll = 0; (await device.hasFrame()) !== activeLow; poll++) {
    if (poll === MOST_POLLS) throw new DriverError('ERROR_REF_SPAD_INIT', 'the search for reference SPADs never ended');
    await sleep(clock, 2);
  }
  const status = (await registers.read(Register.DeviceStatus, 2))[0] & 0x1f;
  await registers.write(Register.InterruptClear, [1]);
  await registers.write(Register.TestMode, [0]);
  return status;
}

/** Has the chip choose its reference SPADs (UM2778 6.1). */
export async function characteriseRefSpads(device: Device, clock: Clock): Promise<RefSpadResult> {
  const { registers } = device;
  const status = await runSearch(device, clock);
  const counts = await registers.read(Register.RefSpadCountResult, 2);
  const refSpads = await apply(registers, counts, () => registers.read(Register.RefSpadMapResult, REF_SPAD_MAP_BYTES));

  if (status === Status.NotEnoughSpads) {
    const detail =
      'fewer than 5 reference SPADs work, so the earlier choice stays. Take away whatever lies on the sensor';
    return { warning: new DriverError('WARNING_REF_SPAD_CHAR_NOT_ENOUGH_SPADS', detail) };
  }
  if (status === Status.RateTooLow) {
    const detail = 'the reference signal is under 10 Mcps, so the offset may drift. Check the sensor for damage';
    return { refSpads, warning: new DriverError('WARNING_REF_SPAD_CHAR_RATE_TOO_LOW', detail) };
  }
  if (status !== Status.RateTooHigh) return { refSpads };

  const maps = await readNvm(registers, clock, NvmMaps.Offset, NvmMaps.Bytes);
  const map = maps.subarray(NvmMaps.Location3, NvmMaps.Location3 + REF_SPAD_MAP_BYTES);
  const detail =
    'the reference signal is over 40 Mcps, so the 5 most shaded SPADs are used. Take away whatever lies on the sensor';
  return {
    refSpads: await apply(registers, [FALLBACK.count, FALLBACK.location], () => Promise.resolve(map)),
    warning: new DriverError('WARNING_REF_SPAD_CHAR_RATE_TOO_HIGH', detail),
  };
}
