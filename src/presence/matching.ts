import type { Light } from './light.ts';
import { MERGE_MM, type Spot } from './spot.ts';
import type { Trail } from './tracker.ts';

/** How far a newcomer's pulse may pull that of a fixed object. */
const PULL_MM = 150;
/** Someone who sits down on a chair adds at least this much to its signal. */
const OCCUPIED_RATIO = 1.3;
const SHADED_RATIO = 4;
const SIGNAL_SIGMAS = 1.5;
const SAME_SIGNAL_RATIO = 1.3;
const PIECES_MM = 1.5 * MERGE_MM;
/** Deeper than this, ranging may report a surface as two. */
const SPLIT_DEPTH_MM = 90;
const CENTRE_MM = 50;

interface Pulse {
  distanceMm: number;
  signalMcps: number;
}

function isTooBright(trail: Trail, spot: Spot, light: Light): boolean {
  // What hid it may just have left. But what comes to a place that was empty can be anything.
  if (spot.shaded && spot.missingMs === 0) return false;
  const ratio = spot.shaded ? SHADED_RATIO : OCCUPIED_RATIO;
  return trail.signalMcps > ratio * spot.signalMcps + SIGNAL_SIGMAS * light.noiseMcps;
}

function claim(spot: Spot, trail: Trail): void {
  spot.trail = trail;
  trail.strange = false;
  trail.leastContrast = Infinity;
}

/** Whether two pulses have the light and the centre of a third, as the halves of a slanted floor do. */
function addUpTo(a: Pulse, b: Pulse, whole: Pulse, toleranceMm: number): boolean {
  if (Math.abs(a.distanceMm - b.distanceMm) > PIECES_MM) return false;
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
function matchPieces(trail: Trail, trails: readonly Trail[], spots: readonly Spot[], light: Light, now: number): void {
  const pulse = pulseOf(trail, light.gain);
  for (const spot of spots) {
    if (spot.offsetMm(trail) > PIECES_MM) continue;
    const toleranceMm = spot.toleranceMm(trail.object.sigmaMm / 2);
    const isOtherHalf = (other: Trail): boolean =>
      other.seen && other !== trail && addUpTo(pulse, pulseOf(other, light.gain), spot, toleranceMm);
    const twin = spots.find((other) => !other.trail && other !== spot && addUpTo(spot, other, pulse, toleranceMm));
    if (!twin && !(spot.depthMm > SPLIT_DEPTH_MM && trails.some(isOtherHalf))) continue;
    trail.strange = false;
    spot.seenAt = (twin ?? spot).seenAt = now;
  }
}

/** A fixed object whose distance is pulled aside by someone else's pulse. */
function matchPulled(spot: Spot, trails: readonly Trail[], light: Light, now: number): void {
  const isNear = (trail: Trail): boolean => spot.offsetMm(trail) < PULL_MM;
  if (!trails.some((trail) => trail.strange && trail.isLive(now) && !isNear(trail))) return;
  const pulled = trails.find((trail) => trail.seen && trail.strange && isNear(trail));
  if (pulled && !isTooBright(pulled, spot, light)) claim(spot, pulled);
}

/** Sets `strange` on each trail that is seen, and `trail` on each fixed spot. */
export function match(trails: readonly Trail[], spots: readonly Spot[], light: Light, now: number): void {
  let strangers = 0;
  for (const spot of spots) spot.trail = undefined;
  for (const trail of trails) {
    if (!trail.seen) continue;
    let best: Spot | undefined;
    for (const spot of spots) {
      if (!spot.holds(trail) || isTooBright(trail, spot, light)) continue;
      if (!best || spot.offsetMm(trail) < best.offsetMm(trail)) best = spot;
    }
    trail.strange = true;
    if (best) claim(best, trail);
    else strangers++;
  }
  if (!strangers) return;
  for (const trail of trails) if (trail.seen && trail.strange) matchPieces(trail, trails, spots, light, now);
  for (const spot of spots) if (!spot.trail) matchPulled(spot, trails, light, now);
}
