import type { Contrast } from '../difference/contrast.ts';
import type { Body } from '../difference/echoes.ts';
import { square } from '../ranging/numbers.ts';
import { Breath } from './breath.ts';
import type { Cue, PresenceOptions, Reason, Verdict } from './types.ts';

// All odds here are natural logarithms of the odds that a body is alive.

/** Evidence of breath that noise gives less than once in half a year. Less is enough to say `breathing`, or to listen on. */
const Evidence = { Proof: 12, Heard: 5, Hint: 1 } as const;
/** The odds of a body that was heard to breathe, or that a user has called a person. */
export const CERTAIN_ODDS = 12;
/**
 * Beyond these odds, either way, a verdict is clear, and only a clear thing is forgotten. Dropping a person is ten times worse
 * than holding an empty room, and the model was fitted to far more hard cases than a day has.
 */
export const CLEAR_ODDS = 2;
/** A rest is judged again after this long. It then shows a faint body twice as well, and whether a dim mover has slipped away. */
export const REVIEW_MS = 8000;
/** Over these odds a body came as a person does. */
const LIKELY_ODDS = 0.7;
/** Under these it came as nobody does. */
const UNLIKELY_ODDS = -4;
/** How long a body is listened to first, by the odds that it came with. */
const WAITS = [
  { upToOdds: -8, ms: 0 },
  { upToOdds: UNLIKELY_ODDS, ms: 10_000 },
  { upToOdds: LIKELY_ODDS, ms: 40_000 },
  { upToOdds: Infinity, ms: 100_000 },
];
/** Half of all people stir within this time. Sleepers give the others a long tail. */
const STIR_MS = 600_000;

/** Breath leaks into the rhythm of a body with less than this share of the light, through its shadow and its aliases. */
const DROWNED_SHARE = 0.1;

/** Nearer than this, the beam may hold only a head, which shows no breath. */
export const HEAD_MM = 1200;

export const probabilityOf = (odds: number): number => 1 / (1 + Math.exp(-odds));

/** A body at rest. A shadow has only lost light, and what is `uncovered` may be what a thing that has gone was hiding. */
export interface RestingBody extends Body {
  kind: 'solid' | 'shadow' | 'uncovered';
}

/** The belief that one body is alive. It lasts until that body's own light changes. */
export class Belief {
  breath: Breath;
  /** The time at rest since its last sign of life. */
  lifelessMs = 0;

  constructor(
    contrast: Contrast,
    readonly body: RestingBody,
    /** From the way in which it came, or what it was before. */
    public cues: readonly Cue[],
  ) {
    this.breath = new Breath(contrast, body.echoes);
  }

  get prior(): number {
    return this.cues.reduce((sum, { weight }) => sum + weight, 0);
  }

  get odds(): number {
    return this.prior + this.heard;
  }

  get breathes(): boolean {
    return this.breath.evidence > Evidence.Proof;
  }

  /** Whether it is plainly what a thing had hidden, and not someone who has pulled that thing back to sit on it. */
  get isRoom(): boolean {
    return this.body.kind === 'uncovered' && this.prior <= UNLIKELY_ODDS;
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

  /** What listening and waiting add to the odds. A shadow has no light of its own to be silent in, and a person stays one. */
  private get heard(): number {
    const { body, breath, prior } = this;
    const evidence = Math.min(breath.evidence, CERTAIN_ODDS);
    if (prior >= CERTAIN_ODDS) return Math.max(evidence, 0);
    const chest = prior > LIKELY_ODDS ? square(Math.min(body.mm / HEAD_MM, 1)) : 1;
    const silence = body.kind === 'shadow' ? 0 : Math.min(evidence, 0) * chest;
    return Math.max(evidence, 0) + silence - Math.log1p(this.lifelessMs / STIR_MS);
  }

  /** Whether this is a faint thing, which would hear the breath of a bright person and then outlast them. */
  isDrownedBy(other: Belief): boolean {
    return this.prior < 0 && other.odds > 0 && this.body.rate < DROWNED_SHARE * other.body.rate;
  }

  /** Takes the contrast of one moment with the last few seconds. */
  listen(ms: number): void {
    this.breath.update(ms);
    // A thing that creeps to a halt gives evidence for a while too, but no rate.
    this.lifelessMs = this.breathes ? 0 : this.lifelessMs + ms;
    if (this.breathes && this.breath.perMinute !== undefined) this.showLife('it has breathed', CERTAIN_ODDS);
  }

  /** Goes on listening where the first verdict on the same body left off. Over these odds, that verdict is not lowered. */
  succeed(first: Belief | undefined, standingOdds: number): void {
    if (!first) return;
    [this.breath, this.lifelessMs] = [first.breath, first.lifelessMs];
    if (first.prior > Math.max(standingOdds, this.prior)) this.cues = first.cues;
  }

  /** Raises the odds to at least these, and begins the time without life anew. */
  showLife(name: string, odds: number): void {
    this.lifelessMs = 0;
    if (odds > this.prior) this.cues = [{ name, weight: odds }];
  }

  /** Whether it should become background. */
  isOver({ backgroundAfterMs, stillObjects }: PresenceOptions): boolean {
    if (backgroundAfterMs > 0 && this.lifelessMs >= backgroundAfterMs) return true;
    if (stillObjects === 'hold' && this.body.kind !== 'uncovered') return false;
    const cameWith = this.breath.evidence > Evidence.Hint ? Infinity : this.prior;
    const listened = WAITS.some(({ upToOdds, ms }) => cameWith <= upToOdds && this.lifelessMs >= ms);
    return listened && this.odds < -CLEAR_ODDS;
  }
}
