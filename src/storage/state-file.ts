import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../text/quote.ts';
import { writeAtomically } from './atomic-write.ts';

export interface StateFormat<T> {
  file: string;
  version: number;
  /** The oldest version whose entries are entries of this one too. */
  since?: number;
  isEntry(value: unknown): value is T;
  /** A damaged file stays in place and blocks writes, since its content is hard to get again. Others are set aside. */
  precious?: boolean;
}

class Damage extends Error {}

function parse<T>(text: string, format: StateFormat<T>): Map<string, T> {
  let content: { version?: unknown; entries?: unknown } | null;
  try {
    content = JSON.parse(text) as typeof content;
  } catch {
    throw new Damage('is damaged: it is not JSON');
  }
  const { version, entries } = content ?? {};
  if (typeof version === 'number' && version > format.version) {
    throw new Error(`has version ${version}, from a newer tof2mqtt than this one, which reads ${format.version}`);
  }
  const known = Number.isInteger(version) && (version as number) >= (format.since ?? format.version);
  if (!known || typeof entries !== 'object' || entries === null) {
    throw new Damage('is damaged: it lacks its version or its entries');
  }
  if (!Object.values(entries).every((entry) => format.isEntry(entry)))
    throw new Damage('is damaged: an entry is wrong');
  return new Map(Object.entries(entries as Record<string, T>));
}

/** A versioned JSON file of keyed entries in the state folder, held in memory. */
export class StateFile<T> {
  readonly name: string;
  readonly path: string;
  /** Why the file was not read and will not be written, if so. */
  readonly fault: string | undefined;
  /** Why a change is not on disk, while that is so. */
  unsaved: string | undefined;
  private entries = new Map<string, T>();
  private writing: Promise<unknown> = Promise.resolve();
  private queued = false;

  constructor(
    folder: string,
    private readonly format: StateFormat<T>,
    private readonly warn: (message: string) => void,
    /** Changes stay in memory. */
    private readonly readOnly = false,
    /** Hears when `unsaved` changes. */
    private readonly onStatus?: () => void,
  ) {
    this.name = format.file;
    this.path = join(folder, format.file);
    try {
      this.entries = parse(readFileSync(this.path, 'utf8'), format);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT' || code === 'ENOTDIR') return;
      const what = `${this.path} ${code ? `cannot be read (${code})` : messageOf(error)}`;
      if (error instanceof Damage && !format.precious && !readOnly && this.setAside()) {
        warn(`${what}. It was moved to ${this.path}.damaged`);
      } else {
        this.fault = `${what}. It is left as it is and not used: mend or remove it, then restart`;
        warn(this.fault);
      }
    }
  }

  /** The file's content, with every change. */
  get text(): string {
    return this.textOf(this.entries);
  }

  /** Throws if a text could not be read as this file. */
  check(text: string): void {
    parse(text, this.format);
  }

  get(key: string): T | undefined {
    return this.entries.get(key);
  }

  /** In force at once, and written soon. A failed write is a warning, and the next change or flush tries again. */
  set(key: string, value: T | undefined): void {
    if (JSON.stringify(value) === JSON.stringify(this.entries.get(key))) return;
    put(this.entries, key, value);
    this.save();
  }

  /** In force only once it is on disk. Throws if it cannot be written. */
  commit(key: string, value: T | undefined): Promise<void> {
    return this.inTurn(async () => {
      if (this.fault) throw new Error(this.fault);
      await this.write(put(new Map(this.entries), key, value));
      put(this.entries, key, value);
    });
  }

  async flush(): Promise<void> {
    if (this.unsaved) this.save();
    await this.writing;
  }

  private save(): void {
    if (this.queued || this.readOnly) return;
    if (this.fault) return this.report(this.fault);
    this.queued = true;
    void this.inTurn(async () => {
      this.queued = false;
      try {
        await this.write(this.entries);
        this.report(undefined);
      } catch (error) {
        if (!this.unsaved)
          this.warn(`${messageOf(error)}. Ranging goes on, but changes are lost at a restart until it can be`);
        this.report(messageOf(error));
      }
    });
  }

  private report(unsaved: string | undefined): void {
    if (unsaved === this.unsaved) return;
    this.unsaved = unsaved;
    this.onStatus?.();
  }

  /** Each entry has one line. Indented, the backgrounds' lists of numbers would take five times the space. */
  private textOf(entries: Map<string, T>): string {
    const lines = Array.from(entries, ([key, value]) => `\n  ${JSON.stringify(key)}: ${JSON.stringify(value)}`);
    return `{"version": ${this.format.version}, "entries": {${lines.join(',')}\n}}\n`;
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.writing.then(work);
    this.writing = done.catch(() => undefined);
    return done;
  }

  private async write(entries: Map<string, T>): Promise<void> {
    try {
      await writeAtomically(this.path, this.textOf(entries));
    } catch (cause) {
      const { code = messageOf(cause) } = cause as NodeJS.ErrnoException;
      const why = { ENOSPC: 'the disk is full', EROFS: 'it is read-only', EACCES: 'it is closed to this user' }[code];
      throw new Error(`${this.path} in state_dir cannot be written: ${why ?? code}`, { cause });
    }
  }

  private setAside(): boolean {
    try {
      renameSync(this.path, `${this.path}.damaged`);
      return true;
    } catch {
      return false;
    }
  }
}

function put<T>(entries: Map<string, T>, key: string, value: T | undefined): Map<string, T> {
  if (value === undefined) entries.delete(key);
  else entries.set(key, value);
  return entries;
}
