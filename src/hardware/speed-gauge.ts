const CLOCKS_PER_BYTE = 9;
/** 100 and 400 kHz, and what an idle core clock leaves of them on a Pi 3 or Zero 2, and on a Pi 4. */
const USUAL_HZ = [40_000, 62_500, 100_000, 160_000, 250_000, 400_000];
const Scatter = { Ms: 1, Share: 0.03 } as const;

export const wireMs = (bytes: number, hz: number): number => (bytes * CLOCKS_PER_BYTE * 1000) / hz;

/**
 * Tells a bus's speed from transfers that had it to themselves. A busy machine can only make one slower, so the fastest
 * of each length counts. What a transfer costs beside its bytes drops out between the longest and the shortest.
 */
export class SpeedGauge {
  private readonly fastestMs = new Map<number, number>();

  note(bytes: number, ms: number): void {
    this.fastestMs.set(bytes, Math.min(ms, this.fastestMs.get(bytes) ?? ms));
  }

  /** Infinity if longer transfers take no longer. */
  get hz(): number {
    const lengths = [...this.fastestMs.keys()];
    const bytes = Math.max(...lengths) - Math.min(...lengths);
    const ms = (this.fastestMs.get(Math.max(...lengths)) ?? 0) - Math.min(...this.fastestMs.values());
    if (ms <= 0) return Infinity;
    const missMs = (hz: number): number => Math.abs(wireMs(bytes, hz) - ms);
    const nearest = USUAL_HZ.reduce((best, hz) => (missMs(hz) < missMs(best) ? hz : best));
    return missMs(nearest) <= Scatter.Ms + Scatter.Share * ms ? nearest : wireMs(bytes, 1) / ms;
  }
}
