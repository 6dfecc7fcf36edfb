import { sleep, type Clock } from '../time/clock.ts';
import { hex, Register, type Registers } from './registers.ts';

const WORD_BYTES = 4;
const NOMINAL_FAST_OSC = 0xbccc;
const UNTRIMMED_FAST_OSC = 0x1000;
export const REF_SPAD_MAP_BYTES = 6;

export interface RefSpads {
  count: number;
  location: number;
  /** Six bytes in hex. */
  map: string;
}

/** A part's factory values, which go back to it in the start block. They can be read only before a start. */
export interface Trims {
  analogue: number[];
  /** MHz in 4.12. */
  fastOsc: number;
  highVoltage: number[];
  refSpads: RefSpads;
  firstRefSpad: number;
  refRateTarget: number[];
  offsetMm: number;
}

export function decodeRefSpads(count: number, location: number, map: Buffer): RefSpads {
  const masked = Buffer.from(map.subarray(0, REF_SPAD_MAP_BYTES));
  masked[REF_SPAD_MAP_BYTES - 1] &= 0x0f;
  return { count: count & 0x3f, location: location & 0x03, map: masked.toString('hex') };
}

export async function readTrims(registers: Registers): Promise<Trims> {
  const image = Buffer.alloc(Register.TotalRateTarget);
  image.set(await registers.read(Register.Address, 11), Register.Address);
  image.set(await registers.read(Register.RefSpadMap, 23), Register.RefSpadMap);
  const masked = (register: number, masks: number[]): number[] => masks.map((mask, i) => image[register + i] & mask);
  const fastOsc = image.readUInt16BE(Register.FastOscillator);
  const offset = (image.readUInt16BE(Register.FactoryOffset) & 0x1fff) >> 2;
  return {
    analogue: masked(Register.AnalogueTrims, [0x0f, 0x7f, 0x03, 0x7f]),
    fastOsc: fastOsc < UNTRIMMED_FAST_OSC ? NOMINAL_FAST_OSC : fastOsc,
    highVoltage: masked(Register.HighVoltage, [0xff, 0xff, 0x3f, 0xff]),
    refSpads: decodeRefSpads(
      image[Register.RefSpadCount],
      image[Register.RefSpadLocation],
      image.subarray(Register.RefSpadMap),
    ),
    firstRefSpad: image[Register.FirstRefSpad],
    refRateTarget: masked(Register.RefRateTarget, [0xff, 0xff]),
    offsetMm: offset >= 1024 ? offset - 2048 : offset,
  };
}

/** Reads whole words of the factory memory. The firmware is off meanwhile, so the chip must not be ranging. */
export async function readNvm(registers: Registers, clock: Clock, offset: number, length: number): Promise<Buffer> {
  await registers.write(Register.FirmwareEnable, [0]);
  await registers.write(Register.ForcePower, [1]);
  await sleep(clock, 0.25);
  await registers.write(Register.NvmPower, [1]);
  await registers.write(Register.NvmClockControl, [0x05]);
  await sleep(clock, 0.05);
  await registers.write(Register.NvmMode, [1]);
  await registers.write(Register.NvmPulseWidth, hex('0004'));

  const words: Buffer[] = [];
  for (let at = offset; at < offset + length; at += WORD_BYTES) {
    await registers.write(Register.NvmAddress, [at / WORD_BYTES]);
    // The strobe must stay low for 5 µs, and the write that raises it takes longer than that on any I2C bus.
    await registers.write(Register.NvmReadStrobe, [0]);
    await registers.write(Register.NvmReadStrobe, [1]);
    words.push(await registers.read(Register.NvmData, WORD_BYTES));
  }

  await registers.write(Register.NvmReadStrobe, [1]);
  await registers.write(Register.NvmPower, [0]);
  await registers.write(Register.ForcePower, [0]);
  await registers.write(Register.FirmwareEnable, [1]);
  return Buffer.concat(words);
}
