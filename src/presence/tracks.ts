import { isValid, type RangedObject } from '../ranging/types.ts';
import type { PresenceEvent, Track } from './types.ts';

/** How far from its predicted place something may turn up, and how much further for each ms unseen. */
const Gate = { Mm: 250, MmPerMs: 2, MostMm: 900 } as const;
/** A body and a ranged object this close are the same thing. */
export const SAME_MM = 250;
/** How quickly a trail's place and speed follow: slow enough to hide noise, and fast enough for a turn. */
const Smoothing = { PlaceMs: 60, SpeedMs: 350 } as const;
/** A damaged frame shows for two. */
const CONFIRM_FRAMES = 3;
/** A gap this short, or of this few frames, is no gap. */
const Coast = { Ms: 250, Frames: 3 } as const;
/** How long an id waits for its object, which a passer-by may hide. */
const KEEP_MS = 3000;
/** A stretch of a walk is longer than a lean in a chair, and this fast. After a stop, going on the same way is news again. */
const Stretch = { Mm: 300, MmS: 100, StopMs: 2000 } as const;

type Direction = 'approaching' | 'moving_away';

/** Something that shows in some frames and not in others. */
export class Sightings {
  seenAt = -Infinity;
  /** When the present run of sightings began. */
  since = 0;
  private count = 0;
  private misses = Infinity;

  get seen(): boolean {
    return this.misses === 0;
  }

  /** It has been seen in a few frames in a row, and not long ago. */
  get confirmed(): boolean {
    return this.count >= CONFIRM_FRAMES;
  }

  note(seen: boolean, now: number): void {
    if (seen) {
      if (this.count++ === 0) this.since = now;
      this.seenAt = now;
      this.misses = 0;
    } else if ((++this.misses > Coast.Frames && now - this.seenAt > Coast.Ms) || !this.confirmed) this.end();
  }

  end(): void {
    this.count = 0;
  }
}

interface Target {
  mm: number;
  background: boolean;
  objectIndex: number | undefined;
  taken: boolean;
}

interface Pair {
  trail: Trail;
  target: Target;
  strain: number;
}

/** One body or fixed object, followed from frame to frame. */
export class Trail extends Sightings {
  /** Given once it is confirmed. */
  id = 0;
  speedMmS = 0;
  background = true;
  objectIndex: number | undefined;
  private stretch: { direction?: Direction; nearestMm: number; farthestMm: number; movedAt: number } | undefined;

  constructor(public distanceMm: number) {
    super();
  }

  /** How far off the prediction a target is, as a share of what it may be. */
  strain({ mm, background }: Target, now: number): number {
    const gateMm = Gate.Mm + (this.background ? 0 : Gate.MmPerMs * (now - this.seenAt));
    const share = Math.abs(mm - this.predictedMm(now)) / Math.min(gateMm, Gate.MostMm);
    return background === this.background ? share : 0.5 + share;
  }

  follow({ mm, background, objectIndex }: Target, now: number): void {
    const ms = now - this.seenAt;
    const predictedMm = this.predictedMm(now);
    const share = this.confirmed ? ms / (ms + Smoothing.PlaceMs) : 1;
    this.distanceMm = Math.max(predictedMm + share * (mm - predictedMm), 0);
    const pull = (1000 * share * (mm - predictedMm)) / (ms + Smoothing.SpeedMs);
    this.speedMmS = background || !this.confirmed ? 0 : this.speedMmS + pull;
    this.background = background;
    this.objectIndex = objectIndex;
  }

