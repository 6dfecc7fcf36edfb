import { createReadStream, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { isatty } from 'node:tty';
import { promisify } from 'node:util';
import { gunzipSync, gzip } from 'node:zlib';
import { packTar, unpackTar } from 'modern-tar';
import { Replacement } from './replacement.ts';

/** Contents by path. */
export type Files = Map<string, Buffer | string>;

/** The name that stands for standard input or output. */
export const STREAM = '-';
const MAX_MB = 32;

export async function pack(files: Files): Promise<Buffer> {
  const entries = [...files].map(([name, body]) => ({
    header: { name, size: Buffer.byteLength(body), mode: 0o600 },
    body,
  }));
  return promisify(gzip)(await packTar(entries));
}

/** Nothing reaches the disk, so no path in the archive can lead anywhere. Throws what is wrong with it. */
export async function unpack(bytes: Buffer): Promise<Map<string, Buffer>> {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) throw new Error('is not a .tar.gz file');
  let entries;
  try {
    entries = await unpackTar(gunzipSync(bytes, { maxOutputLength: MAX_MB * 2 ** 20 }), { strict: true });
  } catch (cause) {
    const tooLarge = (cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw new Error(tooLarge ? `unpacks to more than the limit of ${MAX_MB} MB` : 'is damaged or cut short', { cause });
  }
  const files = new Map<string, Buffer>();
  for (const { header, data = new Uint8Array() } of entries) {
    if (header.type === 'file') files.set(header.name.replace(/^\.\//, ''), Buffer.from(data));
    else if (header.type !== 'directory') throw new Error('holds a link or a device');
  }
  return files;
}

/** Reads no more than the limit, since a device or a pipe has no size to ask for. */
export async function readArchive(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of (path === STREAM ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
    if ((length += chunk.length) > MAX_MB * 2 ** 20) throw new Error(`is larger than the limit of ${MAX_MB} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** To be called before the work. On a new card, "backup" typed for "restore" must not destroy the backup. */
export function requireFreePath(path: string, force = false): void {
  if (path === STREAM) {
    if (isatty(1)) throw new Error('An archive cannot go to a terminal. Name a file, or redirect the output');
  } else if (!existsSync(dirname(path))) {
    throw new Error(`The folder ${dirname(path)} does not exist`);
  } else if (!force && existsSync(path) && statSync(path).size > 0) {
    throw new Error(`${path} exists. Choose another name, or add --force`);
  }
}

/** Only its owner can read it. Under sudo that is the user who typed the command. */
export function writeArchive(path: string, bytes: Buffer): void {
  if (path === STREAM) return void process.stdout.write(bytes);
  const { SUDO_UID: uid, SUDO_GID: gid } = process.env;
  const replacement = new Replacement();
  replacement.put(path, bytes, { mode: 0o600, ...(uid && gid && { uid: Number(uid), gid: Number(gid) }) });
  replacement.keep();
}
