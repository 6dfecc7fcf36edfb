import { sizeOf } from './light.ts';
import { isBehindAll, MERGE_MM, type Spot } from './spot.ts';
import type { Trail } from './tracker.ts';

/** Contrasts at which ranging only just finds an object, and at which it can still miss a deep one. */
export const CONTRAST = { barely: 1.3, weak: 2.5 };
/** Beyond this, something weak that does not move is more likely a wall than a person. */
export const FAR_MM = 2200;
/** A fifth of a person. */
const TINY_SIZE = 0.02;

/**
 * Whether a strange object may have been there all along, drowned in light: a far wall at dusk.
 * Such an object is presence only once it moves.
 */
export function hasEmerged(trail: Trail, spots: readonly Spot[]): boolean {
  const { distanceMm, signalMcps, leastContrast } = trail;
  if (trail.travelled || trail.foreground || leastContrast > CONTRAST.weak) return false;
  if (sizeOf(signalMcps, distanceMm) < TINY_SIZE) return true;
  return isBehindAll(distanceMm + MERGE_MM / 2, spots) && (distanceMm > FAR_MM || leastContrast < CONTRAST.barely);
}
