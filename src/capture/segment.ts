import { FRAME_BYTES } from '../vl53l3cx/frame.ts';
import type { CapturedFrame, CapturedInputs, CaptureHeader } from './format.ts';

const SEGMENT_BYTES = 32 * 1024;
const SEGMENT_MS = 10_000;
/** A frame's bytes are followed by its time, and by the length of the JSON of its inputs. */
const At = { Ms: FRAME_BYTES, Length: FRAME_BYTES + 8, Inputs: FRAME_BYTES + 12 } as const;

/**
 * Some seconds of frames, after the snapshot that they start from. All is packed into one buffer, which the next
 * segment can take over, so that recording leaves nothing to the garbage collector.
 */
export class Segment {
  toMs: number;
  private readonly headerBytes: number;
  private used: number;

  /** `header` is JSON. */
  constructor(
    readonly number: number,
    readonly fromMs: number,
    header: string,
    public buffer: Buffer = Buffer.allocUnsafeSlow(SEGMENT_BYTES),
  ) {
    this.toMs = fromMs;
    this.used = this.headerBytes = Buffer.byteLength(header);
    // However large the snapshot, it is worth a few seconds of frames.
    this.reserve(SEGMENT_BYTES / 2);
    this.buffer.write(header);
  }

  get full(): boolean {
    return this.toMs - this.fromMs >= SEGMENT_MS || this.used + At.Inputs > this.buffer.length;
  }

  get header(): CaptureHeader {
    return JSON.parse(this.buffer.toString('utf8', 0, this.headerBytes)) as CaptureHeader;
  }

  add(bytes: Buffer, ms: number, inputs: CapturedInputs | undefined): void {
    const json = inputs ? JSON.stringify(inputs) : '';
    const length = inputs ? Buffer.byteLength(json) : 0;
    this.reserve(At.Inputs + length);
    const { buffer, used } = this;
    buffer.set(bytes, used);
    buffer.writeDoubleLE(ms, used + At.Ms);
    buffer.writeUInt32LE(length, used + At.Length);
    if (inputs) buffer.write(json, used + At.Inputs);
    this.used += At.Inputs + length;
    this.toMs = ms;
  }

  /** Their bytes are views of the buffer. */
  frames(): CapturedFrame<CapturedInputs>[] {
    const { buffer } = this;
    const frames: CapturedFrame<CapturedInputs>[] = [];
    for (let at = this.headerBytes; at < this.used;) {
      const end = at + At.Inputs + buffer.readUInt32LE(at + At.Length);
      const json = buffer.toString('utf8', at + At.Inputs, end);
      const inputs = json ? (JSON.parse(json) as CapturedInputs) : undefined;
      frames.push({ ms: buffer.readDoubleLE(at + At.Ms), bytes: buffer.subarray(at, at + FRAME_BYTES), inputs });
      at = end;
    }
    return frames;
  }

  private reserve(bytes: number): void {
    if (this.used + bytes > this.buffer.length) this.buffer = Buffer.concat([this.buffer], this.used + bytes);
  }
}
