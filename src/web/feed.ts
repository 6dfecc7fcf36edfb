import type { ServerResponse } from 'node:http';
import { every, type Cancel, type Clock } from '../time/clock.ts';
import { begin, HttpError } from './http.ts';
import { Limits } from './limits.ts';
import type { Snapshots } from './snapshots.ts';

export const SNAPSHOT_MS = 100;

/** Sends snapshots as server-sent events. Each is complete, so a slow viewer simply misses some. */
export class Feed {
  /** Each with the time at which it last took a snapshot. */
  private readonly viewers = new Map<ServerResponse, number>();
  private running: Cancel[] = [];

  constructor(
    private readonly snapshots: Snapshots,
    private readonly clock: Clock,
  ) {}

  add(viewer: ServerResponse): void {
    // One that left while the routes were being loaded has had its `close` already.
    if (viewer.destroyed) return;
    if (this.viewers.size >= Limits.Viewers) {
      throw new HttpError(503, `${Limits.Viewers} viewers are watching, which is the limit`, { 'Retry-After': '5' });
    }
    if (this.viewers.size === 0) {
      this.running = [this.snapshots.watch(), every(this.clock, SNAPSHOT_MS, () => this.broadcast())];
    }
    this.viewers.set(viewer, this.clock.now());
    viewer.on('close', () => this.remove(viewer));
    // nginx would hold the events back.
    viewer.setHeader('X-Accel-Buffering', 'no');
    begin(viewer, 200, 'text/event-stream').write(this.event());
  }

  private remove(viewer: ServerResponse): void {
    if (this.viewers.delete(viewer) && this.viewers.size === 0) for (const cancel of this.running) cancel();
  }

  private event(): string {
    return `data: ${JSON.stringify(this.snapshots.take())}\n\n`;
  }

  private broadcast(): void {
    const now = this.clock.now();
    let event: string | undefined;
    for (const [viewer, servedAt] of this.viewers) {
      if (!viewer.writableNeedDrain) {
        viewer.write((event ??= this.event()));
        this.viewers.set(viewer, now);
      } else if (now - servedAt > Limits.StallMs) {
        viewer.destroy();
        this.remove(viewer);
      }
    }
  }
}
