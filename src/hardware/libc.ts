import { getSystemErrorName } from 'node:util';
import type Koffi from 'koffi';
import { loadAddon } from './addon.ts';

/** The system calls that Node lacks. Each throws an error whose `code` is the errno's name. */
export interface Libc {
  ioctl(fd: number, request: number, argument: Buffer): void;
  flock(fd: number, operation: number): void;
  /** The handle must stay referenced, or the calls silently stop. */
  whenReadable(fd: number, callback: () => void): { close(): void };
}

let loaded: Libc | undefined;

export function libc(): Libc {
  if (loaded) return loaded;
  const koffi = loadAddon<typeof Koffi>('koffi');
  // The process's own symbols, whichever C library it runs on.
  const library = koffi.load(null);
  const checked = (declaration: string): ((...args: unknown[]) => void) => {
    const call = library.func(declaration);
    return (...args) => {
      if ((call(...args) as number) >= 0) return;
      const code = getSystemErrorName(-koffi.errno());
      throw Object.assign(new Error(code), { code });
    };
  };
  return (loaded = {
    ioctl: checked('int ioctl(int fd, unsigned long request, void *argument)'),
    flock: checked('int flock(int fd, int operation)'),
    whenReadable: (fd, callback) => koffi.node.poll(fd, { readable: true }, callback),
  });
}
