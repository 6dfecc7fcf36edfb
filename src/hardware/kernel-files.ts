import { readdirSync, readFileSync } from 'node:fs';

// What the kernel shows depends on the board, and containers hide much of it, so a file that cannot be read is empty.

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch {
    return Buffer.alloc(0);
  }
}

export const readText = (path: string): string => readBytes(path).toString('latin1');

export function listFolder(path: string): string[] {
  try {
    return readdirSync(path);
  } catch {
    return [];
  }
}
