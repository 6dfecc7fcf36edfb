import { closeSync, openSync, readSync } from 'node:fs';
import { Refusal } from './formats.ts';

const MAX_FILE_BYTES = 256 * 1024;

const READ_FAULTS: Record<string, string> = {
  ENOENT: 'does not exist',
  EACCES: 'is closed to this user',
  EISDIR: 'is a folder, not a file',
};

/** Reads no more than the limit, since a device or a pipe has no size to ask for. */
function readBounded(path: string | number): Buffer {
  const bytes = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
  let length = 0;
  try {
    const fd = typeof path === 'number' ? path : openSync(path, 'r');
    try {
      for (let got = 1; got > 0 && length < bytes.length; length += got) {
        got = readSync(fd, bytes, length, bytes.length - length, null);
      }
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    throw new Refusal(READ_FAULTS[code] ?? `cannot be read (${code})`);
  }
  if (length > MAX_FILE_BYTES) throw new Refusal(`is larger than the limit of ${MAX_FILE_BYTES / 1024} KiB`);
  return bytes.subarray(0, length);
}

function decode(bytes: Buffer): string {
  // UTF-16 shows by its mark or, without one, by the zero byte beside the first character.
  const littleEndian = bytes[1] === 0 || (bytes[0] === 0xff && bytes[1] === 0xfe);
  const bigEndian = bytes[0] === 0 || (bytes[0] === 0xfe && bytes[1] === 0xff);
  if (!littleEndian && !bigEndian) return bytes.toString('utf8');
  const pairs = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return (littleEndian ? pairs : pairs.swap16()).toString('utf16le');
}

/** The text of a small file as editors save it: UTF-8 or UTF-16, with or without a mark, with any line ends. */
export function readTextFile(path: string | number): string {
  const text = decode(readBounded(path))
    .replace(/^\ufeff+/, '')
    .replace(/\r\n?/g, '\n');
  // A code page cannot be told from the bytes, but does no harm in a comment.
  const bad = text.split('\n').findIndex((line) => /[\ufffd\0]/.test(line) && !/^\s*#[^\0]*$/.test(line));
  if (bad >= 0) throw new Refusal(`line ${bad + 1}: is neither UTF-8 nor UTF-16. Save the file as UTF-8`);
  return text;
}
