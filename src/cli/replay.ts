import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { getSystemErrorMap } from 'node:util';
import { Measurer } from '../calibration/measurer.ts';
import { readCapture } from '../capture/reader.ts';
import { measurementJson } from '../ranging/measurement-json.ts';
import { decodeFrame } from '../vl53l3cx/frame.ts';

export interface ReplayStreams {
  stdout: NodeJS.WritableStream;
  stderr: NodeJS.WritableStream;
}

function reasonOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** Prints one measurement for each frame, each file from a fresh state. Gives 1 if any file was damaged or unread. */
export async function replay(files: string[], { stdout, stderr }: ReplayStreams = process): Promise<number> {
  let exitCode = 0;
  const fail = (message: string): void => {
    stderr.write(`${message}\n`);
    exitCode = 1;
  };

  async function* linesOf(file: string): AsyncGenerator<string> {
    let measurer: Measurer | undefined;
    let startMs = 0;
    for await (const entry of readCapture(createReadStream(file))) {
      if (entry.kind === 'header') {
        measurer = new Measurer(entry.header);
        startMs = new Date(entry.header.startedAt ?? 0).getTime();
      } else if (entry.kind === 'damage') {
        fail(`${file}, line ${entry.line}: ${entry.message}.`);
      } else if (entry.kind === 'corrupt') {
        stderr.write(`${file}, line ${entry.line}: skipped a frame that the bus garbled.\n`);
      } else if (measurer) {
        const measurement = measurer.measure(decodeFrame(entry.bytes));
        yield `${JSON.stringify(measurementJson(measurement, new Date(startMs + entry.ms)))}\n`;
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
