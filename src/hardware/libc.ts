import { closeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { getSystemErrorName } from 'node:util';
import type Koffi from 'koffi';

export const REBUILD_ADVICE =
  'Install build-essential and python3, then run "npm rebuild --ignore-scripts=false" in the folder that tof2mqtt is ' +
  'installed in';

/** Loads a native package on first use, so that the demo and `replay` work where it was never built. */
export function loadAddon<T>(name: string): T {
  try {
    return createRequire(import.meta.url)(name) as T;
  } catch (cause) {
    throw new Error(`the native package ${name} is not built for this Node. ${REBUILD_ADVICE}`, { cause });
  }
}

/** The system calls that Node lacks. Each throws an error whose `code` is the errno's name. */
export interface Libc {
  ioctl(fd: number, request: number, argument: Buffer): void;
  flock(fd: number, operation: number): void;
  /** Sends one datagram to a Unix socket. A name that starts with @ is abstract. */
  sendDatagram(name: string, text: string): void;
  /** Ends the process without waiting for a thread that is stuck in a transfer, as `process.exit` would. */
  exitNow(code: number): void;
  /** Only with glibc. Makes all threads share one heap, and gives the way to return its free pages to the system. */
  shareOneHeap(): { trim: () => void };
  /** The handle must stay referenced, or the calls silently stop. */
  whenReadable(fd: number, callback: () => void): { close(): void };
}

const [AF_UNIX, SOCK_DGRAM, MSG_DONTWAIT, M_ARENA_MAX] = [1, 2, 0x40, -8];

let loaded: Libc | undefined;

export function libc(): Libc {
  if (loaded) return loaded;
  const koffi = loadAddon<typeof Koffi>('koffi');
  // The process's own symbols, whichever C library it runs on.
  const library = koffi.load(null);
  const checked = (declaration: string): ((...args: unknown[]) => number) => {
    const call = library.func(declaration);
    return (...args) => {
      const result = call(...args) as number;
      if (result >= 0) return result;
      const code = getSystemErrorName(-koffi.errno());
      throw Object.assign(new Error(code), { code });
    };
  };
  const socket = checked('int socket(int domain, int type, int protocol)');
  const sendto = checked('long sendto(int fd, void *data, size_t length, int flags, void *to, unsigned int toLength)');
  return (loaded = {
    sendDatagram(name, text) {
      const [data, to] = [Buffer.from(text), Buffer.from(`\0\0${name.replace(/^@/, '\0')}`)];
      to.writeUInt16LE(AF_UNIX);
      const fd = socket(AF_UNIX, SOCK_DGRAM, 0);
      try {
        sendto(fd, data, data.length, MSG_DONTWAIT, to, to.length);
      } finally {
        closeSync(fd);
      }
    },
    exitNow: checked('int _exit(int code)'),
    ioctl: checked('int ioctl(int fd, unsigned long request, void *argument)'),
    flock: checked('int flock(int fd, int operation)'),
    shareOneHeap() {
      checked('int mallopt(int option, int value)')(M_ARENA_MAX, 1);
      const trim = checked('int malloc_trim(size_t spare)');
      return { trim: () => trim(0) };
    },
    whenReadable: (fd, callback) => koffi.node.poll(fd, { readable: true }, callback),
  });
}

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
