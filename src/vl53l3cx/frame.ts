export const FRAME_BYTES = 83;
export const FRAME_BINS = 24;

const Offset = {
  InterruptStatus: 0,
  DeviceStatus: 1,
  StreamCount: 3,
  EffectiveSpads: 4,
  Bins: 6,
  ReferencePhase: 78,
  VcselStart: 80,
  LastBinHigh: 81,
  LastBinLow: 82,
} as const;

const HARDWARE_FAILURES: Record<number, string> = {
  1: 'the VCSEL failed its continuity test',
  2: 'the VCSEL failed its watchdog test',
  3: 'no working high voltage was found',
  17: 'the region of interest was clipped more than once',
};

export interface Frame {
  /** The hold id that this range ran with: 0 or 2. */
  holdId: number;
  deviceStatus: number;
  /** Even counts use timing A, odd ones timing B. */
  streamCount: number;
  effectiveSpads: number;
  /** Photon counts, in the order of the timing's sequence. */
  bins: number[];
  /** In 1/2048 bin. */
  referencePhase: number;
  vcselStart: number;
}

export function decodeFrame(bytes: Buffer): Frame {
  const bins: number[] = [];
  for (let at = Offset.Bins; at < Offset.ReferencePhase; at += 3) {
    bins.push((bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2]);
  }
  const lastByte = ((bytes[Offset.LastBinHigh] << 2) + bytes[Offset.LastBinLow]) & 0xff;
  bins[FRAME_BINS - 1] = (bins[FRAME_BINS - 1] & ~0xff) | lastByte;
  return {
    holdId: (bytes[Offset.InterruptStatus] >> 4) & 2,
    deviceStatus: bytes[Offset.DeviceStatus] & 0x1f,
    streamCount: bytes[Offset.StreamCount],
    effectiveSpads: bytes.readUInt16BE(Offset.EffectiveSpads) / 256,
    bins,
    referencePhase: bytes.readUInt16BE(Offset.ReferencePhase),
    vcselStart: bytes[Offset.VcselStart],
  };
}

/** What the chip says is broken (range status 5), if anything. Any status that is not listed is accepted. */
export const hardwareFailure = (frame: Frame): string | undefined => HARDWARE_FAILURES[frame.deviceStatus];

/** A stuck bus repeats one byte, and a chip that drops out during a read leaves the rest high. */
export function isCorrupt(bytes: Buffer): boolean {
  const sameFrom = (start: number, value: number): boolean => {
    for (let at = start; at < FRAME_BYTES; at++) if (bytes[at] !== value) return false;
    return true;
  };
  return sameFrom(0, bytes[0]) || sameFrom(Offset.VcselStart, 0xff);
}

/** Counts of photons scatter, so bins that are all alike hold none. */
export const isBlank = ({ bins }: Frame): boolean => bins.every((count) => count === bins[0]);

/** The count runs from 0 to 255, then from 128 to 255 again and again (UM2778 4.5). */
export const nextStreamCount = (count: number): number => (count === 255 ? 128 : count + 1);

/** How many frames lie between two counts, or undefined if the second cannot follow the first. */
export function framesMissed(previous: number, count: number): number | undefined {
  if (count > previous) return count - previous - 1;
  return count >= 128 && count < previous ? 255 - previous + count - 128 : undefined;
}
