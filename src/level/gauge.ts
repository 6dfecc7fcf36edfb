import type { Histogram } from '../ranging/histogram.ts';
import { clamp } from '../ranging/numbers.ts';
import type { Measurement } from '../ranging/types.ts';
import { isMapping } from '../text/mapping.ts';
import { levelAt, LEVEL_REASONS, noLevel, type Level, type LevelReason, type Tank } from './level.ts';
import { isWindowCovered, SurfaceFinder, type Surface } from './surface.ts';

/** Frames are judged together over this time. */
const LOOK_MS = 950;
/** A level that may be out by more than this share of the tank is not given. */
const TOLERANCE = 0.05;
/** A greater change from one look to the next is a jump. */
const JUMP_MM = 60;
/** A pump moves the surface on and on, by steps of this size. A lid is lifted faster, and then stops. */
const Pump = { LeastMm: 25, MostMm: 130, Looks: 3 } as const;
/** How long a jump must last. A lid that is lifted mostly shows something far. */
const BELIEVED_AFTER_MS = { nearer: 6000, further: 90_000 } as const;
/** How long the level stands without a sight of its surface, and while another is seen. */
const HELD_MS = { unseen: 20_000, jumped: 2500 } as const;
/** A surface that is first seen this far below `empty_mm` is the bottom of the tank. */
const BELOW_EMPTY_MM = 300;
/** After this long without a believed surface, the content may be anywhere. */
const FORGOTTEN_AFTER_MS = 600_000;
/** The chip's distances drift by about this much as it warms and cools. A surface's sigma is added. */
const PLAY_MM = 10;

/** Times are on the gauge's own clock, `now`. */
export interface GaugeSnapshot {
  version: 1;
  now: number;
  /** The time between the last two frames, which stands in for the first after a snapshot. */
  frameMs: number;
  lookedAt: number;
  /** Steadied. It is remembered while there is a reason not to give it. */
  surfaceMm?: number;
  believedAt: number;
  reason?: LevelReason;
  /** Where the surface was before something nearer was believed. It is taken back at once. */
  formerMm?: number;
  /** What the last look that found a surface showed, believed or not, and since when it has stayed there. */
  seenMm?: number;
  seenAt: number;
  steadySince: number;
  /** How many steps in a row were a pump's, negative if upwards. */
  pumped: number;
}

const FRESH = { now: 0, frameMs: 0, lookedAt: 0, believedAt: 0, seenAt: 0, steadySince: 0, pumped: 0 };

export const isGaugeSnapshot = (value: unknown): value is GaugeSnapshot =>
  isMapping(value) &&
  value.version === 1 &&
  Object.keys(FRESH).every((key) => Number.isFinite(value[key])) &&
  ['surfaceMm', 'formerMm', 'seenMm'].every((key) => value[key] === undefined || Number.isFinite(value[key])) &&
  [undefined, ...Object.keys(LEVEL_REASONS)].includes(value.reason as string);

const isNear = (mm: number, other: number | undefined): boolean =>
  other !== undefined && Math.abs(mm - other) <= JUMP_MM;

/** Follows the surface in a tank. A level is right, or it is null with a reason. */
export class Gauge {
  private readonly finder = new SurfaceFinder();
  private state: GaugeSnapshot;
  private lastMs: number | undefined;
  private given: { level: Level; tank: Tank } | undefined;

  /** Goes on from a snapshot as if no time had passed. */
  constructor(snapshot?: GaugeSnapshot) {
    this.state = snapshot ? { ...snapshot } : { version: 1, ...FRESH, reason: 'starting' };
  }

  get snapshot(): GaugeSnapshot {
    return { ...this.state };
  }

  /** The surface that is in view now, believed or not. */
  get seenMm(): number | undefined {
    const { seenMm, seenAt, now } = this.state;
    return now - seenAt < HELD_MS.jumped ? seenMm : undefined;
  }

