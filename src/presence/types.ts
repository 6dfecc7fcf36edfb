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
 * What is in view is `moving` or `breathing`; or it came and `stayed`; or only its `shadow` shows; or it is probably a
 * thing, and is `held` for now; or a user `told` us; or nothing is in view and the off delay runs, which is `leaving`.
 */
export const REASONS = ['moving', 'breathing', 'stayed', 'shadow', 'held', 'told', 'leaving'] as const;
export type Reason = (typeof REASONS)[number];

/** One piece of evidence, in plain words, and what it adds to the logarithm of the odds that a body is alive. */
export interface Cue {
  name: string;
  weight: number;
}

/** A body at rest, and why it is taken for a person or a thing. */
export interface Verdict {
  distanceMm: number;
  reason: Reason;
  /** The probability. */
  alive: number;
  /** The weightiest first. */
  cues: readonly Cue[];
}

export interface Presence {
  /** With the delays applied. Undefined after a restart, until it is decided. */
  present: boolean | undefined;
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
  /** Nearest first. Empty while anything moves. */
  bodies: readonly Verdict[];
  /** Whether each zone is occupied, in the order of the options. */
  zones: readonly (boolean | undefined)[];
  tracks: readonly Track[];
  /** What happened in this frame. */
  events: readonly PresenceEvent[];
  /** The first background is still being learned. */
  learning: boolean;
}
