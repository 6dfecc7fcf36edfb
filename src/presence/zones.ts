import type { Trail } from './tracks.ts';
import type { Band, Delays, PresenceEvent, ZoneOptions } from './types.ts';

export const isWithin = (distanceMm: number, { minMm, maxMm }: Band, marginMm = 0): boolean =>
  distanceMm >= minMm - marginMm && distanceMm <= maxMm + marginMm;

/** Occupancy with on and off delays. */
export class Occupancy {
  occupied = false;
  private since: number | undefined;
  private seenAt = 0;
  private occupiedAt = 0;

  /** Something is there, whatever the delays make of it. */
  get active(): boolean {
    return this.since !== undefined;
  }

  /** A trail that is briefly unseen holds the state, but both delays run on its sightings. */
  update(trail: Pick<Trail, 'seenAt'> | undefined, { onDelayMs, offDelayMs }: Delays, now: number): void {
    if (trail) {
      this.since ??= now;
      this.seenAt = trail.seenAt;
      if (!this.occupied) this.occupiedAt = now;
      this.occupied ||= onDelayMs === 0 || this.seenAt - this.since >= onDelayMs;
    } else {
      this.since = undefined;
      this.occupied &&= now - this.seenAt < offDelayMs;
    }
  }

  /** Takes back what began after a time, with no off delay. */
  revoke(after: number): void {
    if (this.occupiedAt >= after) this.seenAt = -Infinity;
  }
}

/** The trail that was seen last, of those in a band. */
export function latestWithin(trails: readonly Trail[], band: Band, marginMm = 0): Trail | undefined {
  let latest: Trail | undefined;
  for (const trail of trails) {
    if (isWithin(trail.distanceMm, band, marginMm) && (!latest || trail.seenAt > latest.seenAt)) latest = trail;
  }
  return latest;
}

export class Zones {
  /** Replaced, not changed, so that results can share it. */
  occupied: readonly boolean[] = [];
  private zones: { options: ZoneOptions; occupancy: Occupancy }[] = [];

  /** A zone keeps its state for as long as it keeps its name. */
  configure(all: readonly ZoneOptions[]): void {
    this.zones = all.map((options) => ({
      options,
      occupancy: this.zones.find((zone) => zone.options.name === options.name)?.occupancy ?? new Occupancy(),
    }));
    this.publish();
  }

  update(people: readonly Trail[], now: number, events: PresenceEvent[]): void {
    for (const { options, occupancy } of this.zones) {
      const was = occupancy.occupied;
      const trail = latestWithin(people, options, occupancy.active ? options.hysteresisMm : 0);
      occupancy.update(trail, options, now);
      if (occupancy.occupied === was) continue;
      const zone = options.name;
      events.push(trail ? { type: 'zone_entered', zone, ...trail.describe() } : { type: 'zone_left', zone });
      this.publish();
    }
  }

  revoke(after: number): void {
    for (const { occupancy } of this.zones) occupancy.revoke(after);
  }

  private publish(): void {
    this.occupied = this.zones.map(({ occupancy }) => occupancy.occupied);
  }
}
