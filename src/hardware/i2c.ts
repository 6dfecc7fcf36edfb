import { closeSync, openSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import type * as I2c from 'i2c-bus';
import { busError, removeKernelDriver } from './advice.ts';
import { busPath, hexAddress, type I2cBus } from './board.ts';
import { loadCompiledAddon } from './compiled-addon.ts';
import { tryLock } from './libc.ts';

/** i2c-bus opens nothing until the first transfer, so the device is opened here to find faults and to hold its lock. */
function claim(number: number): number {
  const path = busPath(number);
  let fd: number;
  try {
    fd = openSync(path, 'r+');
  } catch (cause) {
    throw busError(number, cause);
  }
  if (tryLock(fd)) return fd;
  closeSync(fd);
  throw new Error(`${path} is in use by another tof2mqtt. Stop it, or use its configuration file`);
}

/** The addon and Node report errno with opposite signs, and the addon leaves some without a name. */
function transferError(path: string, address: number, cause: NodeJS.ErrnoException | null): Error {
  const code = cause?.errno ? getSystemErrorName(-Math.abs(cause.errno)) : 'EPROTO';
  if (code === 'EBUSY' && cause?.syscall === 'setAddr') {
    const what = `a kernel driver owns ${hexAddress(address)} on ${path}`;
    return Object.assign(new Error(`${what}. ${removeKernelDriver()}`, { cause }), { code: 'EADDRINUSE' });
  }
  const what = !cause ? 'was cut short' : code === 'ETIMEDOUT' ? 'timed out: the bus is stuck' : `failed (${code})`;
  return Object.assign(new Error(`a transfer on ${path} ${what}`, { cause }), { code });
}

export function openI2cBus(number: number): I2cBus {
  const path = busPath(number);
  const addon = loadCompiledAddon<typeof I2c>('i2c-bus');
  const lock = claim(number);
  // i2c-bus keeps a descriptor whose address the kernel refused, and its transfers then go to address 0, the general
  // call. So each address has a handle of its own, which a failure ends.
  const handles = new Map<number, I2c.I2CBus>();
  const transfer = (kind: 'i2cRead' | 'i2cWrite', address: number, bytes: Buffer): Promise<Buffer> =>
    new Promise((resolve, reject) => {
      const handle = handles.get(address) ?? addon.openSync(number);
      handles.set(address, handle);
      handle[kind](address, bytes.length, bytes, (error: Error | null, count) => {
        if (!error && count === bytes.length) return resolve(bytes);
        handles.delete(address);
        handle.closeSync();
        reject(transferError(path, address, error));
      });
    });
  return {
    write: async (address, bytes) => void (await transfer('i2cWrite', address, bytes)),
    read: (address, length) => transfer('i2cRead', address, Buffer.allocUnsafe(length)),
    close() {
      for (const handle of handles.values()) handle.closeSync();
      closeSync(lock);
    },
  };
}
