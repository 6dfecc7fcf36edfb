import { Axis } from '../difference/axis.ts';
import { CERTAIN, Contrast, LIKELY, type Tolerance } from '../difference/contrast.ts';
import { View } from '../difference/view.ts';
import type { Histogram } from '../ranging/histogram.ts';
import type { Ranger } from '../ranging/ranger.ts';
import { blocksOf, distanceOf, type Blocks } from './blocks.ts';
import { gainsOf, stronger, type Gain } from './gains.ts';

/**
 * Whether someone was in the beam in one frame. What is `faint` changed the light, and hardly its distance. What `stays`
 * has been there for so long that it is now the reference.
 */
export interface Verdict {
  ms: number;
  state: 'clear' | 'faint' | 'blocked' | 'stays';
  /** A door's leaf swept the beam at about this time. */
  swept?: boolean;
}

/** What one frame shows of a doorway. */
export interface Sighting {
  /** The view is not that of the doorway at rest. */
  blocked: boolean;
  /** On this frame and earlier ones, in order. They come once the view is at rest again, since only then is a leaf known. */
  verdicts: Verdict[];
  /** Worked out on demand, and only until the next frame. */
  gains(): Gain[];
}

type Bands = readonly { minMm: number; maxMm: number }[];

/** One of the frames since the doorway was last at rest. */
interface Sample {
  ms: number;
  /** With the frame before it, for the other timing. */
  view: View;
  differs: boolean;
  ignored: boolean;
}

/** How far a frame may be from the reference, and how fast that follows. A restart undoes all drift at once. */
const USUAL = { tolerance: { gain: 0.01, share: 0.01, mm: 3 }, followMs: 30_000 };
const RESTARTED = { tolerance: { gain: 0.05, share: 0.04, mm: 20 }, followMs: 300, lastsMs: 1500 };
const Learning = { Ms: 600, Frames: 6 } as const;
/** The view is at rest again after this many frames like the reference, or this long unchanged. A faint, slow walker takes longer to change it. */
const Rest = { Frames: 3, Ms: 700, FaintMs: 2500 } as const;
/** What rests at one distance, to within a ratio, for so long is a bag or a door. A view that never rests is taken as it is. */
const Stays = { Ms: 8000, Times: 1.15, NearerTimes: 1.02, RestlessMs: 30_000 } as const;

const isIn = (bands: Bands, { mm }: Gain): boolean => bands.some(({ minMm, maxMm }) => mm >= minMm && mm <= maxMm);

/** Compares one sensor's frames with its doorway at rest, which is whatever has stopped moving. */
export class Beam {
  private ranger: Ranger | undefined;
  private run: Run | undefined;

  /** Must be called at each start of ranging, and before the first frame. */
  start(ranger: Ranger): void {
    if (ranger !== this.ranger) this.run = undefined;
    this.ranger = ranger;
    this.run?.restart();
  }

  /** Undefined for the first moments, in which the doorway is learned. */
  update(histogram: Histogram, ms: number, ignore: Bands): Sighting | undefined {
    this.run ??= new Run(this.ranger as Ranger, histogram, ms);
    return this.run.update(histogram, ms, ignore);
  }
}

/** A beam for as long as the chip's settings stay the same. */
class Run {
  private readonly contrast: Contrast;
  private readonly budgetMs: number;
  private readonly frame: View;
  /** The newest frame of each timing. */
  private readonly latest: View;
  private reference: View;
  /** The reference before something came to rest in it. When that goes, what it hid is no gain. */
  private emptier: View | undefined;
  private stays = false;
  private samples: Sample[] = [];
  /** The frames since the view last changed. */
  private readonly recent: View;
  private changedAt = 0;
  /** The view at rest, if it is not the reference. It has been there `since`, but for those who passed it. */
  private rest: { mm: number; standing: boolean; since: number; changedAt: number } | undefined;
  private restartedAt = -Infinity;
  private lastMs = 0;

  constructor(
    { histograms, setup }: Ranger,
    { zeroBins, offsetMm, binMm }: Histogram,
    private readonly startedAt: number,
  ) {
    const axis = new Axis(histograms, setup.distanceMode);
    axis.align([0, 1].map(() => zeroBins - offsetMm / binMm));
    this.contrast = new Contrast(axis);
    this.budgetMs = setup.timingBudgetMs;
    [this.frame, this.latest, this.reference, this.recent] = [0, 1, 2, 3].map(() => new View(axis));
  }

  restart(): void {
    this.restartedAt = this.lastMs;
  }

