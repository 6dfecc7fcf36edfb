import { isValid, type Measurement } from '../ranging/types.ts';
import { Background, type BackgroundObject } from './background.ts';
import { Heading } from './heading.ts';
import { Light } from './light.ts';
import { Revisions } from './revisions.ts';
import { Tracker, type Trail } from './tracker.ts';
import type { Band, Presence, PresenceEvent, PresenceOptions, Track } from './types.ts';
import { isWithin, latestWithin, Occupancy, Zones } from './zones.ts';

const USUAL_FRAME_MS = 33;
/** Twice the longest timing budget. A longer wait is a gap, in which nothing is known. */
const MAX_FRAME_MS = 1000;
/** After a start, ranging needs a few frames before it calls anything valid. */
const WARM_UP_FRAMES = 4;
const EVERYWHERE: Band = { minMm: -Infinity, maxMm: Infinity };

/** Turns one sensor's measurements into presence, zones, tracks and events. */
export class PresenceDetector {
  private readonly light = new Light();
  private readonly tracker = new Tracker();
  private readonly fixed: Background;
  private readonly revisions: Revisions;
  private readonly occupancy = new Occupancy();
  private readonly zones = new Zones();
  private readonly headings = new WeakMap<Trail, Heading>();
  /** Runs only while the sensor ranges. */
  private now = 0;
  private lastMs: number | undefined;
  private frameMs = USUAL_FRAME_MS;
  private warmUp = WARM_UP_FRAMES;

  /** With nothing stored, the background is learned first. An empty list is an empty room. */
  constructor(
    private options: PresenceOptions,
    stored?: readonly BackgroundObject[],
  ) {
    this.fixed = new Background(this.light, stored);
    this.revisions = new Revisions(this.fixed.spots);
    this.zones.configure(options.zones);
  }

  /** Nearest first. While it is being learned again, this is still the old one. */
  get background(): readonly BackgroundObject[] {
    return this.fixed.spots.map((spot) => spot.toObject()).sort((a, b) => a.distanceMm - b.distanceMm);
  }

  /** Goes up when learning ends, and when the background has changed enough to be stored again. */
  get backgroundRevision(): number {
    return this.revisions.count;
  }

  configure(options: PresenceOptions): void {
    this.options = options;
    this.zones.configure(options.zones);
  }

  relearn(): void {
    this.fixed.relearn();
  }

  /** Ranging has stopped for a while. The gap counts neither as stillness nor as absence. */
  interrupt(): void {
    this.lastMs = undefined;
    this.warmUp = WARM_UP_FRAMES;
    this.fixed.interrupt(this.tracker.trails, this.now);
    for (const trail of this.tracker.trails) trail.speedMmS = 0;
  }

  update(measurement: Measurement, ms: number): Presence {
    const elapsedMs = ms - (this.lastMs ?? -Infinity);
    if (elapsedMs <= MAX_FRAME_MS) this.frameMs = Math.max(elapsedMs, 1);
    this.lastMs = ms;
    if (this.warmUp > 0 && !measurement.objects.some(isValid)) {
      this.warmUp--;
      for (const trail of this.tracker.trails) trail.objectIndex = undefined;
    } else {
      this.warmUp = 0;
      this.advance(measurement);
    }
    return this.report();
  }

  private advance(measurement: Measurement): void {
    const { fixed, light, tracker, frameMs } = this;
    const { learning } = fixed;
    this.now += frameMs;
    light.update(measurement, frameMs);
    tracker.update(measurement.objects, light.gain, this.now);
    for (const { status, distanceMm, sigmaMm } of measurement.objects) {
      if (status === 'signal_fail' || status === 'sigma_fail') fixed.glimpse(distanceMm, sigmaMm, this.now);
    }
    fixed.update(tracker.trails, this.options.backgroundAfterMs, frameMs, this.now);
    if (!learning) this.revisions.update(fixed.spots, frameMs);
    else if (!fixed.learning) this.revisions.record(fixed.spots);
  }

  private report(): Presence {
    const { now } = this;
    const tracks: Track[] = [];
    const people: Trail[] = [];
    const events: PresenceEvent[] = [];
    let nearestMm: number | undefined;
    let sighted = false;
    for (const trail of this.tracker.trails) {
      if (!trail.isLive(now)) continue;
      const { id, distanceMm, speedMmS, objectIndex, foreground } = trail;
      if (trail.confirmed) tracks.push({ id, distanceMm, speedMmS, background: !trail.strange, objectIndex });
      if (!trail.strange || this.options.ignore.some((band) => isWithin(distanceMm, band))) continue;
      sighted ||= trail.seen && !trail.faded;
      if (!foreground) continue;
      people.push(trail);
      nearestMm = Math.min(nearestMm ?? Infinity, distanceMm);
      const type = trail.seen ? this.headingOf(trail).update(trail) : undefined;
      if (type) events.push({ type, ...trail.describe() });
    }
    this.occupancy.update(latestWithin(people, EVERYWHERE), this.options, now);
    this.zones.update(people, now, events);
    const { learning } = this.fixed;
    return {
      present: this.occupancy.occupied,
      nearestMm,
      sighted,
      zones: this.zones.occupied,
      tracks,
      events,
      learning,
    };
  }

  private headingOf(trail: Trail): Heading {
    let heading = this.headings.get(trail);
    if (!heading) this.headings.set(trail, (heading = new Heading(trail)));
    return heading;
  }
}
