import { Places, type Echo } from '../difference/axis.ts';
import { LIKELY, subtract, type Contrast, type Tolerance } from '../difference/contrast.ts';
import { BODY_GAP_MM, echoesOf, lightAround, sceneOf, sizeOf, type Body, type Scene } from '../difference/echoes.ts';
import { View } from '../difference/view.ts';
import type { Belief } from './belief.ts';
import { beyondWindow } from './bodies.ts';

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

const MOST_FORMER = 3;

/** A surface is larger than the window's glare or an error of the fit. */
export const LEAST_SURFACE = 0.02;
/**
 * A sketch of the room lacks what was faint or far, and each pulse's tail. So against one only a plain change counts,
 * and a newcomer must be the brighter until this many frames of a timing are in.
 */
const Plain = { LeastMm: 130, MostMm: 2700, LeastRate: 0.5, Frames: 12 } as const;

export const isPlain = ({ mm, rate }: Echo, frames = Infinity): boolean =>
  mm > Plain.LeastMm && mm < Plain.MostMm && Math.abs(rate) > Plain.LeastRate * Math.max(Plain.Frames / frames, 1);

export const toleranceAt = (doubt: number): Tolerance => ({
  gain: FRESH.gain + doubt * PER_DOUBT.gain,
  share: FRESH.share + doubt * PER_DOUBT.share,
  mm: FRESH.mm + doubt * PER_DOUBT.mm,
});

/** The empty room. It follows drift while nobody is in view, and grows less sure of itself while somebody is. */
export class Background implements Scene {
  /** The bodies in it that may yet turn out to be people. */
  dormant: Belief[] = [];
  /** The room as it was before those were forgotten. Undefined if they were there while it was learned. */
  former: Background | undefined;
  private followedMs = 0;

  constructor(
    private readonly contrast: Contrast,
    readonly view: View,
    public echoes: readonly Echo[],
    public doubt: number,
    /** The mode that saw the echoes. */
    readonly mode: string = contrast.axis.mode,
  ) {}

  static seen(contrast: Contrast, view: View, doubt = 0): Background {
    return new Background(contrast, view.clone(), sceneOf(contrast, view), doubt);
  }

  /** It was drawn from what another mode saw, or from the list of objects that version 1 stored. */
  get sketched(): boolean {
    return this.mode !== this.contrast.axis.mode;
  }

  /** The room as it was before each forgetting, the latest first. */
  get history(): Background[] {
    return this.former ? [this.former, ...this.former.history] : [];
  }

  /** All that the room sends back, without the window's own. */
  get light(): number {
    return lightAround(beyondWindow(this.echoes), 0);
  }

  get tolerance(): Tolerance {
    return toleranceAt(this.doubt);
  }

  contrastOf(view: View, doubt = this.doubt): number {
    return this.contrast.compare(view, this.view, toleranceAt(doubt));
  }

  /** By how much less contrast a view has with a rest than with the empty room. */
  leadOf(rest: View, view: View): number {
    const contrastWith = (each: View): number =>
      this.contrast.compare(view, each, { ...this.tolerance, evenLight: true });
    return contrastWith(this.view) - contrastWith(rest);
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
    this.followedMs += ms;
    if (this.followedMs < (this.doubt > Doubt.Hidden / 2 ? Span.DoubtedMs : Span.TrustedMs)) return;
    this.followedMs = 0;
    this.echoes = sceneOf(this.contrast, this.view);
  }

  /** Takes a time in which it could not be followed. */
  age(ms: number): void {
    this.doubt += (Math.max(Doubt.Hidden - this.doubt, 0) * ms) / Span.DoubtMs;
  }

  /** Whether more of the room lies behind one of its bodies. */
  hides({ mm }: Body): boolean {
    return this.echoes.some((echo) => echo.mm > mm + BODY_GAP_MM && sizeOf(echo) > LEAST_SURFACE);
  }

  /** If two views show the same scene, whatever has made them differ has moved the background too. */
  movedAs(before: View, now: View): Background {
    const { contrast } = this;
    const changes = echoesOf(
      contrast,
      now,
      { view: before, echoes: sceneOf(contrast, before) },
      toleranceAt(Doubt.Shifted),
    );
    if (changes.some((echo) => isPlain(echo))) return this;
    const view = now.clone();
    subtract(view.rates, 1, before.rates);
    subtract(view.rates, -1, this.view.rates);
    return new Background(contrast, view, this.echoes, Doubt.Hidden, this.mode).after(this.former);
  }

  /** Gives it the room from before, and lets go of the oldest. */
  after(former: Background | undefined): this {
    this.former = former;
    for (const oldest of this.history.slice(MOST_FORMER - 1)) oldest.former = undefined;
    return this;
  }

  /** The background that a view becomes, when the bodies in it are forgotten. */
  forgetting(beliefs: readonly Belief[], view: View): Background {
    const hiding = beliefs.filter(({ isRoom }) => !isRoom);
    const isHidden = (beliefs.length === 0 || hiding.length > 0) && !this.sketched;
    const next = Background.seen(this.contrast, view).after(isHidden ? this : this.former);
    next.dormant = hiding.filter(({ body }) => body.kind !== 'shadow');
    return next;
  }

  /** The earlier room that a view shows, because a thing that was forgotten has gone. */
  formerIn(view: View): Background | undefined {
    return this.history.find((room) => room.contrastOf(view, Doubt.Hidden) < LIKELY);
  }

  /** Less the echoes that have turned out to be a person. */
  without(person: readonly Echo[]): Background {
    const isTheirs = ({ mm }: Echo): boolean =>
      mm > person[0].mm - Places.StepMm * 2 && mm < person[person.length - 1].mm + Places.StepMm * 2;
    const echoes = this.echoes.filter((echo) => !isTheirs(echo));
    return new Background(this.contrast, View.of(this.contrast.axis, echoes), echoes, Doubt.Drifted);
  }
}
