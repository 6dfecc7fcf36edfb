import { Register, type Registers } from './registers.ts';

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
