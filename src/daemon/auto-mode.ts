import type { DistanceMode } from '../vl53l3cx/settings.ts';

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
