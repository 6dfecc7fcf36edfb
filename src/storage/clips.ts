import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from './atomic-write.ts';

/** In `state_dir`. */
export const CLIPS_FOLDER = 'clips';
export const MOST_CLIP_BYTES = 20_000_000;

/** Labelled clips on disk. The oldest make room for new ones. */
export class ClipStore {
  readonly folder: string;
  /** No two clips get the same time, which is in their names. */
  private newestMs = 0;
  private writing: Promise<unknown> = Promise.resolve();

  constructor(stateDir: string) {
    this.folder = join(stateDir, CLIPS_FOLDER);
  }

  /** Rejects if it cannot be written. */
  add(name: string, text: string): Promise<void> {
    const time = new Date((this.newestMs = Math.max(Date.now(), this.newestMs + 1))).toISOString().replaceAll(':', '');
    const done = this.writing.then(async () => {
      await this.makeRoom(Buffer.byteLength(text));
      await writeAtomically(join(this.folder, `${time}-${name}.jsonl`), text);
    });
    this.writing = done.catch(() => undefined);
    return done;
  }

  async flush(): Promise<void> {
    await this.writing;
  }

  /** Names begin with the time, so they sort by age. */
  private async makeRoom(bytes: number): Promise<void> {
    const names = await readdir(this.folder).catch(() => []);
    const clips = names.filter((name) => /\.jsonl(\.draft)?$/.test(name));
    for (const name of clips.sort().reverse()) {
      const path = join(this.folder, name);
      bytes += (await stat(path)).size;
      if (bytes > MOST_CLIP_BYTES) await rm(path);
    }
  }
}
