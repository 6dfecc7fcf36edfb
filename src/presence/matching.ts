import { MERGE_MM, type Spot } from './spot.ts';
import type { Trail } from './tracker.ts';

/** How far a newcomer's pulse may pull that of a fixed object. */
const PULL_MM = 150;
/** Someone who sits down on a chair adds at least this much to its signal. */
const OCCUPIED_RATIO = 1.3;
/** What comes back to an empty place is something else if it is this much brighter. */
const IMPOSTOR_RATIO = 2;
const ABSENT_MS = 1000;
const SAME_SIGNAL_RATIO = 1.3;
const PIECES_MM = 1.5 * MERGE_MM;
const CENTRE_MM = 50;

interface Pulse {
  distanceMm: number;
  signalMcps: number;
}

export const offsetMm = (trail: Trail, spot: Spot): number => Math.abs(trail.object.distanceMm - spot.distanceMm);

export const isAt = (trail: Trail, spot: Spot): boolean =>
  offsetMm(trail, spot) <= spot.toleranceMm(trail.object.sigmaMm);

function isTooBright(trail: Trail, spot: Spot): boolean {
  const ratio = trail.signalMcps / spot.signalMcps;
  return trail.foreground ? ratio > OCCUPIED_RATIO : spot.missingMs > ABSENT_MS && ratio > IMPOSTOR_RATIO;
}

function claim(spot: Spot, trail: Trail): void {
  spot.trail = trail;
  trail.strange = false;
}

/** Whether two pulses have the light and the centre of a third, as the halves of a slanted floor do. */
function addUpTo(a: Pulse, b: Pulse, whole: Pulse, toleranceMm: number): boolean {
  if (a === b || Math.abs(a.distanceMm - b.distanceMm) > PIECES_MM) return false;
  const signalMcps = a.signalMcps + b.signalMcps;
  const centreMm = (a.distanceMm * a.signalMcps + b.distanceMm * b.signalMcps) / signalMcps;
  const ratio = Math.max(signalMcps / whole.signalMcps, whole.signalMcps / signalMcps);
  return ratio < SAME_SIGNAL_RATIO && Math.abs(centreMm - whole.distanceMm) < Math.max(toleranceMm, CENTRE_MM);
}

const pulseOf = ({ object }: Trail, gain: number): Pulse => ({
  distanceMm: object.distanceMm,
  signalMcps: object.signalMcps * gain,
});

/** A fixed object that has split in two, or two that have merged. */
function matchPieces(trail: Trail, trails: readonly Trail[], spots: readonly Spot[], gain: number, now: number): void {
  for (const spot of spots) {
    if (offsetMm(trail, spot) > PIECES_MM) continue;
    const pulse = pulseOf(trail, gain);
    const toleranceMm = spot.toleranceMm(0);
    const split = trails.some(
      (other) => other.seen && other !== trail && addUpTo(pulse, pulseOf(other, gain), spot, toleranceMm),
    );
    const twin = spots.find((other) => !spot.trail && !other.trail && addUpTo(spot, other, pulse, toleranceMm));
    if (!split && !twin) continue;
    trail.strange = false;
    spot.seenAt = (twin ?? spot).seenAt = now;
  }
}

/** Sets `strange` on each trail that is seen, and `trail` on each fixed spot. */
export function match(trails: readonly Trail[], spots: readonly Spot[], gain: number, now: number): void {
  let strangers = 0;
  for (const spot of spots) spot.trail = undefined;
  for (const trail of trails) {
    if (!trail.seen) continue;
    let best: Spot | undefined;
    for (const spot of spots) {
      if (!isAt(trail, spot) || isTooBright(trail, spot)) continue;
      if (!best || offsetMm(trail, spot) < offsetMm(trail, best)) best = spot;
    }
    trail.strange = true;
    if (best) claim(best, trail);
    else strangers++;
  }
  if (!strangers) return;

  for (const trail of trails) if (trail.seen && trail.strange) matchPieces(trail, trails, spots, gain, now);
  for (const spot of spots) {
    if (spot.trail) continue;
    const pulled = trails.find(
      (trail) => trail.seen && trail.strange && offsetMm(trail, spot) < PULL_MM && !isTooBright(trail, spot),
    );
    const pulls = (other: Trail): boolean =>
      other !== pulled && other.strange && other.isLive(now) && offsetMm(other, spot) >= PULL_MM;
    if (pulled && trails.some(pulls)) claim(spot, pulled);
  }
}
