import { stronger, type Gain } from './gains.ts';

/** So many frames are summed, both timings alike. In that time a walker moves by less than a pulse is wide. */
const FRAMES = 4;
/** What a peak must reach to be followed, and what a streak must gather above that, summed over its frames. */
const Sigmas = { ToFollow: 2.6, ToBelieve: 5 } as const;
/** A peak's place is the centre of its top: of what is above this share of it, within this distance. */
const Top = { Share: 0.6, Mm: 260 } as const;
/** A streak ends when its peak is gone for this long, or turns up this far away. One that goes on is given in parts. */
const End = { GoneMs: 120, JumpMm: 350, LongestMs: 4000 } as const;

/** From a head near the door to feet far from it. */
const STRETCH_MM = 150;
const STRETCHES_MM = Array.from({ length: 10 }, (_, index) => 500 + index * STRETCH_MM);

/** Someone's way through the beam, for as long as they were seen without a break. */
export interface Streak {
  firstMm: number;
  lastMm: number;
  leastMm: number;
  mostMm: number;
  fromMs: number;
  toMs: number;
  /** For each stretch of the beam, the most light from there, times the square of its distance. 0 where unseen. */
  sizes: number[];
  /** In mm a frame, over the middle half of its range. */
  pace: number;
}

/** Of one place, or of two in a row. */
const middleOf = ([one, other = one]: number[]): number => (one + other) / 2;

const sizesOf = (peaks: readonly Gain[]): number[] =>
  STRETCHES_MM.map((middleMm) => {
    const near = peaks.filter(({ mm }) => Math.abs(mm - middleMm) < STRETCH_MM);
    return near.length < 2 ? 0 : Math.max(...near.map(({ mm, rate }) => rate * mm ** 2));
  });

function peakOf(frames: readonly (readonly Gain[])[]): Gain {
  const sums = frames[0].map(({ mm }, place) => ({
    mm,
    rate: frames.reduce((sum, gains) => sum + gains[place].rate, 0) / FRAMES,
    sigmas: frames.reduce((sum, gains) => sum + gains[place].sigmas, 0) / Math.sqrt(FRAMES),
  }));
  const peak = sums.reduce(stronger);
  let [weight, moment] = [0, 0];
  for (const { mm, sigmas } of sums) {
    const above = Math.abs(mm - peak.mm) <= Top.Mm ? Math.max(sigmas - Top.Share * peak.sigmas, 0) : 0;
    weight += above;
    moment += above * mm;
  }
  return { mm: moment / weight, sigmas: peak.sigmas, rate: peak.rate };
}

/** Follows the strongest gain of light from frame to frame. A child in dark clothes shows only this way. */
export class Streaks {
  private frames: (readonly Gain[])[] = [];
  private open: { peaks: Gain[]; evidence: number; fromMs: number; toMs: number } | undefined;

  /** Whether someone is in view. */
  get busy(): boolean {
    return (this.open?.evidence ?? 0) >= Sigmas.ToBelieve;
  }

  /** Gives the streak that has just ended, if one has. */
  update(gains: readonly Gain[], ms: number): Streak | undefined {
    if (this.frames.push(gains) > FRAMES) this.frames.shift();
    const { open } = this;
    const peak = peakOf(this.frames);
    if (peak.sigmas < Sigmas.ToFollow) return open && ms - open.toMs > End.GoneMs ? this.end() : undefined;
    const jumpMm = Math.abs(peak.mm - (open?.peaks.at(-1) ?? peak).mm);
    const ended = open && (jumpMm > End.JumpMm || ms - open.fromMs > End.LongestMs) ? this.end() : undefined;
    this.open ??= { peaks: [], evidence: 0, fromMs: ms, toMs: ms };
    this.open.peaks.push(peak);
    this.open.evidence += peak.sigmas - Sigmas.ToFollow;
    this.open.toMs = ms;
    return ended;
  }

  end(): Streak | undefined {
    const { open, busy } = this;
    this.open = undefined;
    if (!open || !busy) return undefined;
    const { peaks, fromMs, toMs } = open;
    const places = peaks.map(({ mm }) => mm);
    const [firstMm, lastMm] = [middleOf(places.slice(0, 2)), middleOf(places.slice(-2))];
    const [leastMm, mostMm] = [Math.min(...places), Math.max(...places)];
    const middle = places.filter((mm) => Math.abs(mm - (leastMm + mostMm) / 2) <= (mostMm - leastMm) / 4);
    const pace = (mostMm - leastMm) / 2 / Math.max(middle.length, 1);
    return { firstMm, lastMm, leastMm, mostMm, fromMs, toMs, sizes: sizesOf(peaks), pace };
  }
}