  update(histogram: Histogram, ms: number, ignore: Bands): Sighting | undefined {
    const { frame, reference, samples, contrast, budgetMs } = this;
    this.lastMs = ms;
    // Someone who steps into the beam can pass for a flash.
    frame.load(histogram).unevenness = histogram.flicker;
    this.latest.add(frame, 1);
    if (ms - this.startedAt < Math.max(Learning.Ms, Learning.Frames * budgetMs)) {
      reference.add(frame);
      return undefined;
    }
    const differs = this.differs(frame, reference, samples.length > 0 ? LIKELY : CERTAIN);
    const gains = (): Gain[] => this.gains().map((gain) => (isIn(ignore, gain) ? { ...gain, sigmas: 0 } : gain));
    if (!differs && samples.length === 0) {
      contrast.learnNoise();
      reference.add(frame, Math.min((2 * budgetMs) / this.phase.followMs, 0.5));
      return { blocked: false, verdicts: [{ ms, state: this.stays ? 'stays' : 'clear' }], gains };
    }
    const ignored = ignore.length > 0 && isIn(ignore, this.gains().reduce(stronger));
    samples.push({ ms, view: this.latest.clone(), differs, ignored });
    return { verdicts: this.settle(ms), blocked: this.samples.length > 0, gains };
  }

  private get phase(): { tolerance: Tolerance; followMs: number } {
    return this.lastMs - this.restartedAt < RESTARTED.lastsMs ? RESTARTED : USUAL;
  }

  private differs(view: View, other: View, level: number): boolean {
    return this.contrast.compare(view, other, this.phase.tolerance) > level;
  }

  /** Judges the samples, if the view has come to rest. */
  private settle(ms: number): Verdict[] {
    const { frame, recent, samples, reference } = this;
    if (samples.length === 1 || this.differs(frame, recent, CERTAIN)) {
      recent.clear();
      this.changedAt = ms;
    }
    recent.add(frame);
    if (!samples.slice(-Rest.Frames).some(({ differs }) => differs)) return this.judge(reference);
    if (ms - samples[0].ms > Stays.RestlessMs) return this.judge(this.latest.clone());
    const { changedAt } = this;
    if (ms - changedAt < Rest.Ms || !recent.whole) return [];
    if (this.rest?.changedAt !== changedAt) {
      const { standing, swept } = this.blocksUntil(recent);
      if (swept && !standing) return this.judge(recent.clone());
      const mm = distanceOf(recent, reference);
      const same = this.rest && Math.max(mm / this.rest.mm, this.rest.mm / mm) < Stays.Times ? this.rest : undefined;
      this.rest = { mm, standing, since: same?.since ?? changedAt, changedAt };
    }
    const { standing, since } = this.rest;
    if (!standing) return ms - changedAt < Rest.FaintMs ? [] : this.judge(recent.clone());
    if (ms - since < Stays.Ms) return [];
    // Those who passed it meanwhile are judged with it as the reference.
    const later = samples.splice(samples.findIndex((sample) => sample.ms > since));
    const before = this.judge(recent.clone());
    this.samples = later;
    return [...before, ...this.judge(this.reference, 'stays')];
  }

  private blocksUntil(end: View): Blocks {
    const { reference, samples } = this;
    return blocksOf([reference, ...samples.map(({ view }) => view), end].map((view) => distanceOf(view, reference)));
  }

  /** Gives a verdict on each sample, and takes the view in which they end as the reference. */
  private judge(end: View, otherwise: 'clear' | 'stays' = 'clear'): Verdict[] {
    const { blocked, faint, swept } = this.blocksUntil(end);
    const sighted = faint ? 'faint' : 'blocked';
    const verdicts = this.samples.map(({ ms, view, differs, ignored }, at): Verdict => {
      const someone = blocked ? blocked[at + 1] : differs && this.differs(view, end, LIKELY);
      return { ms, state: someone && !ignored ? sighted : otherwise, swept };
    });
    if (end !== this.reference) {
      const before = this.emptier ?? this.reference;
      this.emptier = distanceOf(before, before) > Stays.NearerTimes * distanceOf(end, before) ? before : undefined;
    }
    [this.reference, this.samples, this.rest, this.stays] = [end, [], undefined, otherwise === 'stays'];
    return verdicts;
  }

  /** What the frame has gained over the reference, and over the emptier one. */
  private gains(): Gain[] {
    return [this.reference, this.emptier]
      .filter((view) => view !== undefined)
      .map((view) => gainsOf(this.contrast, this.frame, view, this.phase.tolerance))
      .reduce((least, gains) => gains.map((gain, at) => (gain.sigmas < least[at].sigmas ? gain : least[at])));
  }
}
