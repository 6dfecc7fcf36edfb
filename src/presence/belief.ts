import type { Contrast } from '../difference/contrast.ts';
import type { Body } from '../difference/echoes.ts';
import { square } from '../ranging/numbers.ts';
import { Breath } from './breath.ts';
import type { Cue, PresenceOptions, Reason, Verdict } from './types.ts';

// All odds here are natural logarithms of the odds that a body is alive.

/** Evidence of breath that noise gives less than once in half a year. Less is enough to say `breathing`. */
const Evidence = { Proof: 12, Heard: 5 } as const;
/** The odds of a body that was heard to breathe, or that a user has called a person. */
export const CERTAIN_ODDS = 12;
/**
 * Dropping a person is ten times worse than holding an empty room. The weights were fitted to stories that are far harder
 * than most days, and at these odds they let go of about one sitter in 200 before breath is heard. A body must have been
 * listened to for this long, which with the off delay stays under a minute. At once takes far longer odds, and one
 * that came as a person would is listened to for longer.
 */
const Forget = { Odds: -1.5, AfterMs: 48_000, AtOnceOdds: -8, LikelyOdds: 0.7, LikelyAfterMs: 100_000 } as const;
/** Hardly anyone goes this long with neither a breath nor a stir, so silence then goes on counting, more and more slowly. */
const SILENCE_MS = 900_000;

/** Nearer than this, the beam may hold only a head, which shows no breath. */
export const HEAD_MM = 1200;

export const probabilityOf = (odds: number): number => 1 / (1 + Math.exp(-odds));

/** A body at rest. A shadow has only lost light, and what is `uncovered` may be what a thing that has gone was hiding. */
export interface RestingBody extends Body {
  kind: 'solid' | 'shadow' | 'uncovered';
}

/** The belief that one body is alive. It lasts until that body's own light changes. */
export class Belief {
  readonly breath: Breath;
  /** The time at rest since its last sign of life. */
  lifelessMs = 0;

  constructor(
    contrast: Contrast,
    readonly body: RestingBody,
    /** From the way in which it came, or what it was before. */
    public prior: number,
    public cues: readonly Cue[] = [],
  ) {
    this.breath = new Breath(contrast, body.echoes);
  }

  get odds(): number {
    return this.prior + this.heard;
  }

  get breathes(): boolean {
    return this.breath.evidence > Evidence.Proof;
  }

  get reason(): Reason {
    if (this.breath.evidence > Evidence.Heard) return 'breathing';
    if (this.body.kind === 'shadow') return 'shadow';
    return this.odds > 0 ? 'stayed' : 'held';
  }

  get verdict(): Verdict {
    const { heard, odds, reason, body } = this;
    const cues = [...this.cues, { name: heard > 0 ? 'breath is heard' : 'no breath is heard', weight: heard }];
    cues.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
    return { distanceMm: body.mm, reason, alive: probabilityOf(odds), cues };
  }

  /** What listening adds to the odds. A shadow has no light of its own to be silent in, and a person stays one. */
  private get heard(): number {
    const { evidence, heardMs } = this.breath;
    if (evidence > 0) return Math.min(evidence, CERTAIN_ODDS);
    if (this.body.kind === 'shadow' || this.prior >= CERTAIN_ODDS) return 0;
    const chest = this.prior > Forget.LikelyOdds ? square(Math.min(this.body.mm / HEAD_MM, 1)) : 1;
    return evidence * chest * Math.max(1 + Math.log(heardMs / SILENCE_MS), 1);
  }

  /** Takes the contrast of one moment with the last few seconds. */
  listen(ms: number): void {
    this.breath.update(ms);
    this.lifelessMs += ms;
    if (this.breathes) this.showLife('it has breathed', this.breath.perMinute === undefined ? 0 : CERTAIN_ODDS);
  }

  /** Raises the odds to at least these, and begins the time without life anew. */
  showLife(name: string, odds: number): void {
    this.lifelessMs = 0;
    if (odds > this.prior) [this.prior, this.cues] = [odds, [{ name, weight: odds }]];
  }

  /** Whether it should become background. */
  isOver({ backgroundAfterMs, stillObjects }: PresenceOptions): boolean {
    if (backgroundAfterMs > 0 && this.lifelessMs >= backgroundAfterMs) return true;
    if (stillObjects === 'hold' && this.body.kind !== 'uncovered') return false;
    const listened = this.lifelessMs >= (this.prior > Forget.LikelyOdds ? Forget.LikelyAfterMs : Forget.AfterMs);
    return this.prior < Forget.AtOnceOdds || (listened && this.odds < Forget.Odds);
  }
}
