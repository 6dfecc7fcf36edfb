import { messageOf } from '../text/quote.ts';
import type { Cancel, Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import { afterWaking, LOOK_MS } from '../time/waking.ts';
import type { Log } from '../text/log.ts';

const GRACE_MS = 1000;
/** Many sensors on a slow bus take a while to boot. */
const STARTING_MS = 15_000;
const Warnings = { Burst: 20, IntervalMs: 60_000 } as const;

/**
 * Whether a sensor is online. It goes by time, so a loop that is stuck in a hung bus counts as offline too, but only by
 * the time in which this process ran.
 */
export class Health {
  online = false;
  /** Why it is offline. */
  fault: string | undefined;
  private lastFailure: string | undefined;
  private goodAt: number;
  /** For how long a reading has been overdue while this process ran. */
  private overdueMs = 0;
  private cancelCount: Cancel | undefined;
  private announced = false;
  private readonly warnings: TokenBucket;

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
    private readonly onChange: () => void,
  ) {
    this.goodAt = clock.now();
    this.warnings = new TokenBucket(clock, Warnings.Burst, Warnings.IntervalMs);
  }

  good(describe: () => string): void {
    this.reset();
    if (this.online && this.lastFailure) this.report('warn', `recovered from: ${this.lastFailure}`);
    this.lastFailure = undefined;
    if (this.online) return;
    [this.online, this.fault] = [true, undefined];
    if (this.announced) this.log.info(`online: ${describe()}`);
    else this.report('info', `online: ${describe()}`);
    this.announced = false;
    this.onChange();
  }

  /** A frame that gives no reading yet. It shows that a restart is getting on, unless a failure caused that. */
  progressed(): void {
    if (this.online && !this.lastFailure) this.reset();
  }

  failed(error: unknown): void {
    this.lastFailure = messageOf(error);
    this.log.debug(this.lastFailure);
  }

  /** To be called every `LOOK_MS`. `expectedMs` is the longest that a healthy sensor can take over a reading. */
  check(expectedMs: number): void {
    const starting = !this.online && !this.fault && !this.lastFailure;
    if (this.clock.now() - this.goodAt <= expectedMs) return;
    if (this.overdueMs < (starting ? STARTING_MS : GRACE_MS)) return this.countOverdue();
    const fault = this.lastFailure ?? 'no frames come. The I2C bus may be stuck';
    if (fault === this.fault) return;
    [this.online, this.fault] = [false, fault];
    this.announced = this.report('error', `offline: ${fault}`) || this.announced;
    this.onChange();
  }

  /** The time until the next look counts once the process has run for most of it. */
  private countOverdue(): void {
    this.cancelCount ??= afterWaking(this.clock, 0.8 * LOOK_MS, () => {
      this.overdueMs += LOOK_MS;
      this.cancelCount = undefined;
    });
  }

  private reset(): void {
    this.cancelCount?.();
    this.cancelCount = undefined;
    this.goodAt = this.clock.now();
    this.overdueMs = 0;
  }

  /** A fault that keeps coming back is logged in full only so often, to spare the SD card. */
  private report(level: keyof Log, message: string): boolean {
    const allowed = this.warnings.take();
    this.log[allowed ? level : 'debug'](message);
    return allowed;
  }
}
