import { Places, type Echo } from '../difference/axis.ts';
import { CERTAIN, type Contrast, type Tolerance } from '../difference/contrast.ts';
import { echoesOf, sceneOf, type Scene } from '../difference/echoes.ts';
import { View } from '../difference/view.ts';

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
  /** Someone who shifts in their seat stays within this of what they were. */
  Shifted: 2,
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
  /** It was drawn from what another mode saw, or from the list of objects that version 1 stored. */
  sketched = false;
  private followedMs = 0;

  constructor(
    private readonly contrast: Contrast,
    readonly view: View,
    public echoes: readonly Echo[],
    public doubt: number,
    /** The mode that saw the echoes. */
    public mode: string = contrast.axis.mode,
  ) {}

  static seen(contrast: Contrast, view: View, doubt = 0): Background {
    return new Background(contrast, view.clone(), sceneOf(contrast, view), doubt);
  }

  static drawn(contrast: Contrast, echoes: readonly Echo[], doubt: number, mode?: string): Background {
    const background = new Background(contrast, View.of(contrast.axis, echoes), echoes, doubt, mode);
    background.sketched = background.mode !== contrast.axis.mode;
    return background;
  }

  get tolerance(): Tolerance {
    return toleranceAt(this.doubt);
  }

  get onTrial(): boolean {
    return this.trialMs > 0;
  }

  contrastOf(view: View, doubt = this.doubt): number {
    return this.contrast.compare(view, this.view, toleranceAt(doubt));
  }

  /** The light that a view has gained and lost. */
  changesIn(view: View): Echo[] {
    return echoesOf(this.contrast, view, this, this.tolerance);
  }

  /** Takes a moment in which nobody was in view. */
  follow(view: View, ms: number): void {
    const share = Math.min(Math.max(ms / Span.TrustedMs, (this.doubt * ms) / Span.DoubtedMs), 0.5);
    this.view.add(view, share);
    this.doubt *= 1 - share;
    this.trialMs -= ms;
    this.followedMs += ms;
    if (this.followedMs < (this.doubt > Doubt.Hidden / 2 ? Span.DoubtedMs : Span.TrustedMs)) return;
    this.followedMs = 0;
    this.echoes = sceneOf(this.contrast, this.view);
    this.mode = this.contrast.axis.mode;
  }

  /** Takes a moment in which it could not be followed. Once someone has arrived, a lean cannot be told from them. */
  age(view: View, ms: number): void {
    this.doubt += (Math.max(Doubt.Hidden - this.doubt, 0) * ms) / Span.DoubtMs;
    if (this.onTrial && this.contrastOf(view, Doubt.Shifted) > CERTAIN) this.trialMs = 0;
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
