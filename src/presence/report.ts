import type { Echo } from '../difference/axis.ts';
import { round } from '../ranging/numbers.ts';
import type { RangedObject } from '../ranging/types.ts';
import type { Belief } from './belief.ts';
import { isNear, UNCOVERED_MM } from './bodies.ts';
import { NOBODY } from './foreground.ts';
import type { Observer } from './observer.ts';
import type { StoredOccupancy } from './stored.ts';
import { SAME_MM, Sightings, Tracks } from './tracks.ts';
import { REASONS, type Presence, type PresenceOptions, type Reason, type Verdict } from './types.ts';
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
/** After a restart, someone faint is found within this time and these frames. */
const Finding = { Ms: 2200, Frames: 8 } as const;
const SETTLED_MS = 30_000;
/** Verdicts change slowly, and are put into words this often. */
const VERDICT_MS = 1000;

/** Where the people are. A body behind another that lies on a fixed echo is only that echo, less hidden than before. */
function placesOf({ foreground, background, ledger, options, visit: { ranged } }: Observer): number[] {
  const things = ledger.beliefs.filter((belief) => belief.body.kind !== 'shadow' && belief.isOver(options));
  const isThing = ({ mm, rate }: Echo): boolean =>
    things.some(({ body }) => Math.abs(body.mm - mm) < UNCOVERED_MM && rate < 1.5 * body.rate);
  const bodies = foreground.bodies.filter((body) => !isThing(body));
  const most = Math.max(...bodies.map(({ rate }) => rate));
  return bodies
    .filter(({ mm, rate }) => rate >= FAINT_SHARE * most || isNear(ranged.newcomers, mm, SAME_MM))
    .filter(({ mm }, index) => index === 0 || !isNear(background?.echoes ?? [], mm, UNCOVERED_MM))
    .map(({ mm }) => mm);
}

/** Gives what is in view its ids, delays, zones and events. */
export class PresenceReporter {
  /** Goes up when someone has settled, and when they have gone, so that a power cut loses neither. Passers-by cost no write. */
  changes = 0;
  private settled = false;
  private readonly someone = new Sightings();
  private readonly tracks = new Tracks();
  private readonly occupancy: Occupancy;
  private readonly zones = new Zones();
  /** Where the people were at the last look that placed any. */
  private placed = { in: NOBODY, bodiesMm: [] as number[] };
  /** The least of the present run of sightings. */
  private contrast = 0;
  private movedAt = -Infinity;
  private verdicts: { of: readonly Belief[]; at: number; list: Verdict[] } = { of: [], at: 0, list: [] };

  /** Its time begins at 0. If it is `undecided`, the first seconds have to show what became of the `occupied`. */
  constructor(
    private options: PresenceOptions,
    occupied: readonly StoredOccupancy[],
    private readonly undecided: boolean,
  ) {
    const occupancyOf = (name?: string): Occupancy =>
      new Occupancy(undecided, -(occupied.find(({ zone }) => zone === name)?.unseenMs ?? Infinity));
    this.occupancy = occupancyOf();
    this.zones.configure(options.zones, occupancyOf);
  }

  configure(options: PresenceOptions): void {
    this.options = options;
    this.zones.configure(options.zones);
  }

  occupied(now: number): StoredOccupancy[] {
    const all = [
      { zone: undefined, occupancy: this.occupancy },
      ...this.zones.all.map(({ options, occupancy }) => ({ zone: options.name, occupancy })),
    ];
    return all
      .filter(({ occupancy }) => occupancy.occupied !== false && occupancy.seenAt > -Infinity)
      .map(({ zone, occupancy }) => ({ zone, unseenMs: round(now - occupancy.seenAt) }));
  }

  /** A user's word waits for no delay. */
  correct(someone: boolean, now: number): void {
    if (someone) Object.assign(this.occupancy, { occupied: true, seenAt: now });
    else this.revoke(-Infinity);
  }

  update(observer: Observer, objects: readonly RangedObject[], frameMs: number): Presence {
    const { someone, occupancy, zones } = this;
    const { foreground, beliefs, visit, now } = observer;
    const sighted = foreground.someone || observer.told !== undefined;
    // Someone who shows only by their shadow is where they were last seen.
    if (foreground !== this.placed.in && (!foreground.someone || foreground.bodies.length > 0))
      this.placed = { in: foreground, bodiesMm: placesOf(observer) };
    const bodiesMm = this.placed.bodiesMm.map((mm) => visit.ranged.placeOf(mm, visit.isAgile) + observer.offsetMm);
    this.tracks.update(bodiesMm, objects, now);
    someone.note(sighted, now);
    if (!sighted && this.contrast > Glimpse.Contrast && now - someone.since < Glimpse.Ms) this.revoke(someone.since);
    this.contrast = someone.since === now ? foreground.contrast : Math.min(foreground.contrast, this.contrast);
    if (someone.confirmed && sighted) this.movedAt = observer.motion.movedAt;

    // What goes on from a snapshot needs a few frames to be confirmed again.
    const decidedAt = (this.undecided ? Finding.Ms : 0) + Finding.Frames * frameMs;
    const events = this.tracks.headings();
    occupancy.update(someone, this.options, now, decidedAt);
    zones.update(this.tracks.trails, now, decidedAt, events);
    const settled = this.settled ? occupancy.occupied === true : beliefs.length > 0 && now - someone.since > SETTLED_MS;
    if (settled !== this.settled) this.changes++;
    this.settled = settled;
    const bodies = this.verdictsOf(observer);
    return {
      present: occupancy.occupied,
      reason: occupancy.occupied ? this.reasonOf(observer) : undefined,
      motion: now - this.movedAt < MOTION_MS,
      breathsPerMin: beliefs.find(({ breath }) => breath.perMinute !== undefined)?.breath.perMinute,
      // A newcomer's first place can be an alias, and their trail is then confirmed a frame after they are.
      nearestMm: this.tracks.nearestMm ?? (someone.confirmed ? bodiesMm.at(0) : undefined),
      sighted,
      bodies,
      zones: zones.occupied,
      tracks: this.tracks.confirmed,
      events,
      learning: !observer.background,
    };
  }

  private reasonOf({ told, timer }: Observer): Reason {
    if (told) return 'told';
    if (!this.someone.confirmed) return 'leaving';
    if (timer.isMoving) return 'moving';
    return REASONS.find((each) => this.verdicts.list.some(({ reason }) => reason === each)) ?? 'stayed';
  }

  private verdictsOf({ beliefs, offsetMm, now }: Observer): readonly Verdict[] {
    const { of, at } = this.verdicts;
    if (beliefs[0] !== of[0] || now - at >= VERDICT_MS) {
      const list = beliefs.map(({ verdict }) => ({ ...verdict, distanceMm: verdict.distanceMm + offsetMm }));
      this.verdicts = { of: beliefs, at: now, list };
    }
    return this.verdicts.list;
  }

  private revoke(after: number): void {
    for (const { occupancy } of [{ occupancy: this.occupancy }, ...this.zones.all]) occupancy.revoke(after);
    this.someone.end();
    for (const trail of this.tracks.trails) if (!trail.background) trail.end();
  }
}