  /** Takes each frame that ranging has accepted. */
  read(histogram: Histogram, measurement: Measurement, ms: number, tank: Tank): Level {
    const gapMs = this.lastMs === undefined ? this.state.frameMs : ms - this.lastMs;
    this.lastMs = ms;
    if (gapMs > HELD_MS.unseen) [this.state, this.given] = [new Gauge().state, undefined];
    else [this.state.now, this.state.frameMs] = [this.state.now + gapMs, gapMs];
    const { state, finder } = this;
    finder.add(histogram, measurement);
    if (state.now - state.lookedAt >= LOOK_MS) {
      state.lookedAt = state.now;
      this.judge(finder.look(TOLERANCE * (tank.empty_mm - tank.full_mm)), measurement, tank.empty_mm);
      this.given = undefined;
    }
    if (this.given?.tank !== tank) {
      const level = state.reason ? noLevel(state.reason) : levelAt(state.surfaceMm ?? tank.empty_mm, tank);
      this.given = { level, tank };
    }
    return this.given.level;
  }

  /** Believes what is in view at once. */
  settle(): void {
    const { state, seenMm } = this;
    if (seenMm !== undefined) Object.assign(state, { surfaceMm: seenMm, believedAt: state.now, reason: undefined });
    this.given = undefined;
  }

  private judge(surface: Surface | undefined, measurement: Measurement, emptyMm: number): void {
    const { state } = this;
    const doubtedMs = state.now - state.believedAt;
    if (!surface) {
      if (doubtedMs > HELD_MS.unseen && state.now - state.seenAt > HELD_MS.unseen) {
        state.reason = isWindowCovered(measurement) ? 'window_covered' : 'no_surface';
      }
      return;
    }
    const mm = Math.round(surface.mm);
    this.note(mm);
    const reason = this.doubt(mm, emptyMm);
    if (reason) {
      if (state.reason || doubtedMs > HELD_MS.jumped) state.reason = reason;
      return;
    }
    const { surfaceMm = mm } = state;
    const playMm = Math.round(PLAY_MM + surface.sigmaMm);
    if (isNear(mm, surfaceMm)) state.surfaceMm = clamp(surfaceMm, mm - playMm, mm + playMm);
    else [state.surfaceMm, state.formerMm] = [mm, mm < surfaceMm && !state.pumped ? surfaceMm : undefined];
    if (state.now - state.steadySince > FORGOTTEN_AFTER_MS) state.formerMm = undefined;
    state.believedAt = state.now;
    state.reason = undefined;
  }

  private note(mm: number): void {
    const { state } = this;
    const stepMm = mm - (state.seenMm ?? Infinity);
    const pumping = Math.abs(stepMm) >= Pump.LeastMm && Math.abs(stepMm) <= Pump.MostMm;
    state.pumped = pumping ? Math.sign(stepMm) + (stepMm * state.pumped > 0 ? state.pumped : 0) : 0;
    if (Math.abs(stepMm) > JUMP_MM) state.steadySince = state.now;
    [state.seenMm, state.seenAt] = [mm, state.now];
  }

  /** Why a surface that is seen cannot be believed yet. */
  private doubt(mm: number, emptyMm: number): LevelReason | undefined {
    const { surfaceMm, formerMm, pumped, now, steadySince, believedAt } = this.state;
    if (surfaceMm === undefined) return mm > emptyMm + BELOW_EMPTY_MM ? 'below_empty' : undefined;
    const follows = believedAt >= steadySince || isNear(mm, surfaceMm) || isNear(mm, formerMm);
    if (follows || (Math.abs(pumped) >= Pump.Looks && mm <= emptyMm + BELOW_EMPTY_MM)) return undefined;
    if (mm > Math.max(emptyMm + JUMP_MM, surfaceMm)) return 'below_empty';
    const further = mm > surfaceMm && steadySince - believedAt < FORGOTTEN_AFTER_MS;
    return now - steadySince < BELIEVED_AFTER_MS[further ? 'further' : 'nearer'] ? 'unsteady' : undefined;
  }
}
