// A lit surface lights the room, and some of that comes back later: a low smear behind the surface's own pulse.
import type { Histogram } from './histogram.ts';
import { modulo, square } from './numbers.ts';
import type { Track } from './track.ts';

/** How far the smear reaches behind its surface. Real ones lie 0.8 to 1.4 m behind a wall. */
const LENGTH_MM = 1900;
/**
 * Direct light falls with the square of the distance, while what goes round the room does not. So the smear's share
 * grows until its surface is about as far as the room's other walls, and a near person has next to none.
 */
const ROOM_MM = 2000;
/** That share of the surface's height, at its greatest. The verdict holds from one value on and until another. */
const SHARE = { from: 0.04, until: 0.06 };
/** A faint track outlives its light by some lengths of the history, so the smear is remembered for as many. */
const MEMORY_HISTORIES = 2;

/** The light that could have bounced to where a track falls in one timing, as the height of its surfaces. */
function sourcesOf(track: Track, tracks: readonly Track[], { periodMm }: Histogram): number {
  let height = 0;
  for (const other of tracks) {
    // What was there first is no echo of a newcomer.
    if (other === track && !track.bounced) break;
    if (other === track || modulo(track.mm - other.mm, periodMm) > LENGTH_MM) continue;
    height += Math.min(square(other.mm / ROOM_MM), 1) * other.estimate.height;
  }
  return height;
}

/** Marks the tracks that are no higher than the smear of others, in both timings. `tracks` are oldest first. */
export function markBounces(tracks: readonly Track[], [a, b]: readonly Histogram[], historyFrames: number): void {
  for (const track of tracks) {
    const remembered = track.bounced ? track.sourceHeight * (1 - 1 / (MEMORY_HISTORIES * historyFrames)) : 0;
    track.sourceHeight = Math.max(remembered, Math.min(sourcesOf(track, tracks, a), sourcesOf(track, tracks, b)));
    track.bounced = track.estimate.height < (track.bounced ? SHARE.until : SHARE.from) * track.sourceHeight;
  }
}
