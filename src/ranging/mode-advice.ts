import type { DistanceMode } from '../vl53l3cx/settings.ts';
import { isValid, type RangedObject, type RangingSetup } from './types.ts';

/** Ambient light in kcps per SPAD, and the farthest object. The way out of short mode is wider than the way in. */
const INTO_SHORT = { ambient: 25, mm: 1000 };
const OUT_OF_SHORT = { ambient: 15, mm: 1200 };
const PATIENCE_MS = 2000;

/**
 * Short mode exposes each bin for longer, which pays in strong light when everything in view is near. Otherwise medium
 * mode reaches furthest (UM2778 5.2). Seeing nothing counts as far, so that short mode is never a trap.
 */
export class ModeAdvice {
  mode: DistanceMode;
  private dissent = 0;
  private readonly patienceFrames: number;

  constructor({ distanceMode, timingBudgetMs }: RangingSetup) {
    this.mode = distanceMode === 'short' ? 'short' : 'medium';
    this.patienceFrames = PATIENCE_MS / timingBudgetMs;
  }

  update(ambientKcpsPerSpad: number, objects: RangedObject[]): void {
    const limits = this.mode === 'short' ? OUT_OF_SHORT : INTO_SHORT;
    const farthestMm = objects.findLast(isValid)?.distanceMm ?? Infinity;
    const best = ambientKcpsPerSpad > limits.ambient && farthestMm < limits.mm ? 'short' : 'medium';
    this.dissent = best === this.mode ? Math.max(0, this.dissent - 1) : this.dissent + 1;
    if (this.dissent < this.patienceFrames) return;
    this.mode = best;
    this.dissent = 0;
  }
}

const STEADY_MS = 3000;
const LEAST_STAY_MS = 30_000;

/** Follows the recommended distance mode. A change costs a restart and the frame history, so it is slow to make one. */
export class AutoMode {
  mode: DistanceMode = 'medium';
  private wanted: DistanceMode = this.mode;
  private wantedSince = 0;
  private changedAt = -Infinity;

  /** True if the mode has changed. */
  follow(recommended: DistanceMode, ms: number): boolean {
    if (recommended !== this.wanted) [this.wanted, this.wantedSince] = [recommended, ms];
    if (recommended === this.mode || ms - this.wantedSince < STEADY_MS) return false;
    if (ms - this.changedAt < LEAST_STAY_MS) return false;
    [this.mode, this.changedAt] = [recommended, ms];
    return true;
  }
}
