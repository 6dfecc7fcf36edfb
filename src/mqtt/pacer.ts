import { DEFAULT_PACING, type SensorConfig } from '../config/sensor-schema.ts';
import type { Reading } from '../daemon/sensor.ts';
import { isValid, type RangedObject } from '../ranging/types.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';

type Pacing = Pick<SensorConfig, 'publish_interval_s' | 'publish_change_mm'>;

const HEARTBEAT_MS = 60_000;
/** At the default change. Two readings of a still object differ by five sigmas about once in 2,500. */
const Deadband = { Sigmas: 5, NearestMm: 100, SpeedMmS: 200, BreathsPerMin: 1 } as const;
/** An object with a greater sigma is at the edge of reach, and may come and go while nothing happens. */
const FAINT_SIGMA_MM = 12;
/** So many changes of count by faint objects go out at once. After that, one must last to go out. */
const Flicker = { Burst: 4, IntervalMs: 60_000, LastingMs: 5000 } as const;
/** A faint object that is gone for less than this was never gone. */
const BLINK_MS = 500;

const isFaint = ({ sigmaMm }: RangedObject): boolean => sigmaMm > FAINT_SIGMA_MM;

function countOf(objects: readonly RangedObject[], test: (object: RangedObject) => boolean): number {
  let count = 0;
  for (const object of objects) if (test(object)) count++;
  return count;
}

function differ<T>(one: readonly T[], other: readonly T[]): boolean {
  for (let index = 0; index < one.length; index++) if (one[index] !== other[index]) return true;
  return false;
}

/** A value, and since when it has been that. */
class Lasting {
  value = 0;
  private since = 0;

  update(value: number, ms: number): number {
    if (value !== this.value) [this.value, this.since] = [value, ms];
    return ms - this.since;
  }
}

/** Decides which readings are published, so that a still scene costs Home Assistant's recorder almost nothing. */
export class Pacer {
  private sent: Reading | undefined;
  private sentValid: RangedObject[] = [];
  private sentDoubtful = 0;
  private readonly valid = new Lasting();
  private readonly doubtful = new Lasting();
  private doubtfulLasts = false;
  private crosstalkChanged = false;
  /** By how much the last paced reading overshot its interval. */
  private lateMs = 0;
  private readonly flickers: TokenBucket;

  constructor(clock: Clock) {
    this.flickers = new TokenBucket(clock, Flicker.Burst, Flicker.IntervalMs);
  }

  /** Whether objects that are not valid have been there long enough to be worth showing. */
  get showsDoubtful(): boolean {
    return this.doubtfulLasts;
  }

  /** Must see every reading. `nudged` says that a diagnostic has changed. */
  isDue(reading: Reading, pacing: Pacing, nudged: boolean): boolean {
    const { ms, presence, measurement } = reading;
    const valid = countOf(measurement.objects, isValid);
    const validLastedMs = this.valid.update(valid, ms);
    this.doubtfulLasts = this.doubtful.update(measurement.objects.length - valid, ms) >= Flicker.LastingMs;
    this.crosstalkChanged ||= measurement.crosstalkChanged;

    const { sent } = this;
    const { publish_interval_s: intervalS, publish_change_mm: changeMm } = pacing;
    const intervalMs = 1000 * intervalS;
    if (!sent || ms - sent.ms >= Math.max(HEARTBEAT_MS, intervalMs)) return true;
    if (presence.present !== sent.presence.present || differ(presence.zones, sent.presence.zones)) {
      this.flickers.refill();
      return true;
    }
    const gainsLevel = sent.level?.reason === 'starting' && reading.level?.reason !== 'starting';
    if (gainsLevel || presence.learning !== sent.presence.learning) return true;
    const countChanged = valid !== this.sentValid.length;
    // Whoever asks for fewer messages does not want one each time that a sitter splits into two objects.
    const slowed = intervalS > DEFAULT_PACING.intervalS || changeMm > DEFAULT_PACING.changeMm;
    if (countChanged && !slowed) {
      const faint = this.sentValid.some(isFaint) || measurement.objects.some((each) => isValid(each) && isFaint(each));
      const blinks = valid < this.sentValid.length && validLastedMs < BLINK_MS && this.sentValid.some(isFaint);
      if (!faint || validLastedMs >= Flicker.LastingMs || (!blinks && this.flickers.take())) return true;
    }
    const lateMs = ms - sent.ms + this.lateMs - intervalMs;
    if (lateMs < 0) return false;
    const countLasts = countChanged && validLastedMs >= Flicker.LastingMs;
    const doubtfulChanged = this.doubtfulLasts && this.doubtful.value !== this.sentDoubtful;
    const due =
      nudged || this.crosstalkChanged || countLasts || doubtfulChanged || this.hasMoved(reading, sent, changeMm);
    // A short interval is only a few frames, so waiting for the next frame each time would cost much of the rate.
    if (due) this.lateMs = intervalS < DEFAULT_PACING.intervalS && lateMs < intervalMs ? lateMs : 0;
    return due;
  }

  noteSent(reading: Reading | undefined): void {
    this.sent = reading;
    this.sentValid = reading?.measurement.objects.filter(isValid) ?? [];
    this.sentDoubtful = this.doubtfulLasts ? this.doubtful.value : 0;
    this.crosstalkChanged = false;
  }

  /** Whether a firm object, or any object while none comes or goes, is no longer where or what it was. */
  private hasMoved({ measurement, presence, level }: Reading, sent: Reading, changeMm: number): boolean {
    if ((presence.nearestMm === undefined) !== (sent.presence.nearestMm === undefined)) return true;
    if (level?.percent !== sent.level?.percent || level?.reason !== sent.level?.reason) return true;
    if (presence.reason !== sent.presence.reason || presence.motion !== sent.presence.motion) return true;
    const [rate = Infinity, sentRate = Infinity] = [presence.breathsPerMin, sent.presence.breathsPerMin];
    if (Math.abs(rate - sentRate) >= Deadband.BreathsPerMin) return true;
    const scale = changeMm / DEFAULT_PACING.changeMm;
    const nearestBandMm = Math.max(changeMm, Math.min(scale, 1) * Deadband.NearestMm);
    if (Math.abs((presence.nearestMm ?? 0) - (sent.presence.nearestMm ?? 0)) > nearestBandMm) return true;
    const sameCount = this.valid.value === this.sentValid.length;
    const shifted = measurement.objects.some((object) => {
      if (!isValid(object) || (!sameCount && isFaint(object))) return false;
      const deadbandMm = Math.max(changeMm, Math.min(scale, 1) * Deadband.Sigmas * object.sigmaMm);
      return this.sentValid.every(({ distanceMm }) => Math.abs(distanceMm - object.distanceMm) > deadbandMm);
    });
    const stopped = sent.presence.tracks.some(
      ({ id, speedMmS, background }) =>
        !background &&
        Math.abs(speedMmS - (presence.tracks.find((track) => track.id === id)?.speedMmS ?? speedMmS)) >
          Math.max(scale, 1) * Deadband.SpeedMmS,
    );
    return shifted || stopped;
  }
}
