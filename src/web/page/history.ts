import type { ObjectView, SensorView } from '../views.ts';

export const HISTORY_MS = 60_000;
const RATE_MS = 3000;

export interface Sample {
  ms: number;
  frames: number;
  presence: boolean;
  objects: ObjectView[];
}

/** One sensor's last minute. The page keeps it, so that the daemon need not. */
export class History {
  samples: Sample[] = [];

  add({ reading, health }: SensorView, ms: number): void {
    const restarted = ms < (this.samples.at(-1)?.ms ?? 0);
    this.samples = restarted ? [] : this.samples.filter((sample) => sample.ms < ms && sample.ms >= ms - HISTORY_MS);
    const objects = reading?.objects.filter(({ kind }) => kind !== 'doubtful') ?? [];
    this.samples.push({ ms, frames: health.frames, presence: reading?.presence ?? false, objects });
  }

  get furthestMm(): number {
    return Math.max(0, ...this.samples.map(({ objects }) => objects.at(-1)?.distance_mm ?? 0));
  }

  get frameRateHz(): number | undefined {
    const last = this.samples.at(-1);
    const first = last && this.samples.find(({ ms }) => ms >= last.ms - RATE_MS);
    if (!first || last.ms - first.ms < RATE_MS / 3) return undefined;
    return ((last.frames - first.frames) * 1000) / (last.ms - first.ms);
  }
}
