import { libc } from './libc.ts';

const LOCK_EXCLUSIVE_NOW = 2 | 4;

/**
 * Takes the advisory lock of an open file until it is closed. False if another process holds it.
 * Where locks cannot be had at all, the file counts as ours: ranging matters more than this guard.
 */
export function tryLock(fd: number): boolean {
  try {
    libc().flock(fd, LOCK_EXCLUSIVE_NOW);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EAGAIN';
  }
}
