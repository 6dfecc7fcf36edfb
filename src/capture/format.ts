import { isCalibration } from '../calibration/calibration.ts';
import type { Recipe } from '../calibration/measurer.ts';
import { SMUDGE_MODES } from '../calibration/smudge.ts';
import { bandFaults, levelFaults } from '../config/conflicts.ts';
import { pathText, readSection, type Fault } from '../config/section.ts';
import { SENSOR, type SensorConfig } from '../config/sensor-schema.ts';
import { isGaugeSnapshot } from '../level/gauge.ts';
import { COMMANDS, UNSETTLED_FRAMES, type Command, type Inputs, type Snapshot } from '../pipeline/pipeline.ts';
import { isStoredBackground } from '../presence/stored.ts';
import { round } from '../ranging/numbers.ts';
import { isRangingSnapshot } from '../ranging/snapshot.ts';
import { DEFAULT_TUNING, HISTORY_FRAMES, type Tuning } from '../ranging/types.ts';
import { isMapping } from '../text/mapping.ts';
import { FRAME_BYTES } from '../vl53l3cx/frame.ts';
import { DISTANCE_MODES, TIMING_BUDGET_MS } from '../vl53l3cx/settings.ts';

const CAPTURE_VERSION = 1;
/** About 30 years. It keeps every timestamp within what a date can hold. */
const MAX_MS = 1e12;
const FRAME_HEX = new RegExp(`^[0-9a-f]{${2 * FRAME_BYTES}}$`, 'i');

export const LABELS = ['nobody_here', 'someone_here'] as const;
export type Label = (typeof LABELS)[number];

export interface CaptureHeader extends Recipe {
  /** The time of day at which `ms` is 0, in ISO 8601. */
  startedAt?: string;
  /** What a user said was true, from a time to the last frame. */
  label?: Label;
  labelFromMs?: number;
  settings?: SensorConfig;
  snapshot?: Snapshot;
}

/** Of the settings, it holds only the keys that have changed. */
export type CapturedInputs = Omit<Inputs, 'settings'> & { settings?: object };

export interface CapturedFrame<T = Inputs> {
  ms: number;
  bytes: Buffer;
  /** What happened between the frame before and this one. */
  inputs?: T;
}

/** A line that is not what the format asks for. */
export class CaptureError extends Error {}

/** The first line of a capture, with its line end. */
export function headerLine(header: CaptureHeader): string {
  return `${JSON.stringify({ capture: CAPTURE_VERSION, ...header })}\n`;
}

/** The line of one frame, with its line end. */
export function frameLine(ms: number, bytes: Buffer, inputs?: CapturedInputs): string {
  return `${JSON.stringify({ ms: round(ms, 10), frame: bytes.toString('hex'), inputs })}\n`;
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

function parseRecipe(fields: unknown): Recipe {
  if (!isMapping(fields)) throw new CaptureError('"start" must be an object');
  const recipe: Recipe = {
    distanceMode: wordIn(fields, 'distanceMode', DISTANCE_MODES),
    timingBudgetMs: numberIn(fields, 'timingBudgetMs', TIMING_BUDGET_MS.min, TIMING_BUDGET_MS.max),
    fastOsc: numberIn(fields, 'fastOsc', 0x1000, 0xffff),
    offsetMm: numberIn(fields, 'offsetMm', -1024, 1024),
  };
  if (fields.tuning !== undefined) recipe.tuning = parseTuning(fields.tuning);
  if (fields.smudgeCorrection !== undefined) recipe.smudgeCorrection = wordIn(fields, 'smudgeCorrection', SMUDGE_MODES);
  if (isCalibration(fields.calibration)) recipe.calibration = fields.calibration;
  else if (fields.calibration !== undefined) throw new CaptureError('"calibration" is damaged');
  return recipe;
}

/** Reads settings by the rules of the configuration file, but passes over keys that a later release may have added. */
function parseSettings(changed: unknown, before?: SensorConfig): SensorConfig {
  if (!isMapping(changed)) throw new CaptureError('"settings" must be an object');
  const faults: Fault[] = [];
  const known = Object.entries(changed).filter(([key]) => Object.hasOwn(SENSOR, key));
  const settings = readSection(SENSOR, { ...before, ...Object.fromEntries(known) }, [], faults);
  const [fault] = faults.length > 0 ? faults : [...bandFaults(settings, []), ...levelFaults(settings, [])];
  if (fault) throw new CaptureError(`in "settings", ${pathText(fault.path)} ${fault.message.replace(/\.$/, '')}`);
  return settings;
}

const isRun = (run: unknown): run is Snapshot['run'] =>
  isMapping(run) &&
  Number.isInteger(run.unsettled) &&
  Math.abs(run.unsettled as number) <= UNSETTLED_FRAMES &&
  isRangingSnapshot(run.ranging) &&
  isGaugeSnapshot(run.gauge);

function parseSnapshot(value: unknown): Snapshot {
  if (isMapping(value)) {
    const { background, run } = value;
    if ((background === undefined || isStoredBackground(background)) && (run === undefined || isRun(run))) return value;
  }
  throw new CaptureError('"snapshot" is damaged, or from a newer tof2mqtt');
}

function parseInputs(value: unknown, before?: SensorConfig): Inputs {
  if (!isMapping(value)) throw new CaptureError('"inputs" must be an object');
  const { reload, settings, commands, start, resume } = value;
  const inputs: Inputs = {};
  if (settings !== undefined) inputs.settings = parseSettings(settings, before);
  if (Array.isArray(commands) && commands.every((each) => COMMANDS.includes(each as Command))) {
    inputs.commands = commands as Command[];
  } else if (commands !== undefined) throw new CaptureError(`"commands" must be a list of ${COMMANDS.join(', ')}`);
  if (start !== undefined) inputs.start = parseRecipe(start);
  if (reload === true) inputs.reload = true;
  if (resume === true) inputs.resume = true;
  return inputs;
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
  const header: CaptureHeader = parseRecipe(fields);
  if (fields.startedAt !== undefined) header.startedAt = parseTime(fields.startedAt);
  if (fields.label !== undefined) header.label = wordIn(fields, 'label', LABELS);
  if (fields.labelFromMs !== undefined) header.labelFromMs = numberIn(fields, 'labelFromMs', 0, MAX_MS);
  if (fields.settings !== undefined) header.settings = parseSettings(fields.settings);
  if (fields.snapshot !== undefined) header.snapshot = parseSnapshot(fields.snapshot);
  return header;
}

/** `settings` are those in force before it. */
export function parseFrame(line: string, settings?: SensorConfig): CapturedFrame {
  const fields = fieldsOf(line);
  if (!fields) throw new CaptureError('cut short or damaged: not a JSON object');
  if (typeof fields.frame !== 'string' || !FRAME_HEX.test(fields.frame)) {
    throw new CaptureError(`"frame" must be ${FRAME_BYTES} bytes in hex`);
  }
  const frame = { ms: numberIn(fields, 'ms', 0, MAX_MS), bytes: Buffer.from(fields.frame, 'hex') };
  return fields.inputs === undefined ? frame : { ...frame, inputs: parseInputs(fields.inputs, settings) };
}
