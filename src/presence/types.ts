export interface Band {
  minMm: number;
  maxMm: number;
}

export interface Delays {
  onDelayMs: number;
  offDelayMs: number;
}

export interface ZoneOptions extends Band, Delays {
  name: string;
  /** How far past an edge an object that is inside must go to be outside. */
  hysteresisMm: number;
}

export const STILL_OBJECTS = ['forget', 'hold'] as const;

/** The delays are those of the sensor as a whole. */
export interface PresenceOptions extends Delays {
  zones: readonly ZoneOptions[];
  /** Objects in these bands are never presence. */
  ignore: readonly Band[];
  /** A new object that stays perfectly still this long becomes background. 0 is never. */
  backgroundAfterMs: number;
  /** Whether a thing that is known to be no person becomes background at once, or waits for that time too. */
  stillObjects: (typeof STILL_OBJECTS)[number];
}

export interface Track {
  id: number;
  /** Smoothed. */
  distanceMm: number;
  /** Negative while it approaches. */
  speedMmS: number;
  background: boolean;
  /** Its place in the measurement's objects, or undefined while it is briefly unseen. */
  objectIndex: number | undefined;
}

export const EVENT_TYPES = ['zone_entered', 'zone_left', 'approaching', 'moving_away'] as const;

export interface PresenceEvent {
  type: (typeof EVENT_TYPES)[number];
  zone?: string;
  trackId?: number;
  distanceMm?: number;
  speedMmS?: number;
}

/**
 * What is in view is `moving` or `breathing`; or it came and `stayed`; or it is `held`, though whoever moved it was seen
 * to leave; or nothing is in view and the off delay runs, which is `leaving`.
 */
export type Reason = 'moving' | 'breathing' | 'stayed' | 'held' | 'leaving';

export interface Presence {
  /** With the delays applied. */
  present: boolean;
  /** Why it is on. */
  reason: Reason | undefined;
  /** Someone or something has moved by more than a breath in the last few seconds. */
  motion: boolean;
  /** Undefined unless it is sure. */
  breathsPerMin: number | undefined;
  /** The nearest object that is neither background nor ignored, with no delay. */
  nearestMm: number | undefined;
  /** Someone is in view. Sooner than `nearestMm`, and not proof against ghosts. */
  sighted: boolean;
  /** Whether each zone is occupied, in the order of the options. */
  zones: readonly boolean[];
  tracks: readonly Track[];
  /** What happened in this frame. */
  events: readonly PresenceEvent[];
  /** The first background is still being learned. */
  learning: boolean;
}
