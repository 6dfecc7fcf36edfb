import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { getSystemErrorMap } from 'node:util';
import { Measurer } from '../calibration/measurer.ts';
import { readCapture } from '../capture/reader.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { presenceOptionsOf } from '../daemon/stage-options.ts';
import { PresenceDetector } from '../presence/detector.ts';
import { presenceJson } from '../presence/presence-json.ts';
import type { Presence } from '../presence/types.ts';
import { measurementJson } from '../ranging/measurement-json.ts';
import { isFrameFault, type Measurement } from '../ranging/types.ts';
import { decodeFrame, type Frame } from '../vl53l3cx/frame.ts';

export interface ReplayStreams {
  stdout: NodeJS.WritableStream;
  stderr: NodeJS.WritableStream;
}

type Follow = (frame: Frame, measurement: Measurement, ms: number) => object;

const BEFORE_ANY_FRAME: Omit<Presence, 'zones'> = {
  present: false,
  reason: undefined,
  motion: false,
  breathsPerMin: undefined,
  nearestMm: undefined,
  sighted: false,
  tracks: [],
  events: [],
  learning: true,
};

function reasonOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** Finds presence in one capture's frames as the daemon would, and gives the fields that it adds to each line. */
function follower(config: SensorConfig, { ranger }: Measurer): Follow {
  const detector = new PresenceDetector(presenceOptionsOf(config));
  detector.start(ranger);
  let [frames, presence]: [number, Presence] = [0, { ...BEFORE_ANY_FRAME, zones: config.zones.map(() => false) }];
  return (frame, { objects }, ms) => {
    if (frames++ > 0 && !objects.some(isFrameFault))
      presence = detector.update(ranger.histograms[frame.streamCount & 1], objects, ms);
    return { ...presenceJson(presence, config.zones), presence_reason: presence.reason ?? null };
  };
}

/**
 * Prints one measurement for each frame, each file from a fresh state, and with a sensor's settings its presence too.
 * Gives 1 if any file was damaged or unread.
 */
export async function replay(
  files: string[],
  { stdout, stderr }: ReplayStreams = process,
  presenceOf?: SensorConfig,
): Promise<number> {
  let exitCode = 0;
  const fail = (message: string): void => {
    stderr.write(`${message}\n`);
    exitCode = 1;
  };

  async function* linesOf(file: string): AsyncGenerator<string> {
    let measurer: Measurer | undefined;
    let follow: Follow | undefined;
    let startMs = 0;
    for await (const entry of readCapture(createReadStream(file))) {
      if (entry.kind === 'header') {
        measurer = new Measurer(entry.header);
        follow = presenceOf && follower(presenceOf, measurer);
        startMs = new Date(entry.header.startedAt ?? 0).getTime();
      } else if (entry.kind === 'damage') {
        fail(`${file}, line ${entry.line}: ${entry.message}.`);
      } else if (entry.kind === 'corrupt') {
        stderr.write(`${file}, line ${entry.line}: skipped a frame that the bus garbled.\n`);
      } else if (measurer) {
        const frame = decodeFrame(entry.bytes);
        const measurement = measurer.measure(frame);
        const json = measurementJson(measurement, new Date(startMs + entry.ms));
        yield `${JSON.stringify({ ...json, ...follow?.(frame, measurement, entry.ms) })}\n`;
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
