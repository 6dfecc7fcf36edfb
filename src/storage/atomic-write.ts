import { chown, mkdir, open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';

async function sync(path: string, text?: string): Promise<void> {
  const file = await open(path, text === undefined ? 'r' : 'wx');
  try {
    if (text !== undefined) await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** After a power cut at any moment, the file holds either all of the old text or all of the new. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const folder = dirname(path);
  const draft = `${path}.draft`;
  await mkdir(folder, { recursive: true });
  await rm(draft, { force: true });
  try {
    await sync(draft, text);
    if (process.getuid?.() === 0) {
      // What "sudo tof2mqtt calibrate" writes must stay readable to the service's user.
      const { uid, gid } = await stat(folder);
      await chown(draft, uid, gid).catch(() => undefined);
    }
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  await sync(folder);
}
