export interface PulseShape {
  widthBins: number;
  edgeBins: number;
  /** The share of the light that arrives late. */
  tail: number;
}

/** What differs from one chip to the next. Byte strings are in hex. */
export interface SimulatedPart {
  modelId: number;
  moduleType: number;
  lens?: boolean;
  uid: string;
  fastOsc: number;
  trims: string;
  vhv: string;
  factoryOffsetMm: number;
  /** What the factory offset misses: a number, or one for each VCSEL period register value. */
  offsetErrorMm: number | Record<number, number>;
  zeroBins: number;
  /** The stream count of the first, meaningless frame. */
  syncStreamCount: number;
  pulse: PulseShape;
  crosstalkMcps: number;
  crosstalkMm: number;
  /** What the ambient-only bins read, over the true ambient level. */
  ambientBinsGain: number;
  /** The width of each bin in a group of four, over their mean. */
  binWidths: readonly number[];
  /** The share of a far surface's light that comes back later, by way of other surfaces. */
  bounce: number;
  /** In strong light the SPAD count flips between two levels this share apart, for two frames each. */
  spadHunt: number;
  /** What reference SPAD calibration finds. */
  refSpad: { count: number; location: number; map: string; status: number };
}

export const TYPICAL_PART: SimulatedPart = {
  modelId: 0xea,
  moduleType: 0xaa,
  uid: '5f3a91c200c4e7a1',
  fastOsc: 0xbccc,
  trims: '0210002d',
  vhv: '09800720',
  factoryOffsetMm: 22,
  offsetErrorMm: 0,
  zeroBins: 2.4,
  syncStreamCount: 0,
  pulse: { widthBins: 2.25, edgeBins: 0.1, tail: 0 },
  crosstalkMcps: 0,
  crosstalkMm: 10,
  ambientBinsGain: 1,
  binWidths: [1, 1, 1, 1],
  bounce: 0,
  spadHunt: 0,
  refSpad: { count: 9, location: 1, map: 'f7fdffef7f0b', status: 9 },
};

export function nvmOf(part: SimulatedPart): Buffer {
  const nvm = Buffer.alloc(0x200);
  nvm.write('ffeffffdbf0f0000fffff7ffff0f0000fbffdfffff0700', 0xa0, 'hex'); // the three reference SPAD maps
  Buffer.from(part.uid, 'hex').reverse().copy(nvm, 0x1f8);
  return nvm;
}
