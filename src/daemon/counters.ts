/** What has happened to one sensor since the daemon started. */
export interface Counters {
  frames: number;
  /** Gaps in the stream count. */
  missedFrames: number;
  /** Frames whose stream count or hold id was not the expected one. Real chips may do that, so they are used. */
  syncMismatches: number;
  /** Transfers that failed or brought nonsense, and were tried again. */
  retries: number;
  /** Restarts of ranging and power cycles after a fault. */
  recoveries: number;
}

export const noCounts = (): Counters => ({ frames: 0, missedFrames: 0, syncMismatches: 0, retries: 0, recoveries: 0 });
