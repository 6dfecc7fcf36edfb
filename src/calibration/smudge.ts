import type { Measurement } from '../ranging/types.ts';

export const SMUDGE_MODES = ['none', 'continuous', 'single'] as const;
export type SmudgeMode = (typeof SMUDGE_MODES)[number];

// The conditions of UM2778 5.4. The manual does not give its limit for ambient light.
const CLEAR_MM = 800;
const LEAST_KCPS = 1;
const MOST_AMBIENT_KCPS = 50;

const STEADY_MS = 1500;
const LEAST_FRAMES = 8;
/** A level counts as another one beyond this much, or this share. */
const Change = { Kcps: 0.5, Share: 0.1 } as const;

const differ = (one: number, other: number): boolean =>
  Math.abs(one - other) > Math.max(Change.Kcps, Change.Share * Math.min(one, other));

/** Notices when the window's own light has settled at a new level. */
export class SmudgeDetector {
  private readonly framesNeeded: number;
  private frames = 0;
  private sumKcps = 0;

  constructor(
    private mode: SmudgeMode,
    private kcpsInForce: number,
    timingBudgetMs: number,
  ) {
    this.framesNeeded = Math.max(LEAST_FRAMES, STEADY_MS / timingBudgetMs);
  }

  /** The new crosstalk in kcps per SPAD, when there is one. */
  update({ objects, ambientMcps, effectiveSpads, crosstalkKcpsPerSpad: kcps }: Measurement): number | undefined {
    if (this.mode === 'none') return undefined;
    const dark = 1000 * ambientMcps < MOST_AMBIENT_KCPS * effectiveSpads;
    const clear = objects.every(({ distanceMm }) => distanceMm >= CLEAR_MM);
    if (!dark || !clear) {
      this.frames = this.sumKcps = 0;
      return undefined;
    }
    if (this.frames > 0 && differ(kcps, this.sumKcps / this.frames)) this.frames = this.sumKcps = 0;
    this.sumKcps += kcps;
    if (++this.frames < this.framesNeeded) return undefined;

    const level = this.sumKcps / this.frames;
    this.frames = this.sumKcps = 0;
    if (Math.max(level, this.kcpsInForce) <= LEAST_KCPS || !differ(level, this.kcpsInForce)) return undefined;
    if (this.mode === 'single') this.mode = 'none';
    return (this.kcpsInForce = level);
  }
}
