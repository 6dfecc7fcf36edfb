import { impliedReflectance } from '../ranging/pulse.ts';
import { stronger, type Gain } from './gains.ts';

/** So many frames are summed, both timings alike. In that time a walker moves by less than a pulse is wide. */
const FRAMES = 4;
/**
 * What a peak must reach to be followed, and what a streak must gather above that, summed over its frames. One that is
 * only noticed is no noise, but its peaks are too rough to show its way.
 */
const Sigmas = { ToFollow: 2.6, ToNotice: 5, ToBelieve: 10 } as const;
/** A peak's place is the centre of its top: of what is above this share of it, within this distance. */
const Top = { Share: 0.6, Mm: 260 } as const;
/** A streak ends when its peak is gone for this long, or turns up this far away. One that goes on is given in parts. */
const End = { GoneMs: 120, JumpMm: 350, LongestMs: 4000 } as const;
/** What is smaller than this share of a walker is a hand or a foot at the beam's edge. */
const LIMB_SHARE = 0.05;
/**
 * Peaks too weak to follow are a `Hint`, and the frames around them are searched for a steady walk. Noise reaches that
 * many `Sigmas` once in days. Fewer will do where a streak was noticed. No walker is slower, and a toddler in black is
 * no smaller.
 */
const Faint = { Hint: 2.4, GoneMs: 200, Sigmas: 6.2, NoticedSigmas: 4.3, MmPerMs: 0.25, Size: 0.005 } as const;
/** Dark clothes hide as much of the floor as pale ones. That shadow shows no way, so it can only add to the light. */
const Shadow = { Share: 0.6, MostSigmas: 3.5 } as const;

export interface Peak {
  ms: number;
  mm: number;
  sigmas: number;
  /** Its share of the beam times its reflectance. */
  size: number;
}

/** Someone's way through the beam, for as long as they were seen without a break. */
export type Streak = readonly Peak[];

interface Frame {
  ms: number;
  gains: readonly Gain[];
}

const sumOf = <T>(all: readonly T[], valueOf: (each: T) => number): number =>
  all.reduce((sum, each) => sum + valueOf(each), 0);

function peakOf(frames: readonly Frame[], ms: number): Peak {
  const sums = frames[0].gains.map(({ mm }, place) => ({
    mm,
    rate: sumOf(frames, ({ gains }) => gains[place].rate) / FRAMES,
    sigmas: sumOf(frames, ({ gains }) => gains[place].sigmas) / Math.sqrt(FRAMES),
  }));
  const peak = sums.reduce(stronger);
  let [weight, moment] = [0, 0];
  for (const { mm, sigmas } of sums) {
    const above = Math.abs(mm - peak.mm) <= Top.Mm ? Math.max(sigmas - Top.Share * peak.sigmas, 0) : 0;
    weight += above;
    moment += above * mm;
  }
  return { ms, mm: moment / weight, sigmas: peak.sigmas, size: impliedReflectance(peak.rate, moment / weight) };
}

/** Sums the gains along each straight way from the first frame to the last, and gives the best if it is a walker's. */
function faintStreakOf(frames: readonly Frame[], sigmas: number): Streak | undefined {
  const last = frames.length - 1;
  if (last < 2 * FRAMES) return undefined;
  const { gains } = frames[0];
  const along = (from: number, to: number, at: number): Gain =>
    frames[at].gains[Math.round(from + ((to - from) * at) / last)];
  let best = { sum: 0, from: 0, to: 0 };
  for (let from = 0; from < gains.length; from++) {
    for (let to = 0; to < gains.length; to++) {
      let sum = 0;
      for (let at = 0; at <= last; at++) sum += along(from, to, at).sigmas;
      if (sum > best.sum) best = { sum, from, to };
    }
  }
  const { sum, from, to } = best;
  const way = frames.map((_, at) => along(from, to, at));
  const size = sumOf(way, ({ rate, mm }) => impliedReflectance(rate, mm)) / way.length;
  const pace = Math.abs(gains[to].mm - gains[from].mm) / (frames[last].ms - frames[0].ms);
  const root = Math.sqrt(way.length);
  const shadow = Math.min(sumOf(way, (gain) => gain.shadow) / root, Shadow.MostSigmas);
  if (sum / root + Shadow.Share * shadow < sigmas || pace < Faint.MmPerMs || size < Faint.Size) return undefined;
  return way.map(({ mm }, at) => ({ ms: frames[at].ms, mm, size, sigmas: (sum / way.length) * Math.sqrt(FRAMES) }));
}

/** Follows the strongest gain of light from frame to frame. */
export class Streaks {
  private readonly recent: Frame[] = [];
  private peaks: Peak[] = [];
  private evidence = 0;
  /** The frames since the first of a row of hints. */
  private hinted: Frame[] = [];
  private hintedAt = 0;
  private noticedAt = 0;

  /** Whether someone is in view. */
  get believed(): boolean {
    return this.evidence >= Sigmas.ToBelieve;
  }

  /** Whether someone faint may be. */
  get searching(): boolean {
    return this.hinted.length > 0;
  }

  /** Gives the streak that has just ended, if one has. */
  update(gains: readonly Gain[], ms: number): Streak | undefined {
    if (this.recent.push({ ms, gains }) > FRAMES) this.recent.shift();
    const peak = peakOf(this.recent, ms);
    return this.follow(peak) ?? this.search(peak);
  }

  end(): Streak | undefined {
    const { peaks, believed } = this;
    if (!believed && this.evidence >= Sigmas.ToNotice) this.noticedAt = peaks[peaks.length - 1].ms;
    [this.peaks, this.evidence] = [[], 0];
    const least = LIMB_SHARE * Math.max(...peaks.map(({ size }) => size));
    return believed ? peaks.filter(({ size }) => size >= least) : undefined;
  }

  private follow(peak: Peak): Streak | undefined {
    const [first = peak, last = peak] = [this.peaks.at(0), this.peaks.at(-1)];
    if (peak.sigmas < Sigmas.ToFollow) return peak.ms - last.ms > End.GoneMs ? this.end() : undefined;
    const breaks = Math.abs(peak.mm - last.mm) > End.JumpMm || peak.ms - first.ms > End.LongestMs;
    const ended = breaks ? this.end() : undefined;
    this.peaks.push(peak);
    this.evidence += peak.sigmas - Sigmas.ToFollow;
    return ended;
  }

  private search({ sigmas, ms }: Peak): Streak | undefined {
    const { hinted, recent, believed } = this;
    if (sigmas >= Faint.Hint) this.hintedAt = ms;
    if (hinted.length === 0) {
      if (sigmas >= Faint.Hint && !believed) hinted.push(...recent);
      return undefined;
    }
    hinted.push(...recent.slice(-1));
    if (!believed && ms - this.hintedAt <= Faint.GoneMs && ms - hinted[0].ms <= End.LongestMs) return undefined;
    this.hinted = [];
    const untilMs = believed ? this.peaks[0].ms - End.GoneMs : this.hintedAt;
    const frames = hinted.filter((frame) => frame.ms <= untilMs);
    return faintStreakOf(frames, this.noticedAt > hinted[0].ms ? Faint.NoticedSigmas : Faint.Sigmas);
  }
}
