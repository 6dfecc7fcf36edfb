import { Places, type Echo } from './axis.ts';
import { CERTAIN, type Contrast, type Tolerance } from './contrast.ts';
import { echoesOf, sceneOf, type Scene } from './echoes.ts';
import { View } from './view.ts';

/** How far the room may be from a background that has just seen it, and further for each unit of doubt. */
const FRESH: Tolerance = { gain: 0.005, share: 0.005, mm: 1 };
const PER_DOUBT: Tolerance = { gain: 0.1, share: 0.08, mm: 25 };

export const Doubt = {
  /** While someone hides it, it drifts with warmth: by about 4 mm at most, between two restarts of ranging. */
  Hidden: 0.15,
  /** Once they have gone, it may turn out to have drifted this far. */
  Drifted: 0.5,
  /** It was drawn from its echoes, or a start of ranging has undone any amount of drift. */
  Rough: 1,
  /** It was drawn from a list of objects. */
  Sketchy: 2,
} as const;

/** How long doubt takes to grow, how long a doubted background takes to follow the room, and a trusted one. */
const Span = { DoubtMs: 180_000, DoubtedMs: 400, TrustedMs: 15_000 } as const;

export const toleranceAt = (doubt: number): Tolerance => ({
  gain: FRESH.gain + doubt * PER_DOUBT.gain,
  share: FRESH.share + doubt * PER_DOUBT.share,
  mm: FRESH.mm + doubt * PER_DOUBT.mm,
});

/** The empty room. It follows drift while nobody is in view, and grows less sure of itself while somebody is. */
export class Background implements Scene {
  /** For how much longer it may turn out to hold a person who sat still while it was learned. */
  trialMs = 0;
  private followedMs = 0;

  constructor(
    private readonly contrast: Contrast,
    readonly view: View,
    public echoes: readonly Echo[],
    public doubt: number,
  ) {}

  static seen(contrast: Contrast, view: View, doubt = 0): Background {
    return new Background(contrast, view.clone(), sceneOf(contrast, view), doubt);
  }

  static drawn(contrast: Contrast, echoes: readonly Echo[], doubt: number): Background {
    return new Background(contrast, View.of(contrast.axis, echoes), echoes, doubt);
  }

  get onTrial(): boolean {
    return this.trialMs > 0;
  }

  contrastOf(view: View, doubt = this.doubt): number {
    return this.contrast.compare(view, this.view, toleranceAt(doubt));
  }

  matches(view: View, doubt: number): boolean {
    return this.contrastOf(view, Math.max(doubt, this.doubt)) < CERTAIN;
  }

  /** The light that a view has gained and lost. */
  changesIn(view: View): Echo[] {
    return echoesOf(this.contrast, view, this, toleranceAt(this.doubt));
  }

  /** Takes a moment in which nobody was in view. */
  follow(view: View, ms: number): void {
    const share = Math.min(Math.max(ms / Span.TrustedMs, (this.doubt * ms) / Span.DoubtedMs), 0.5);
    this.view.add(view, share);
    this.doubt *= 1 - share;
    this.trialMs -= ms;
    this.followedMs += ms;
    if (this.followedMs < Span.TrustedMs) return;
    this.followedMs = 0;
    this.echoes = sceneOf(this.contrast, this.view);
  }

  /** Takes a moment in which it could not be followed. */
  age(ms: number): void {
    this.doubt += (Math.max(Doubt.Hidden - this.doubt, 0) * ms) / Span.DoubtMs;
  }

  /** Less the echoes that have turned out to be a person. */
  without(person: readonly Echo[]): Background {
    const isTheirs = ({ mm }: Echo): boolean =>
      mm > person[0].mm - Places.StepMm * 2 && mm < person[person.length - 1].mm + Places.StepMm * 2;
    return Background.drawn(
      this.contrast,
      this.echoes.filter((echo) => !isTheirs(echo)),
      Doubt.Drifted,
    );
  }
}
