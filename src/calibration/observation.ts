import { Ranger } from '../ranging/ranger.ts';
import { DEFAULT_TUNING, type Corrections, type RangedObject, type RangingSetup } from '../ranging/types.ts';
import type { Frame } from '../vl53l3cx/frame.ts';

/** The first frames of a run, in which the ranger is still finding its feet. */
export const SETTLING_FRAMES = 12;

/** What one run of frames shows of the target and the window. */
export interface Observation {
  /** The share of frames that show a target. */
  seen: number;
  /** The mean over those frames. NaN, like the other figures of the target, if there are none. */
  distanceMm: number;
  /** How much that distance varies. */
  spreadMm: number;
  signalMcps: number;
  /** Timing A reads this much too far, and timing B as much too near. */
  skewMm: number;
  ambientKcpsPerSpad: number;
  crosstalkKcpsPerSpad: number;
  /** Where the window's pulse appears with the factory offset. */
  windowMm: readonly [number, number];
}

export const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

/** The brightest object that both timings have seen, even if a wrong offset puts it below zero. */
function targetAmong(objects: readonly RangedObject[]): RangedObject[] {
  const placed = objects.filter(({ status }) => ['valid', 'merged_pulse', 'invalid'].includes(status));
  return placed.sort((a, b) => b.signalMcps - a.signalMcps).slice(0, 1);
}

export function observe(frames: readonly Frame[], setup: RangingSetup, corrections: Corrections): Observation {
  const ranger = new Ranger(setup, DEFAULT_TUNING, corrections);
  const measurements = frames.map((frame) => ranger.measure(frame)).slice(SETTLING_FRAMES);
  const targets = measurements.flatMap(({ objects }) => targetAmong(objects));
  const distanceMm = mean(targets.map((target) => target.distanceMm));
  return {
    skewMm: ranger.skewMm,
    windowMm: ranger.crosstalk.distanceMm,
    seen: targets.length / measurements.length,
    distanceMm,
    spreadMm: Math.sqrt(mean(targets.map((target) => (target.distanceMm - distanceMm) ** 2))),
    signalMcps: mean(targets.map((target) => target.signalMcps)),
    ambientKcpsPerSpad: mean(measurements.map((each) => (1000 * each.ambientMcps) / (each.effectiveSpads || 1))),
    crosstalkKcpsPerSpad: mean(measurements.slice(measurements.length >> 1).map((each) => each.crosstalkKcpsPerSpad)),
  };
}
