import type { PresenceChange } from '../capture/recorder.ts';
import { LEVEL_REASONS, type Level, type LevelReason } from '../level/level.ts';
import { coveredText, type WindowMonitor } from '../ranging/window.ts';
import type { Log } from '../text/log.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';

/** A level that keeps coming and going is logged only so often, to spare the SD card. */
const LevelWarnings = { Burst: 10, IntervalMs: 10 * 60_000 } as const;

/** Tells the log of what has changed in one sensor's readings. */
export class ReadingLog {
  private covered = false;
  private levelReason: LevelReason | null = null;
  private readonly levelWarnings: TokenBucket;

  constructor(
    private readonly log: Log,
    clock: Clock,
  ) {
    this.levelWarnings = new TokenBucket(clock, LevelWarnings.Burst, LevelWarnings.IntervalMs);
  }

  presence({ present, reason, distanceMm }: PresenceChange): void {
    const where = distanceMm === null ? '' : `${present ? '' : ', last seen'} at ${distanceMm} mm`;
    this.log.verbose(`presence is ${present ? 'on' : 'off'}: ${reason ?? 'nobody is in view'}${where}`);
  }

  level({ reason }: Level): void {
    if (reason === this.levelReason || reason === 'starting' || !this.levelWarnings.take()) return;
    this.levelReason = reason;
    if (reason) this.log.warn(`it has no level: ${LEVEL_REASONS[reason]}`);
    else this.log.info('its level is back');
  }

  /** True if it has changed. */
  window({ covered, kcps }: WindowMonitor): boolean {
    if (covered === this.covered) return false;
    this.covered = covered;
    if (covered) this.log.warn(coveredText(kcps));
    else this.log.info('its window is clear again');
    return true;
  }
}
