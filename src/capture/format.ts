import { isCalibration } from '../calibration/calibration.ts';
import type { Recipe } from '../calibration/measurer.ts';
import { SMUDGE_MODES } from '../calibration/smudge.ts';
import { round } from '../ranging/numbers.ts';
import { DEFAULT_TUNING, HISTORY_FRAMES, type Tuning } from '../ranging/types.ts';
import { isMapping } from '../text/mapping.ts';
import { FRAME_BYTES } from '../vl53l3cx/frame.ts';
import { DISTANCE_MODES, TIMING_BUDGET_MS } from '../vl53l3cx/settings.ts';

export const CAPTURE_VERSION = 1;
/** About 30 years. It keeps every timestamp within what a date can hold. */
const MAX_MS = 1e12;
const FRAME_HEX = new RegExp(`^[0-9a-f]{${2 * FRAME_BYTES}}$`, 'i');

export interface CaptureHeader extends Recipe {
  /** The time of day at which `ms` is 0, in ISO 8601. */
  startedAt?: string;
}

export interface CapturedFrame {
  ms: number;
  bytes: Buffer;
}

/** A line that is not what the format asks for. */
export class CaptureError extends Error {}

/** The first line of a capture, with its line end. */
export function headerLine(header: CaptureHeader): string {
  return `${JSON.stringify({ capture: CAPTURE_VERSION, ...header })}\n`;
}

/** The line of one frame, with its line end. */
export function frameLine(ms: number, bytes: Buffer): string {
  return `${JSON.stringify({ ms: round(ms, 10), frame: bytes.toString('hex') })}\n`;
}

type Fields = Record<string, unknown>;

function fieldsOf(line: string): Fields | undefined {
  try {
    const value: unknown = JSON.parse(line);
    return isMapping(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function numberIn(fields: Fields, key: string, least: number, most: number): number {
  const value = fields[key];
  if (typeof value === 'number' && value >= least && value <= most) return value;
  throw new CaptureError(`"${key}" must be a number from ${least} to ${most}`);
}

function wordIn<T extends string>(fields: Fields, key: string, words: readonly T[]): T {
  if (words.includes(fields[key] as T)) return fields[key] as T;
  throw new CaptureError(`"${key}" must be one of ${words.join(', ')}`);
}

function parseTuning(value: unknown): Tuning {
  if (!isMapping(value)) throw new CaptureError('"tuning" must be an object');
  const fields = { ...DEFAULT_TUNING, ...value };
  return {
    historyFrames: numberIn(fields, 'historyFrames', HISTORY_FRAMES.min, HISTORY_FRAMES.max),
    sigmaLimitMm: numberIn(fields, 'sigmaLimitMm', 0, Infinity),
    signalLimitMcps: numberIn(fields, 'signalLimitMcps', 0, Infinity),
  };
}

function parseTime(value: unknown): string {
  const year = typeof value === 'string' ? new Date(value).getUTCFullYear() : NaN;
  if (year >= 0 && year <= 9999) return value as string;
  throw new CaptureError('"startedAt" must be a time such as 2026-01-05T08:00:00Z');
}

export function parseHeader(line: string): CaptureHeader {
  const fields = fieldsOf(line);
  const version = fields?.capture;
  if (typeof version === 'number' && version > CAPTURE_VERSION) {
    throw new CaptureError(
      `this capture has version ${version}, and only ${CAPTURE_VERSION} is known. Update tof2mqtt`,
    );
  }
  if (!fields || version !== CAPTURE_VERSION) {
    throw new CaptureError(`not a capture, which starts with {"capture":${CAPTURE_VERSION},…}`);
  }
  const header: CaptureHeader = {
    distanceMode: wordIn(fields, 'distanceMode', DISTANCE_MODES),
    timingBudgetMs: numberIn(fields, 'timingBudgetMs', TIMING_BUDGET_MS.min, TIMING_BUDGET_MS.max),
    fastOsc: numberIn(fields, 'fastOsc', 0x1000, 0xffff),
    offsetMm: numberIn(fields, 'offsetMm', -1024, 1024),
  };
  if (fields.tuning !== undefined) header.tuning = parseTuning(fields.tuning);
  if (fields.startedAt !== undefined) header.startedAt = parseTime(fields.startedAt);
  if (fields.smudgeCorrection !== undefined) header.smudgeCorrection = wordIn(fields, 'smudgeCorrection', SMUDGE_MODES);
  if (isCalibration(fields.calibration)) header.calibration = fields.calibration;
  else if (fields.calibration !== undefined) throw new CaptureError('"calibration" is damaged');
  return header;
}

export function parseFrame(line: string): CapturedFrame {
  const fields = fieldsOf(line);
  if (!fields) throw new CaptureError('cut short or damaged: not a JSON object');
  if (typeof fields.frame !== 'string' || !FRAME_HEX.test(fields.frame)) {
    throw new CaptureError(`"frame" must be ${FRAME_BYTES} bytes in hex`);
  }
  return { ms: numberIn(fields, 'ms', 0, MAX_MS), bytes: Buffer.from(fields.frame, 'hex') };
}
