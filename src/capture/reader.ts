import type { SensorConfig } from '../config/sensor-schema.ts';
import { isCorrupt } from '../vl53l3cx/frame.ts';
import { CaptureError, parseFrame, parseHeader, type CapturedFrame, type CaptureHeader } from './format.ts';

/** A frame's line has about 200 characters. No more than this is held in memory, so a file may have any length. */
export const MAX_LINE_CHARS = 65536;
/** After this many damaged lines, the rest of the file is left unread. */
export const MAX_DAMAGED_LINES = 100;

export type CaptureEntry =
  | { kind: 'header'; header: CaptureHeader }
  | ({ kind: 'frame'; line: number } & CapturedFrame)
  /** A frame that the bus garbled. The capture is sound, and the daemon skipped that frame too. */
  | { kind: 'corrupt'; line: number }
  | { kind: 'damage'; line: number; message: string };

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A line over the limit comes out at once, still over the limit, and its rest is dropped. */
async function* linesOf(chunks: Chunks): AsyncGenerator<string> {
  const decoder = new TextDecoder(); // which drops a byte order mark
  let open = '';
  let dropping = false;
  for await (const chunk of chunks) {
    const lines = (open + decoder.decode(chunk, { stream: true })).split('\n');
    open = lines.pop() ?? '';
    for (const line of lines) {
      if (!dropping) yield line;
      dropping = false;
    }
    if (!dropping && open.length > MAX_LINE_CHARS) {
      yield open;
      dropping = true;
    }
    if (dropping) open = '';
  }
  if (open) yield open;
}

function entryOf(text: string, line: number, isHeader: boolean, settings?: SensorConfig): CaptureEntry {
  try {
    if (text.length > MAX_LINE_CHARS) throw new CaptureError(`longer than ${MAX_LINE_CHARS} characters`);
    if (isHeader) return { kind: 'header', header: parseHeader(text) };
    const frame = parseFrame(text, settings);
    return isCorrupt(frame.bytes) ? { kind: 'corrupt', line } : { kind: 'frame', line, ...frame };
  } catch (error) {
    if (error instanceof CaptureError) return { kind: 'damage', line, message: error.message };
    throw error;
  }
}

/** Gives the header, then an entry for each line. It reads on past a damaged frame, but not past a damaged header. */
export async function* readCapture(chunks: Chunks): AsyncGenerator<CaptureEntry> {
  let line = 0;
  let damaged = 0;
  let isHeader = true;
  let settings: SensorConfig | undefined;
  for await (const text of linesOf(chunks)) {
    line++;
    if (text.length <= MAX_LINE_CHARS && !text.trim()) continue;
    const entry = entryOf(text, line, isHeader, settings);
    if (entry.kind === 'header') settings = entry.header.settings;
    if (entry.kind === 'frame') settings = entry.inputs?.settings ?? settings;
    yield entry;
    if (entry.kind === 'damage' && isHeader) return;
    isHeader = false;
    if (entry.kind === 'damage' && ++damaged === MAX_DAMAGED_LINES) {
      yield { kind: 'damage', line, message: `${MAX_DAMAGED_LINES} lines are damaged, so the rest is not read` };
      return;
    }
  }
  if (isHeader) yield { kind: 'damage', line: 1, message: 'the file is empty' };
}
