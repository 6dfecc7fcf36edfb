import { sizeOf } from './light.ts';
import { isBehindAll, Spot } from './spot.ts';
import { Stillness } from './stillness.ts';
import type { Trail } from './tracker.ts';

const MAX_NEWCOMERS = 8;
const WALKING_MM_S = 200;
/** Ranging takes a moment to settle after something has passed. */
const SETTLE_MS = 1000;
const GONE_MS = 3000;
const HIDDEN_MS = 3_600_000;
/** How long something must rest if it may have been there all along: the surer, the shorter. */
const REST_MS = { wall: 2500, likely: 15_000, unproven: 45_000, possible: 120_000 };
export const NUDGE_MM = 100;
/** Deeper than any person. */
const FLOOR_DEPTH_MM = 220;
const WALL_SIZE = 0.2;
const REMAINDER_RATIO = 0.8;

export interface Newcomer {
  spot: Spot;
  stillness: Stillness;
  /** Since it last swayed. */
  restedMs: number;
  swayed: boolean;
  /** How sure it is that it was there all along, hidden by something that has left. */
  uncovered: 'likely' | 'possible' | undefined;
}

/** A part of the view that was hidden until a moment ago. */
interface Opening {
  behindMm: number;
  from: number;
  until: number;
}

/** Whether it can only be the wall or the floor: behind all that is known, and either large or never seen to walk. */
function isWall({ spot, swayed, uncovered }: Newcomer, trail: Trail, fixed: readonly Spot[]): boolean {
  if (swayed || !isBehindAll(spot.distanceMm, fixed)) return false;
  if (!uncovered) return !trail.travelled && spot.depthMm > FLOOR_DEPTH_MM;
  if (fixed.some((other) => !other.trail && other.isPartOf(trail))) return false;
  return !trail.travelled || sizeOf(spot.signalMcps, spot.distanceMm) > WALL_SIZE;
}

/** How long it must be perfectly still. */
function restMs({ uncovered }: Newcomer, trail: Trail, fixed: readonly Spot[]): number {
  let leastMs = uncovered ? REST_MS[uncovered] : Infinity;
  for (const other of fixed) {
    if (other.trail || other.offsetMm(trail) > NUDGE_MM + other.depthMm) continue;
    // A chair that was learned in one pulse with a person is what remains of it. Other objects get nudged.
    const remains = other.deep && trail.signalMcps < REMAINDER_RATIO * other.signalMcps;
    leastMs = Math.min(leastMs, remains ? REST_MS.likely : REST_MS.possible);
  }
  return leastMs;
}

function hasSettled(newcomer: Newcomer, trail: Trail, fixed: readonly Spot[], afterMs: number): boolean {
  const { stillness, restedMs, uncovered, swayed } = newcomer;
  if (restedMs >= REST_MS.wall && isWall(newcomer, trail, fixed)) return true;
  // Proof of stillness can take minutes in daylight.
  if (uncovered === 'likely' && !swayed && restedMs >= REST_MS.unproven) return true;
  return stillness.still && restedMs >= Math.min(afterMs || Infinity, restMs(newcomer, trail, fixed));
}

/** Watches the places where foreground objects rest, and says when one has earned a place in the background. */
export class Newcomers {
  private readonly all: Newcomer[] = [];
  private opening: Opening | undefined;
  private disturbedUntil = 0;

  /** What shows behind this distance, until whoever is about has left, may have been there all along. */
  open(behindMm: number, from: number, now: number): void {
    const opening = (this.opening ??= { behindMm, from, until: now });
    opening.behindMm = Math.min(behindMm, opening.behindMm);
    opening.from = Math.min(from, opening.from);
    opening.until = now + SETTLE_MS;
  }

  /** Takes something out of the background that sways. It goes back soon if that was a mistake. */
  readmit(spot: Spot, stillness: Stillness, now: number): void {
    this.all.push({ spot, stillness, restedMs: 0, swayed: true, uncovered: 'likely' });
    this.open(spot.distanceMm, now, now);
  }

  /** Returns one that has become background. */
  update(
    trails: readonly Trail[],
    fixed: readonly Spot[],
    afterMs: number,
    frameMs: number,
    now: number,
  ): Newcomer | undefined {
    const { all } = this;
    if (this.opening && now > this.opening.until + 3 * frameMs) this.opening = undefined;
    for (const { spot } of all) spot.trail = undefined;
    for (const trail of trails) if (trail.seen && trail.foreground) this.place(trail, now);

    for (let index = all.length - 1; index >= 0; index--) {
      const newcomer = all[index];
      const { trail } = newcomer.spot;
      if (trail) {
        this.watch(newcomer, trail, frameMs, now);
        newcomer.uncovered ??= this.uncovering(trail, fixed);
        if (hasSettled(newcomer, trail, fixed, afterMs)) return all.splice(index, 1)[0];
      } else if (this.hasLeft(newcomer.spot, trails, frameMs, now)) all.splice(index, 1);
    }
    return undefined;
  }

  private place(trail: Trail, now: number): void {
    const walking = Math.abs(trail.speedMmS) > WALKING_MM_S + 10 * trail.object.sigmaMm;
    if (walking) this.disturbedUntil = now + SETTLE_MS;
    let newcomer = this.all.find(({ spot }) => !spot.trail && spot.holds(trail));
    if (!newcomer && !walking && this.all.length < MAX_NEWCOMERS) {
      newcomer = { spot: Spot.at(trail), stillness: new Stillness(), restedMs: 0, swayed: false, uncovered: undefined };
      this.all.push(newcomer);
    }
    if (newcomer) newcomer.spot.trail = trail;
    // Whoever made the opening may go on hiding things for as long as they stay.
    if (this.opening && (newcomer?.uncovered !== 'likely' || newcomer.swayed)) this.opening.until = now + SETTLE_MS;
  }

  private watch(newcomer: Newcomer, trail: Trail, frameMs: number, now: number): void {
    const { spot, stillness } = newcomer;
    spot.seenAt = now;
    spot.missingMs = 0;
    spot.heldMs += frameMs;
    newcomer.swayed ||= stillness.swaying;
    newcomer.restedMs = stillness.swaying ? 0 : newcomer.restedMs + frameMs;
    if (now < this.disturbedUntil) return stillness.dropBlock();
    stillness.add(trail.object.distanceMm, trail.object.sigmaMm, frameMs);
    spot.follow(trail, frameMs);
    spot.signalMcps = trail.signalMcps;
  }

  private hasLeft(spot: Spot, trails: readonly Trail[], frameMs: number, now: number): boolean {
    const hidden = trails.some((trail) => trail.foreground && trail.seen && trail.distanceMm < spot.distanceMm);
    if (!hidden) spot.missingMs += frameMs;
    return spot.missingMs > GONE_MS || now - spot.seenAt > Math.min(GONE_MS + spot.heldMs, HIDDEN_MS);
  }

  private uncovering({ distanceMm, travelled, bornAt }: Trail, fixed: readonly Spot[]): Newcomer['uncovered'] {
    const { opening } = this;
    if (!opening || distanceMm <= opening.behindMm) return undefined;
    const appeared = !travelled && bornAt >= opening.from - SETTLE_MS;
    return appeared || isBehindAll(distanceMm, fixed) ? 'likely' : 'possible';
  }
}
