import { isValid, type RangedObject } from '../ranging/types.ts';
import { Heading } from './heading.ts';
import type { Room } from './room.ts';
import { isNear, UNCOVERED_MM } from './sight.ts';
import { SAME_MM, Sightings, Tracks, type Trail } from './tracks.ts';
import type { Presence, PresenceEvent, PresenceOptions, Track } from './types.ts';
import { Occupancy, Zones } from './zones.ts';

/** `motion` stays on for this long, so that a walk is one change and not many. */
const MOTION_MS = 5000;
/**
 * What is gone within this time, and had this contrast from its first frame to its last, crossed the beam faster than anyone can.
 * It is an insect or a glitch, and earns no off delay.
 */
const Glimpse = { Ms: 220, Contrast: 25 } as const;

/** A body with less than this share of the brightest one's light may be an error of the fit, unless ranging sees it too. */
const FAINT_SHARE = 0.25;

/** Where the people are. A body behind another that lies on a fixed echo is only that echo, less hidden than before. */
function placesOf(
  { sight: { bodies }, background }: Room,
  objects: readonly RangedObject[],
  offsetMm: number,
): number[] {
  const most = Math.max(...bodies.map(({ rate }) => rate));
  const isFixed = (mm: number): boolean => isNear(background?.echoes ?? [], mm, UNCOVERED_MM);
  const isRanged = (mm: number): boolean =>
    objects.some((object) => {
      const objectMm = object.distanceMm - offsetMm;
      return isValid(object) && Math.abs(objectMm - mm) < SAME_MM && !isFixed(objectMm);
    });
  return bodies
    .filter(({ mm, rate }) => rate >= FAINT_SHARE * most || isRanged(mm))
    .filter(({ mm }, index) => index === 0 || !isFixed(mm))
    .map(({ mm }) => mm + offsetMm);
}

/** Gives what is in sight its ids, delays, zones and events. */
export class Reporter {
  private readonly someone = new Sightings();
  private readonly tracks = new Tracks();
  private readonly occupancy = new Occupancy();
  private readonly zones = new Zones();
  private readonly headings = new WeakMap<Trail, Heading>();
  private bodiesMm: number[] = [];
  /** The least of the present run of sightings. */
  private contrast = 0;
  private movedAt = -Infinity;

  constructor(private options: PresenceOptions) {
    this.zones.configure(options.zones);
  }

  configure(options: PresenceOptions): void {
    this.options = options;
    this.zones.configure(options.zones);
  }

  update(room: Room, objects: readonly RangedObject[], offsetMm: number, movedAt: number, now: number): Presence {
    const { someone, occupancy, zones } = this;
    const { sight, life } = room;
    // Someone who shows only by their shadow is where they were last seen.
    if (!sight.someone || sight.bodies.length > 0) this.bodiesMm = placesOf(room, objects, offsetMm);
    this.tracks.update(this.bodiesMm, objects, now);
    someone.note(sight.someone, now);
    if (!sight.someone && this.contrast > Glimpse.Contrast && now - someone.since < Glimpse.Ms) this.revoke();
    this.contrast = someone.since === now ? sight.contrast : Math.min(sight.contrast, this.contrast);
    if (someone.confirmed && sight.someone) this.movedAt = movedAt;

    const tracks: Track[] = [];
    const people: Trail[] = [];
    const events: PresenceEvent[] = [];
    for (const trail of this.tracks.trails) {
      if (!trail.confirmed) continue;
      const { id, distanceMm, speedMmS, background, objectIndex } = trail;
      tracks.push({ id, distanceMm, speedMmS, background, objectIndex });
      if (background) continue;
      people.push(trail);
      const type = trail.seen ? this.headingOf(trail).update(trail) : undefined;
      if (type) events.push({ type, ...trail.describe() });
    }
    occupancy.update(someone.confirmed ? someone : undefined, this.options, now);
    zones.update(people, now, events);
    const present = occupancy.occupied;
    return {
      present,
      reason: present ? (someone.confirmed ? life.reason : 'leaving') : undefined,
      motion: now - this.movedAt < MOTION_MS,
      breathsPerMin: life.breathsPerMin,
      nearestMm: people.length > 0 ? Math.min(...people.map(({ distanceMm }) => distanceMm)) : undefined,
      sighted: sight.someone,
      bodies: [],
      zones: zones.occupied,
      tracks,
      events,
      learning: room.isLearning,
    };
  }

  private revoke(): void {
    this.occupancy.revoke(this.someone.since);
    this.zones.revoke(this.someone.since);
    this.someone.end();
    for (const trail of this.tracks.trails) if (!trail.background) trail.end();
  }

  private headingOf(trail: Trail): Heading {
    let heading = this.headings.get(trail);
    if (!heading) this.headings.set(trail, (heading = new Heading(trail)));
    return heading;
  }
}
