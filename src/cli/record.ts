import { closeSync, existsSync, openSync, statSync, writeFileSync } from 'node:fs';
import { ConfigError } from '../config/section.ts';
import type { Config } from '../config/schema.ts';
import { messageOf } from '../text/quote.ts';
import { Exit } from './exit.ts';
import { withOwner } from './owner.ts';

const USUAL_SECONDS = 10;

export interface RecordOptions {
  seconds?: number;
  frames?: number;
  force?: boolean;
}

/** Saves frames until the time or the count is reached, or until Ctrl-C. Each line is on disk as it comes. */
export async function record(
  config: Config,
  sensor: string,
  file: string,
  options: RecordOptions,
  stop: AbortSignal,
): Promise<number> {
  const { frames: mostFrames = Infinity, seconds = options.frames ? Infinity : USUAL_SECONDS, force } = options;
  if (!force && existsSync(file) && statSync(file).size > 0) {
    throw new Error(`${file} exists. Choose another name, or add --force`);
  }
  const enough = new AbortController();
  const signal = AbortSignal.any([stop, enough.signal]);
  let fd: number | undefined;
  let frames = -1;
  let failure: unknown;
  let startedAt = 0;

  const onUpdate = (line: string): void => {
    if (signal.aborted) return;
    try {
      writeFileSync((fd ??= openSync(file, 'w')), line);
    } catch (error) {
      failure = error;
      return enough.abort();
    }
    if (++frames === 0) {
      startedAt = performance.now();
      console.error(`Recording ${sensor}${seconds < Infinity ? ` for ${seconds} s` : ''}. Ctrl-C ends it sooner.`);
    }
    if (frames >= mostFrames || performance.now() - startedAt >= seconds * 1000) enough.abort();
  };
  await withOwner(config, (owner) => owner('record', { sensor }, { onUpdate, signal })).catch((error) => {
    if (error instanceof ConfigError) throw error;
    if (!signal.aborted) failure = error;
  });

  if (fd !== undefined) closeSync(fd);
  if (frames >= 0) console.error(`Saved ${frames} frames to ${file}.`);
  if (failure) throw new Error(`${frames < 0 ? 'Nothing was recorded' : 'It ended early'}: ${messageOf(failure)}`);
  return Exit.Ok;
}
