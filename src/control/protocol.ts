import type { Calibration } from '../calibration/calibration.ts';
import type { Step } from '../calibration/steps.ts';
import type { CalibrationReport } from '../calibration/calibrator.ts';

export interface SensorStatus {
  name: string;
  online: boolean;
  fault?: string;
  /** It has an interrupt pin, but no interrupts come. */
  deadInterrupt: boolean;
  /** What its window sends back, for each SPAD, while it ranges. */
  windowKcps?: number;
  /** The chip's id, as in the table of models. */
  modelId?: string;
}

export interface SensorInfo {
  name: string;
  uid: string;
  factoryOffsetMm: number;
  calibration: Calibration;
  calibrationDistanceMm: number;
}

/** As `status --json` prints it. The rest of each entry is the payload of its `state` topic. */
export interface Readings {
  version: string;
  bridge_id: string;
  broker_connected: boolean;
  sensors: ({ name: string; online: boolean } & Record<string, unknown>)[];
  doorways: { name: string; count: number }[];
  rooms: { name: string; count: number }[];
}

export interface SavedState {
  bridgeId: string;
  /** `fault` says why a file could not be read. */
  files: { name: string; text: string; fault?: string }[];
}

/** A change of presence whose clip is in memory. */
export interface Clip {
  sensor: string;
  id: number;
  file: string;
}

/** What the commands can ask of whoever owns the sensors: the arguments, the updates on the way, and the result. */
export interface Operations {
  status: { args: object; update: never; result: { alive: boolean; sensors: SensorStatus[] } };
  readings: { args: object; update: never; result: Readings };
  log: { args: object; update: never; result: string[] };
  clips: { args: object; update: never; result: Clip[] };
  /** Null if it has made way for a newer one. */
  clip: { args: { sensor: string; id: number }; update: never; result: string | null };
  state: { args: object; update: never; result: SavedState };
  /** The update says that the daemon has let go of its files. When the call ends, it reads them again and starts. */
  pause: { args: object; update: 'paused'; result: never };
  info: { args: { sensor: string }; update: never; result: SensorInfo };
  calibrate: { args: { sensor: string; step: Step; distanceMm?: number }; update: number; result: CalibrationReport };
  replace: { args: { sensor: string; calibration?: Calibration }; update: never; result: CalibrationReport };
  /** The updates are the lines of a capture. */
  record: { args: { sensor: string }; update: string; result: never };
}

export type Operation = keyof Operations;

export interface Call<K extends Operation> {
  onUpdate?: (update: Operations[K]['update']) => void;
  /** Makes the call reject with the signal's reason. */
  signal?: AbortSignal;
}

/** The running daemon, or a bridge that a command has started for itself. */
export type Owner = <K extends Operation>(
  operation: K,
  args: Operations[K]['args'],
  call?: Call<K>,
) => Promise<Operations[K]['result']>;
