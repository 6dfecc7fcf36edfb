import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../text/quote.ts';

export interface Access {
  mode: number;
  uid?: number;
  gid?: number;
}

const REASONS: Record<string, string> = {
  EACCES: 'it is closed to this user. Use sudo',
  EROFS: 'it is read-only',
  EBUSY: 'it is mounted there',
  ENOSPC: 'the disk is full',
};

function write(path: string, content: Buffer | string, { mode, uid = -1, gid = -1 }: Access): void {
  const fd = fs.openSync(path, 'wx', 0o600);
  try {
    fs.writeFileSync(fd, content);
    try {
      fs.fchownSync(fd, uid, gid);
      fs.fchmodSync(fd, mode & 0o777);
    } catch {
      // Only root can give a file away, and a FAT stick knows no owners.
    }
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** Replaces several files, all or none. The old ones lie beside them until `keep` or `undo`. */
export class Replacement {
  private readonly done: { path: string; old?: string }[] = [];

  /** A file that exists has its content replaced, through any link. With no content, it is removed. */
  put(name: string, content: Buffer | string | undefined, access: Access): void {
    const exists = fs.existsSync(name);
    const path = exists ? fs.realpathSync(name) : name;
    const [draft, old] = [`${path}.tof2mqtt-new`, exists ? `${path}.tof2mqtt-old` : undefined];
    try {
      if (exists && !fs.statSync(path).isFile()) throw new Error('it is not a plain file');
      fs.mkdirSync(dirname(path), { recursive: true });
      fs.rmSync(draft, { force: true });
      if (content !== undefined) write(draft, content, access);
      if (old) fs.renameSync(path, old);
      this.done.push({ path, old });
      if (content !== undefined) fs.renameSync(draft, path);
    } catch (cause) {
      if (fs.existsSync(draft)) fs.rmSync(draft);
      const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
      throw new Error(`${name} cannot be written: ${reason}`, { cause });
    }
  }

  keep(): void {
    const done = this.done.splice(0);
    for (const { old } of done) if (old) fs.rmSync(old);
    for (const folder of new Set(done.map(({ path }) => dirname(path)))) {
      const fd = fs.openSync(folder, 'r');
      fs.fsyncSync(fd);
      fs.closeSync(fd);
    }
  }

  undo(): void {
    for (const { path, old } of this.done.splice(0).reverse()) {
      if (old) fs.renameSync(old, path);
      else fs.rmSync(path, { force: true });
    }
  }
}
