import type { Sightings, Trail } from './tracks.ts';
import type { Band, Delays, PresenceEvent, ZoneOptions } from './types.ts';

export const isWithin = (distanceMm: number, { minMm, maxMm }: Band, marginMm = 0): boolean =>
  distanceMm >= minMm - marginMm && distanceMm <= maxMm + marginMm;

/** Occupancy with on and off delays. */
export class Occupancy {
  /** Undefined after a restart, until it is decided. */
  occupied: boolean | undefined;
  private since: number | undefined;
  private occupiedAt = -Infinity;

  /** `seenAt` is when someone was last there, if it was occupied before. */
  constructor(
    undecided = false,
    public seenAt = -Infinity,
  ) {
    this.occupied = undecided ? undefined : seenAt > -Infinity;
  }

  /** Something is there, whatever the delays make of it. */
  get active(): boolean {
    return this.since !== undefined || (this.occupied === undefined && this.seenAt > -Infinity);
  }

  /**
   * A trail that is briefly unseen holds the state, but both delays run on its sightings. One that is yet to be confirmed
   * keeps an off delay from ending, or whoever comes back just then would see the light blink. Until `decidedAt`, nobody
   * in view may mean that nobody has been found yet, and whoever is found was there before.
   */
  update(trail: Sightings | undefined, delays: Delays, now: number, decidedAt: number): void {
    if (trail?.confirmed) {
      this.since ??= now;
      this.seenAt = trail.seenAt;
      if (this.occupied === false) this.occupiedAt = now;
      this.occupied = this.occupied !== false || this.seenAt - this.since >= delays.onDelayMs || delays.onDelayMs === 0;
      return;
    }
    this.since = undefined;
    const running = Math.max(now, decidedAt) - this.seenAt < delays.offDelayMs;
    if (running) this.occupied ??= true;
    else if (now >= decidedAt && !trail?.seen) this.occupied = false;
  }

  /** Takes back what began after a time, with no off delay. */
  revoke(after: number): void {
    if (this.occupiedAt >= after) this.seenAt = -Infinity;
  }
}

/** Of the bodies' trails in a band, the confirmed one that was seen last, or else one that is seen now. */
function latestWithin(trails: readonly Trail[], band: Band, marginMm: number): Trail | undefined {
  let latest: Trail | undefined;
  for (const trail of trails) {
    if (trail.background || !isWithin(trail.distanceMm, band, marginMm)) continue;
    if (trail.confirmed ? !latest?.confirmed || trail.seenAt > latest.seenAt : !latest && trail.seen) latest = trail;
  }
  return latest;
}

export class Zones {
  /** Replaced, not changed, so that results can share it. */
  occupied: readonly (boolean | undefined)[] = [];
  all: { options: ZoneOptions; occupancy: Occupancy }[] = [];

  /** A zone keeps its state for as long as it keeps its name. */
  configure(zones: readonly ZoneOptions[], fresh: (name: string) => Occupancy = () => new Occupancy()): void {
    this.all = zones.map((options) => ({
      options,
      occupancy: this.all.find((zone) => zone.options.name === options.name)?.occupancy ?? fresh(options.name),
    }));
    this.publish();
  }

  update(trails: readonly Trail[], now: number, decidedAt: number, events: PresenceEvent[]): void {
    for (const { options, occupancy } of this.all) {
      const was = occupancy.occupied;
      const trail = latestWithin(trails, options, occupancy.active ? options.hysteresisMm : 0);
      occupancy.update(trail, options, now, decidedAt);
      if (occupancy.occupied === was) continue;
      this.publish();
      const zone = options.name;
      // Whoever is found after a restart has not arrived, but whoever is no longer found has left.
      if (trail && was === false) events.push({ type: 'zone_entered', zone, ...trail.describe() });
      else if (!occupancy.occupied && (was || occupancy.seenAt > -Infinity)) events.push({ type: 'zone_left', zone });
    }
  }

  private publish(): void {
    this.occupied = this.all.map(({ occupancy }) => occupancy.occupied);
  }
}
