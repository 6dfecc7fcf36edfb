import type { Label } from '../capture/format.ts';
import type { PresenceDetector } from '../presence/detector.ts';
import type { Log } from '../text/log.ts';
import { messageOf } from '../text/quote.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import type { State } from './state.ts';

/** A few changes are stored at once, and a room that keeps changing once in an interval. */
const BackgroundWrites = { Burst: 4, IntervalMs: 10 * 60_000 } as const;
const ClipWrites = { Burst: 5, IntervalMs: 60_000 } as const;

/** Stores one sensor's background and labelled clips, at rates that spare the SD card. */
export class SensorStore {
  private readonly backgroundWrites: TokenBucket;
  private readonly clipWrites: TokenBucket;
  private storedRevision: number;

  constructor(
    private readonly slug: string,
    private readonly detector: PresenceDetector,
    private readonly parts: { state: State; clock: Clock; log: Log },
  ) {
    this.storedRevision = detector.backgroundRevision;
    this.backgroundWrites = new TokenBucket(parts.clock, BackgroundWrites.Burst, BackgroundWrites.IntervalMs);
    this.clipWrites = new TokenBucket(parts.clock, ClipWrites.Burst, ClipWrites.IntervalMs);
  }

  saveBackground(): void {
    this.storedRevision = this.detector.backgroundRevision;
    const { background } = this.detector;
    if (background) this.parts.state.backgrounds.set(this.slug, background);
  }

  saveBackgroundIfDue(): void {
    if (this.detector.backgroundRevision !== this.storedRevision && this.backgroundWrites.take()) this.saveBackground();
  }

  /** What a user asks for is stored as soon as it is learned, however much was stored before. */
  expectBackground(): void {
    this.backgroundWrites.refill();
  }

  /** `clips` gives each one's text by its kind, and is called only if they are to be stored. */
  saveClips(label: Label, clips: () => Record<string, string | undefined>): void {
    const { state, log } = this.parts;
    const warn = (error: unknown): void => log.warn(`a clip cannot be stored: ${messageOf(error)}`);
    if (!this.clipWrites.take()) return;
    for (const [kind, text] of Object.entries(clips())) {
      if (text) state.clips.add(`${this.slug}-${label}-${kind}`, text).catch(warn);
    }
  }
}
