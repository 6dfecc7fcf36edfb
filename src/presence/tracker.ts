import { isValid, type RangedObject } from '../ranging/types.ts';

const GATE_MM = 180;
/** How fast an object may depart from its predicted path. */
const GATE_MM_PER_MS = 2;
const MAX_GATE_MM = 900;
const STEADY_SMOOTHING_MS = 200;
const AGILE_SMOOTHING_MS = 30;
const SIGNAL_SMOOTHING_MS = 100;
const PEAK_MEMORY_MS = 1000;
/** Ranging can hold on to an object for some frames after its light has gone. */
const FADED_SHARE = 0.15;
const TRAVEL_MM = 150;
/** Ghosts last a frame or two. */
const CONFIRM_FRAMES = 3;
const CONFIRM_MS = 50;
const COAST_FRAMES = 3;
const COAST_MS = 250;
/** How long an id waits for its object, which a passer-by may hide. */
const KEEP_MS = 3000;

/** One object, followed from frame to frame. */
export class Trail {
  distanceMm: number;
  speedMmS = 0;
  /** Scaled to all SPADs. */
  signalMcps: number;
  /** Its latest sighting. */
  object: RangedObject;
  objectIndex: number | undefined;
  seenAt: number;
  missedFrames = 0;
  confirmed = false;
  /** It has been well away from where it appeared. */
  travelled = false;
  /** Its lowest contrast since the background last accounted for it. */
  leastContrast = Infinity;
  /** The background does not account for its latest sighting. */
  strange = false;
  /** It has been strange for longer than a ghost lasts. */
  foreground = false;
  /** Its latest sighting has little of the light that it had a moment ago. */
  faded = false;
  private peakMcps = 0;
  private frames = 1;
  private strangeFrames = 0;
  private strangeSince = 0;
  private readonly origin: RangedObject;

  constructor(
    readonly id: number,
    readonly bornAt: number,
    object: RangedObject,
    gain: number,
  ) {
    this.object = this.origin = object;
    this.seenAt = bornAt;
    this.distanceMm = object.distanceMm;
    this.signalMcps = object.signalMcps * gain;
  }

  get seen(): boolean {
    return this.objectIndex !== undefined;
  }

  /** How far its surface reaches to either side of its distance. */
  get depthMm(): number {
    const { minMm, maxMm, sigmaMm } = this.object;
    return Math.max((maxMm - minMm) / 2 - 2 * sigmaMm, 0);
  }

  /** Seen, or missed too briefly to be taken for gone. */
  isLive(now: number): boolean {
    return this.missedFrames <= COAST_FRAMES || now - this.seenAt <= COAST_MS;
  }

  /** How far an object is from the predicted path, or Infinity if it cannot be this one. */
  misfit({ distanceMm, sigmaMm }: RangedObject, now: number): number {
    const live = this.isLive(now);
    const elapsedMs = live ? now - this.seenAt : 0;
    const errorMm = Math.abs(distanceMm - this.distanceMm - (this.speedMmS * elapsedMs) / 1000);
    const gateMm = live ? Math.min(GATE_MM + GATE_MM_PER_MS * elapsedMs, MAX_GATE_MM) : GATE_MM / 3;
    if (errorMm > gateMm + 3 * sigmaMm) return Infinity;
    return live ? errorMm : errorMm + GATE_MM / 2;
  }

  /** An alpha-beta filter, which smooths hard until the error is more than noise. */
  follow(object: RangedObject, gain: number, now: number): void {
    if (!this.isLive(now)) {
      this.speedMmS = this.strangeFrames = 0;
      this.foreground = false;
    }
    const elapsedMs = Math.max(now - this.seenAt, 1);
    const predictedMm = this.distanceMm + (this.speedMmS * elapsedMs) / 1000;
    const errorMm = object.distanceMm - predictedMm;
    const agile = !this.confirmed || Math.abs(errorMm) > 3 * object.sigmaMm + 10;
    const alpha = elapsedMs / (elapsedMs + (agile ? AGILE_SMOOTHING_MS : STEADY_SMOOTHING_MS));
    this.distanceMm = Math.max(predictedMm + alpha * errorMm, 0);
    this.speedMmS += ((alpha * alpha) / (2 - alpha)) * (errorMm / elapsedMs) * 1000;
    this.signalMcps += (object.signalMcps * gain - this.signalMcps) * (elapsedMs / (elapsedMs + SIGNAL_SMOOTHING_MS));
    this.peakMcps = Math.max(this.signalMcps, this.peakMcps * (1 - elapsedMs / PEAK_MEMORY_MS));
    this.faded = object.signalMcps * gain < FADED_SHARE * this.peakMcps;
    this.object = object;
    this.seenAt = now;
    this.missedFrames = 0;
    this.confirmed ||= ++this.frames >= CONFIRM_FRAMES && now - this.bornAt >= CONFIRM_MS;
    const { distanceMm, sigmaMm } = this.origin;
    this.travelled ||= Math.abs(this.distanceMm - distanceMm) > TRAVEL_MM + 3 * (sigmaMm + object.sigmaMm);
  }

  describe(): { trackId: number; distanceMm: number; speedMmS: number } {
    return { trackId: this.id, distanceMm: this.distanceMm, speedMmS: this.speedMmS };
  }

  /** Takes the background's verdict on the latest sighting. */
  judge(strange: boolean): void {
    this.strange = strange;
    if (!strange) this.strangeFrames = 0;
    else if (this.strangeFrames++ === 0) this.strangeSince = this.seenAt;
    this.foreground = this.strangeFrames >= CONFIRM_FRAMES && this.seenAt - this.strangeSince >= CONFIRM_MS;
  }
}

/** Gives each valid object to the trail that predicts it best. */
export class Tracker {
  readonly trails: Trail[] = [];
  private nextId = 1;

  update(objects: readonly RangedObject[], gain: number, now: number): void {
    const { trails } = this;
    for (const trail of trails) trail.objectIndex = undefined;
    let waiting = 0;
    for (let index = 0; index < objects.length; index++) if (isValid(objects[index])) waiting |= 1 << index;

    while (waiting) {
      let best: Trail | undefined;
      let bestIndex = 31 - Math.clz32(waiting & -waiting);
      let least = Infinity;
      for (const trail of trails) {
        for (let index = 0; index < objects.length && !trail.seen; index++) {
          const misfit = waiting & (1 << index) ? trail.misfit(objects[index], now) : Infinity;
          if (misfit >= least) continue;
          least = misfit;
          best = trail;
          bestIndex = index;
        }
      }
      if (best) best.follow(objects[bestIndex], gain, now);
      else trails.push((best = new Trail(this.nextId++, now, objects[bestIndex], gain)));
      best.objectIndex = bestIndex;
      waiting &= ~(1 << bestIndex);
    }

    for (let index = trails.length - 1; index >= 0; index--) {
      const trail = trails[index];
      if (trail.seen) continue;
      trail.missedFrames++;
      const kept = trail.confirmed ? trail.isLive(now) || now - trail.seenAt < KEEP_MS : trail.missedFrames < 2;
      if (!kept) trails.splice(index, 1);
    }
  }
}
