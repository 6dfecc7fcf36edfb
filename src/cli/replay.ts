import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { getSystemErrorMap } from 'node:util';
import { Player } from '../capture/player.ts';
import { readCapture } from '../capture/reader.ts';
import type { Config } from '../config/schema.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { withStoredSettings } from '../config/stored-settings.ts';
import { measurementJson } from '../ranging/measurement-json.ts';
import { State } from '../storage/state.ts';

export interface ReplayStreams {
  stdout: NodeJS.WritableStream;
  stderr: NodeJS.WritableStream;
}

export interface ReplayOptions {
  /** Adds presence, zones and level to each line. */
  presence?: boolean;
  /** In place of those that a capture holds. */
  settings?: SensorConfig;
}

/** A sensor's settings with what was changed while running. */
export function settingsInForce({ state_dir }: Config, configured: SensorConfig): SensorConfig {
  const state = new State(state_dir, (message) => console.error(message), { readOnly: true });
  return withStoredSettings(state.settings, configured);
}

function reasonOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** Prints a line for each frame, each file from the state that it holds. Gives 1 if any file was damaged or unread. */
export async function replay(
  files: string[],
  { stdout, stderr }: ReplayStreams = process,
  { presence, settings }: ReplayOptions = {},
): Promise<number> {
  let exitCode = 0;
  const fail = (message: string): void => {
    stderr.write(`${message}\n`);
    exitCode = 1;
  };

  async function* linesOf(file: string): AsyncGenerator<string> {
    let player: Player | undefined;
    let startMs = 0;
    for await (const entry of readCapture(createReadStream(file))) {
      if (entry.kind === 'header') {
        player = new Player(entry.header, settings);
        startMs = new Date(entry.header.startedAt ?? 0).getTime();
      } else if (entry.kind === 'damage') {
        fail(`${file}, line ${entry.line}: ${entry.message}.`);
      } else if (entry.kind === 'corrupt') {
        stderr.write(`${file}, line ${entry.line}: skipped a frame that the bus garbled.\n`);
      } else if (player) {
        const json = measurementJson(player.play(entry), new Date(startMs + entry.ms));
        yield `${JSON.stringify(presence ? { ...json, ...player.state } : json)}\n`;
      }
    }
  }

  async function* allLines(): AsyncGenerator<string> {
    for (const file of files) {
      try {
        yield* linesOf(file);
      } catch (error) {
        fail(`${file}: cannot be read: ${reasonOf(error)}.`);
      }
    }
  }

  try {
    await pipeline(allLines, stdout, { end: false });
  } catch (error) {
    // A reader such as `head` closes the pipe when it has seen enough.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') fail(`cannot write the measurements: ${reasonOf(error)}.`);
  }
  return exitCode;
}
