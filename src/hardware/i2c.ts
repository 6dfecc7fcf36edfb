import { closeSync, openSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import type * as I2c from 'i2c-bus';
import { loadAddon } from './addon.ts';
import { busPath, type I2cBus } from './board.ts';
import { tryLock } from './lock.ts';

const OPEN_ADVICE: Record<string, string> = {
  ENOENT: 'does not exist. Enable I2C with "sudo raspi-config nonint do_i2c 0", or check the sensor\'s bus number',
  EACCES: 'is closed to this user. Add the user to the i2c group with "sudo usermod -aG i2c USER", and log in again',
  EPERM: 'is closed to this service or container. Allow the device there',
};

/** i2c-bus opens nothing until the first transfer, so the device is opened here to find faults and to hold its lock. */
function claim(path: string): number {
  let fd: number;
  try {
    fd = openSync(path, 'r+');
  } catch (cause) {
    const { code = '' } = cause as NodeJS.ErrnoException;
    throw new Error(`${path} ${OPEN_ADVICE[code] ?? `cannot be opened (${code})`}`, { cause });
  }
  if (tryLock(fd)) return fd;
  closeSync(fd);
  throw new Error(`${path} is in use by another tof2mqtt. Stop it, or use its configuration file`);
}

/** The addon and Node report errno with opposite signs, and the addon leaves some without a name. */
function transferError(path: string, cause: NodeJS.ErrnoException | null): Error {
  const code = cause?.errno ? getSystemErrorName(-Math.abs(cause.errno)) : 'EPROTO';
  const what = !cause ? 'was cut short' : code === 'ETIMEDOUT' ? 'timed out: the bus is stuck' : `failed (${code})`;
  return Object.assign(new Error(`a transfer on ${path} ${what}`, { cause }), { code });
}

export function openI2cBus(number: number): I2cBus {
  const path = busPath(number);
  const addon = loadAddon<typeof I2c>('i2c-bus');
  const lock = claim(path);
  const bus = addon.openSync(number);
  return {
    write: (address, bytes) =>
      new Promise((resolve, reject) =>
        bus.i2cWrite(address, bytes.length, bytes, (error: Error | null, count) =>
          error || count !== bytes.length ? reject(transferError(path, error)) : resolve(),
        ),
      ),
    read: (address, length) =>
      new Promise((resolve, reject) =>
        bus.i2cRead(address, length, Buffer.allocUnsafe(length), (error: Error | null, count, bytes) =>
          error || count !== length ? reject(transferError(path, error)) : resolve(bytes),
        ),
      ),
    close() {
      bus.closeSync();
      closeSync(lock);
    },
  };
}
