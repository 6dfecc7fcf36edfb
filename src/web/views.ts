// What the daemon tells the page. Both compile this file, so it imports nothing that needs Node or a browser.

export interface BandView {
  min_mm: number;
  max_mm: number;
}

export interface ZoneView extends BandView {
  name: string;
  slug: string;
  occupied: boolean | null;
}

export interface ObjectView {
  distance_mm: number;
  sigma_mm: number;
  signal_mcps: number;
  status: string;
  /** `doubtful` is not valid, or not followed for long enough to be judged. */
  kind: 'foreground' | 'background' | 'ignored' | 'doubtful';
}

export interface HistogramView {
  /** The middle of each bin, evenly spaced. A return from beyond the last one wraps around to the start. */
  mm: number[];
  mcps: number[];
}

/** The empty room, on the histogram's axis. */
export interface LearnedView {
  mm: number[];
  background_mcps: number[];
  /** Negative where something casts a shadow. */
  difference_mcps: number[];
}

export interface ReadingView {
  presence: boolean;
  /** Why presence is on. */
  reason: 'moving' | 'breathing' | 'stayed' | 'held' | 'leaving' | null;
  motion: boolean;
  breaths_per_min: number | null;
  presence_distance_mm: number | null;
  learning_background: boolean;
  window_covered: boolean;
  ambient_mcps: number;
  crosstalk_kcps: number;
  objects: ObjectView[];
  histogram: HistogramView;
  /** Null until there is a background. */
  learned: LearnedView | null;
}

export interface CalibrationView {
  result: 'none' | 'running' | 'ok' | 'warning' | 'failed';
  message: string;
  /** From 0 to 1, while it runs and once it is known. */
  progress: number | null;
  /** The usual distance of the target. */
  distance_mm: number;
  /** The keys of the calibration in force. */
  in_force: string[];
}

export interface HealthView {
  fault: string | null;
  polled: boolean;
  frames: number;
  missed_frames: number;
  retries: number;
  recoveries: number;
}

export interface SensorView {
  name: string;
  slug: string;
  state: 'starting' | 'ranging' | 'calibrating' | 'off' | 'offline';
  distance_mode: string;
  timing_budget_ms: number;
  /** Null unless it is ranging. */
  reading: ReadingView | null;
  background_mm: number[];
  zones: ZoneView[];
  ignore: BandView[];
  calibration: CalibrationView;
  health: HealthView;
}

export interface SettingView {
  /** As it follows `set/`. */
  path: string;
  label: string;
  doc: string;
  advanced: boolean;
  /** The name of the zone that it belongs to. */
  zone: string | null;
  /** For a value that is a mapping, that of each of its parts. */
  control:
    | { kind: 'number'; min: number; max: number; step: number; unit?: string }
    | { kind: 'select'; options: readonly string[] }
    | { kind: 'switch' };
  value: boolean | number | string | Record<string, number>;
}

export interface CountView {
  name: string;
  slug: string;
  count: number;
}

export interface DoorwayView extends CountView {
  entered: number;
  left: number;
}

export interface Snapshot {
  /** Monotonic, from the daemon's start. */
  uptime_ms: number;
  bridge_id: string;
  version: string;
  broker_connected: boolean;
  sensors: SensorView[];
  doorways: DoorwayView[];
  rooms: CountView[];
}
