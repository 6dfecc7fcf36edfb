import type { Calibration } from '../calibration/calibration.ts';
import type { Step } from '../calibration/steps.ts';
import type { CalibrationReport } from '../daemon/calibrator.ts';

export interface SensorStatus {
  name: string;
  online: boolean;
  fault?: string;
  /** It has an interrupt pin, but no interrupts come. */
  deadInterrupt: boolean;
  /** What its window sends back, for each SPAD, while it ranges. */
  windowKcps?: number;
}

export interface SensorInfo {
  name: string;
  uid: string;
  factoryOffsetMm: number;
  calibration: Calibration;
  calibrationDistanceMm: number;
}

/** What the commands can ask of whoever owns the sensors: the arguments, the updates on the way, and the result. */
export interface Operations {
  status: { args: object; update: never; result: { alive: boolean; sensors: SensorStatus[] } };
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
