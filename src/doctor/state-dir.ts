import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fault, ok, type Finding } from './finding.ts';

const SUBJECT = 'state_dir';

const ADVICE: Record<string, string> = {
  EACCES: 'it is closed to this user. Use sudo if it belongs to the service, or choose another state_dir',
  EROFS: 'its file system is read-only. Mount a writable one there, or choose another state_dir',
  ENOSPC: 'the disk is full. Free some space',
  ENOTDIR: 'a file is in the way. Remove it, or choose another state_dir',
};

/** A missing folder is not made: under sudo it would become root's. */
export function checkStateDir(folder: string): Finding {
  let nearest = folder;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    const probe = mkdtempSync(join(nearest, '.tof2mqtt-doctor-'));
    try {
      writeFileSync(join(probe, 'probe'), 'probe');
    } finally {
      rmSync(probe, { recursive: true });
    }
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    return fault(SUBJECT, `${folder} cannot be written: ${ADVICE[code] ?? `${code}. Choose another state_dir`}`);
  }
  return ok(SUBJECT, `${folder} can be ${nearest === folder ? 'written' : 'created'}`);
}
