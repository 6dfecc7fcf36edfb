import { clamp } from '../ranging/numbers.ts';
import type { Histogram } from '../ranging/histogram.ts';
import { isValid, type Measurement, type RangedObject } from '../ranging/types.ts';
import { isMapping } from '../text/mapping.ts';
import { levelAt, noLevel, type Level, type Tank } from './level.ts';

/** Frames are judged together over this time, which outvotes ripples and frames that were split differently. */
const LOOK_MS = 2000;
/** Light that bounced twice shows beyond the surface, far weaker than this share of the largest object. */
const LEAST_SIZE_SHARE = 0.2;
/** A greater change from one look to the next is not the content moving. */
const JUMP_MM = 60;
/** How long a jump must last. A lid that is lifted mostly shows something far. */
const BELIEVED_AFTER_MS = { nearer: 10_000, further: 90_000 } as const;
/** A wrong `empty_mm` may hide a bottom this much further. The first echoes of it come later. */
const BELOW_EMPTY_MM = 500;
const FORGOTTEN_AFTER_MS = 600_000;
/** The chip's distances drift by about this much as it warms and cools. */
const PLAY_MM = 10;

/** Proportional to the share of the view that an object fills, and to its reflectance. */
const sizeOf = ({ signalMcps, distanceMm }: RangedObject): number => signalMcps * distanceMm ** 2;

/** The surface closes the view, so walls and struts can only be in front of it. */
function surfaceOf(objects: readonly RangedObject[], emptyMm: number): number | undefined {
  const valid = objects.filter(isValid);
  const largest = Math.max(...valid.map(sizeOf));
  const counts = (object: RangedObject): boolean =>
    sizeOf(object) >= (object.distanceMm < emptyMm + BELOW_EMPTY_MM ? LEAST_SIZE_SHARE : 1) * largest;
  return valid.findLast(counts)?.distanceMm;
}

const isNear = (mm: number, other: number | undefined): boolean =>
  other !== undefined && Math.abs(mm - other) <= JUMP_MM;

export interface GaugeSnapshot {
  version: 1;
  surfaceMm?: number;
}

export const isGaugeSnapshot = (value: unknown): value is GaugeSnapshot => isMapping(value) && value.version === 1;

/** Follows the surface in a tank. */
export class Gauge {
  /** Steadied, and held while the lid is lifted. */
  surfaceMm: number | undefined;
  /** What the last look showed, believed or not. */
  seenMm: number | undefined;
  private look: { since: number; frames: number; found: number[] } | undefined;
  /** Where the surface was before something nearer was believed. It is taken back at once. */
  private formerMm: number | undefined;
  private believedAt = 0;
  private steadySince = 0;

  /** Goes on from a snapshot as if no time had passed. */
  constructor(snapshot?: GaugeSnapshot) {
    this.surfaceMm = snapshot?.surfaceMm;
  }

  get snapshot(): GaugeSnapshot {
    return { version: 1, surfaceMm: this.surfaceMm };
  }

  /** Takes each frame that ranging has accepted. */
  read(_histogram: Histogram, { objects }: Measurement, ms: number, tank: Tank): Level {
    this.update(objects, ms, tank.empty_mm);
    return this.surfaceMm === undefined ? noLevel('no_surface') : levelAt(this.surfaceMm, tank);
  }

  update(objects: readonly RangedObject[], ms: number, emptyMm: number): void {
    if (this.look && ms - this.look.since > 2 * LOOK_MS) this.look = this.seenMm = undefined;
    const look = (this.look ??= { since: ms, frames: 0, found: [] });
    const mm = surfaceOf(objects, emptyMm);
    look.frames++;
    if (mm !== undefined) look.found.push(mm);
    if (ms - look.since < LOOK_MS) return;
    this.look = undefined;
    const found = look.found.sort((a, b) => a - b);
    this.judge(2 * found.length > look.frames ? Math.round(found[found.length >> 1]) : undefined, ms, emptyMm);
  }

  /** Believes the last look at once. */
  settle(): void {
    this.surfaceMm = this.seenMm;
  }

  private judge(mm: number | undefined, ms: number, emptyMm: number): void {
    if (ms - this.believedAt > FORGOTTEN_AFTER_MS) this.surfaceMm = undefined;
    const { surfaceMm, seenMm } = this;
    this.seenMm = mm;
    if (mm === undefined || !isNear(mm, seenMm)) this.steadySince = ms;
    if (mm === undefined) return;
    if (surfaceMm !== undefined && isNear(mm, surfaceMm)) {
      this.surfaceMm = clamp(surfaceMm, mm - PLAY_MM, mm + PLAY_MM);
    } else {
      const nearer = surfaceMm !== undefined && mm < surfaceMm;
      const atOnce = surfaceMm === undefined || isNear(mm, this.formerMm);
      const waitMs = atOnce ? 0 : BELIEVED_AFTER_MS[nearer ? 'nearer' : 'further'];
      if (mm > emptyMm + JUMP_MM || ms - this.steadySince < waitMs) return;
      this.formerMm = nearer ? surfaceMm : undefined;
      this.surfaceMm = mm;
    }
    if (ms - this.steadySince > FORGOTTEN_AFTER_MS) this.formerMm = undefined;
    this.believedAt = ms;
  }
}
