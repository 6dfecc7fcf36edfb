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
  /** Whether its distance can be trusted. More than one status is. */
  valid: boolean;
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

export type ReasonView = 'moving' | 'breathing' | 'stayed' | 'shadow' | 'held' | 'told' | 'leaving';

/** A body at rest, and why it is taken for a person or a thing. */
export interface BodyView {
  distance_mm: number;
  reason: ReasonView;
  /** The probability. */
  alive: number;
  /** The weightiest first. A positive weight speaks for a person. */
  cues: { name: string; weight: number }[];
}

/** Either the percent or the reason is null. */
export interface LevelView {
  percent: number | null;
  litres: number | null;
  surface_mm: number | null;
  reason: string | null;
  /** The reason in words. */
  message: string | null;
}

export interface ReadingView {
  /** Null until it is decided, after a restart. */
  presence: boolean | null;
  /** Why presence is on. */
  reason: ReasonView | null;
  bodies: BodyView[];
  /** Null unless the sensor has a tank. */
  level: LevelView | null;
  /** Whether someone is in its beam. Null unless it watches a doorway, and while the beam is being learned. */
  blocked: boolean | null;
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

/** A change of presence. */
export interface ChangeView {
  id: number;
  uptime_ms: number;
  presence: boolean;
  reason: ReasonView | null;
  distance_mm: number | null;
}

export type UseView = 'presence' | 'door' | 'tank' | 'parking' | 'distance';

/** As the `settings` topic carries them. */
export interface SettingsView extends Record<string, unknown> {
  use: UseView | null;
  level?: { empty_mm: number; full_mm: number } | null;
  zones: Record<string, Record<string, unknown>>;
}

export interface SensorView {
  name: string;
  slug: string;
  settings: SettingsView;
  state: 'starting' | 'ranging' | 'calibrating' | 'off' | 'offline';
  distance_mode: string;
  timing_budget_ms: number;
  /** Null unless it is ranging. */
  reading: ReadingView | null;
  background_mm: number[];
  zones: ZoneView[];
  ignore: BandView[];
  /** Oldest first. */
  changes: ChangeView[];
  calibration: CalibrationView;
  health: HealthView;
}

export interface CountView {
  name: string;
  slug: string;
  count: number;
}

/** Something that a doorway saw. */
export interface WalkView {
  id: number;
  uptime_ms: number;
  counted: boolean;
  message: string;
}

export interface DoorwayView extends CountView {
  entered: number;
  left: number;
  outer: string | null;
  inner: string | null;
  sensor: string | null;
  facing: string | null;
  /** The names of its sensors. */
  watchers: string[];
  /** The room whose count it shares. */
  room: string | null;
  /** Oldest first. */
  walks: WalkView[];
}

export interface RoomView extends CountView {
  inside_of: string[];
  outside_of: string[];
  sensors: string[];
  expire_after_s: number;
  /** The names of its sensors and those of its doorways. */
  watchers: string[];
  /** Its sensors that have presence, and so keep its count from 0. */
  seen_by: string[];
}

export interface Snapshot {
  /** Monotonic, from the daemon's start. */
  uptime_ms: number;
  bridge_id: string;
  version: string;
  broker_connected: boolean;
  /** Why some changes are not on disk, for as long as that is so. */
  storage_fault: string | null;
  sensors: SensorView[];
  doorways: DoorwayView[];
  rooms: RoomView[];
}

export interface OptionView {
  value: string;
  label: string;
  doc?: string;
}

/** One row of a form. */
export interface FieldView {
  key: string;
  label: string;
  doc: string;
  advanced?: boolean;
  /** It may be left empty. */
  optional?: boolean;
  control:
    | { kind: 'number'; min: number; max: number; step: number; range: string }
    | { kind: 'select' | 'radio'; options: OptionView[] }
    | { kind: 'switch' | 'text' };
}

/** The keys that can be changed while running. A key `roi/left` is one part of the mapping `roi`. */
export interface Fields extends Record<'sensor' | 'zone' | 'level' | 'doorway' | 'room', FieldView[]> {
  /** Each with the keys of the settings that its users are likely to want. */
  uses: (OptionView & { main: readonly string[] })[];
}