  /** Tells of each stretch that it covers towards the sensor or away from it, once. */
  heading(): Direction | undefined {
    const { distanceMm, speedMmS, seenAt } = this;
    const fresh = { nearestMm: distanceMm, farthestMm: distanceMm, movedAt: seenAt };
    const moving = Math.abs(speedMmS) > Stretch.MmS;
    if (!this.stretch || (!moving && seenAt - this.stretch.movedAt > Stretch.StopMs)) this.stretch = fresh;
    const { stretch } = this;
    stretch.nearestMm = Math.min(stretch.nearestMm, distanceMm);
    stretch.farthestMm = Math.max(stretch.farthestMm, distanceMm);
    if (!moving) return undefined;
    stretch.movedAt = seenAt;
    const direction = speedMmS < 0 ? 'approaching' : 'moving_away';
    if (Math.abs(distanceMm - (speedMmS < 0 ? stretch.farthestMm : stretch.nearestMm)) < Stretch.Mm) return undefined;
    this.stretch = { ...fresh, direction };
    return direction === stretch.direction ? undefined : direction;
  }

  describe(): Omit<PresenceEvent, 'type'> {
    return { trackId: this.id, distanceMm: this.distanceMm, speedMmS: this.speedMmS };
  }

  private predictedMm(now: number): number {
    return this.distanceMm + (this.speedMmS * Math.min(now - this.seenAt, Coast.Ms)) / 1000;
  }
}

/** The bodies, each with the ranged object that it is, and then the other objects, which are background. */
function targetsOf(bodiesMm: readonly number[], objects: readonly RangedObject[]): Target[] {
  const targets: Target[] = bodiesMm.map((mm) => ({ mm, background: false, objectIndex: undefined, taken: false }));
  objects.forEach((object, objectIndex) => {
    if (!isValid(object)) return;
    const mm = object.distanceMm;
    const body = targets.find((target) => target.objectIndex === undefined && Math.abs(target.mm - mm) < SAME_MM);
    if (body) body.objectIndex = objectIndex;
    else targets.push({ mm, background: true, objectIndex, taken: false });
  });
  return targets;
}

/** Gives each target to the trail that predicts it best. */
export class Tracks {
  trails: Trail[] = [];
  private lastId = 0;

  get confirmed(): Track[] {
    const tracks: Track[] = [];
    for (const { confirmed, id, distanceMm, speedMmS, background, objectIndex } of this.trails) {
      if (confirmed) tracks.push({ id, distanceMm, speedMmS, background, objectIndex });
    }
    return tracks;
  }

  /** Of the bodies. */
  get nearestMm(): number | undefined {
    let nearest = Infinity;
    for (const trail of this.trails)
      if (trail.confirmed && !trail.background) nearest = Math.min(nearest, trail.distanceMm);
    return nearest < Infinity ? nearest : undefined;
  }

  /** Tells of each body that has just covered a stretch. */
  headings(): PresenceEvent[] {
    const events: PresenceEvent[] = [];
    for (const trail of this.trails) {
      const type = trail.confirmed && trail.seen && !trail.background && trail.heading();
      if (type) events.push({ type, ...trail.describe() });
    }
    return events;
  }

  update(bodiesMm: readonly number[], objects: readonly RangedObject[], now: number): void {
    const targets = targetsOf(bodiesMm, objects);
    const pairs: Pair[] = [];
    for (const trail of this.trails) {
      for (const target of targets) {
        const strain = trail.strain(target, now);
        if (strain <= 1) pairs.push({ trail, target, strain });
      }
    }
    for (const { trail, target } of pairs.sort((a, b) => a.strain - b.strain)) {
      if (!target.taken && trail.seenAt < now) this.give(trail, target, now);
    }
    for (const trail of this.trails) {
      if (trail.seenAt === now) continue;
      trail.note(false, now);
      trail.objectIndex = undefined;
    }
    for (const target of targets) {
      if (!target.taken) this.trails.push(this.give(new Trail(target.mm), target, now));
    }
    this.trails = this.trails.filter(({ id, seenAt, seen }) => seen || (id > 0 && now - seenAt < KEEP_MS));
  }

  private give(trail: Trail, target: Target, now: number): Trail {
    target.taken = true;
    // What was background has to prove itself a body, as anything new does.
    if (trail.background && !target.background) trail.end();
    trail.follow(target, now);
    trail.note(true, now);
    if (trail.confirmed) trail.id ||= ++this.lastId;
    return trail;
  }
}
