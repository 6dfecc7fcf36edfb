import { square } from '../ranging/numbers.ts';
import type { Echo } from '../difference/axis.ts';
import type { Contrast, Tolerance } from '../difference/contrast.ts';

/** The rates that are listened for, in breaths a minute. Sway falls among the slow ones. */
const Rates = { Slowest: 5, Count: 36 } as const;
const JUDGE_MS = 2000;
/** Breaths keep in step for about this long. */
const COHERENT_MS = 12_000;
/** Their strength is averaged over this long. */
const AVERAGE_MS = 90_000;
/** A rate is told once it has been heard this long, with this evidence, and this many times as strong as any other. */
const Sure = { AfterMs: 15_000, Evidence: 9, Times: 2, ApartPerMinute: 3 } as const;
const MOST_EVIDENCE = 50;
/** Breath changes a body's light by less than this share. */
const MOST_SWELLING = 0.03;
/** A curtain swings as slowly as a chest, so its cells are all but left out. */
export const LISTENING: Tolerance = { gain: 0, share: 0, mm: 0, sway: 100, evenLight: true };
/**
 * How far a person's breath moves their light to either side, in mm, and how likely each depth is. It is about 1 mm,
 * since only a part of the light is the chest's. The long tail is for thick clothes, a back, or only knees in view.
 */
const DEPTHS = Array.from({ length: 12 }, (_, step) => {
  const mm = 0.015 * 2 ** step;
  const below = (limit: number): number => 1 / (1 + limit ** -1.8);
  return { mm, chance: below(mm * Math.SQRT2) - (step ? below(mm / Math.SQRT2) : 0) };
});
/** Even breath stays at one rate. Uneven breath spreads over this many to either side, which are worth so many looks. */
const SPREADS = [
  { rates: 0, looks: 1 },
  { rates: 3, looks: 3 },
];
/** People at rest breathe at 7 to 27 a minute, and these are the indices of those rates. */
const Usual = { First: 2, Last: 22 } as const;

/** The periodogram of a signal whose noise has a variance of 1. */
class Rhythm {
  perMinute: number | undefined;
  private readonly real = new Float64Array(Rates.Count);
  private readonly imaginary = new Float64Array(Rates.Count);
  readonly power = new Float64Array(Rates.Count);
  private squares = 0;
  private floor = 1;

  update(value: number, ms: number, heardMs: number): void {
    const { real, imaginary, power } = this;
    const fade = Math.exp(-ms / COHERENT_MS);
    this.squares = this.squares * square(fade) + 1;
    // While the sums still grow, earlier ones know little that they do not.
    const share = Math.min(Math.max(ms / AVERAGE_MS, (ms / heardMs) * (1 + COHERENT_MS / heardMs)), 1);
    // Each rate turns by one step more than the one before it.
    const step = (2 * Math.PI * ms) / 60_000;
    const [stepCos, stepSin] = [Math.cos(step), Math.sin(step)];
    let cos = fade * Math.cos(Rates.Slowest * step);
    let sin = fade * Math.sin(Rates.Slowest * step);
    for (let index = 0; index < power.length; index++) {
      const turned = real[index] * cos - imaginary[index] * sin + value;
      imaginary[index] = real[index] * sin + imaginary[index] * cos;
      real[index] = turned;
      power[index] += share * ((square(turned) + square(imaginary[index])) / this.squares - power[index]);
      const nextCos = cos * stepCos - sin * stepSin;
      sin = cos * stepSin + sin * stepCos;
      cos = nextCos;
    }
  }

  /** Finds the rate, and gives the logarithm of how much likelier this periodogram is from a person than from a thing. */
  judge(heardMs: number, peakAt1Mm: number): number {
    const { power } = this;
    const looks = looksIn(heardMs);
    const floor = (this.floor = Math.max(1, power.toSorted()[power.length >> 2]));
    const best = power.indexOf(Math.max(...power));
    const ratio = Math.max(power[best] / floor, 1);
    const stands = looks * (ratio - 1 - Math.log(ratio)) > Sure.Evidence && best > 1 && best < power.length - 1;
    this.perMinute = heardMs > Sure.AfterMs && stands ? this.rateAround(best, floor) : undefined;

    let likelihood = 0;
    for (const spread of SPREADS) {
      const levels = this.levels(spread.rates);
      for (const { mm, chance } of DEPTHS) {
        // The power at a rate is exponentially distributed about the floor plus this excess.
        const excess = (peakAt1Mm * square(mm)) / floor / spread.looks;
        const [gain, cost] = [excess / (1 + excess), Math.log1p(excess)];
        for (const level of levels) {
          const logRatio = looks * spread.looks * (level * gain - cost);
          if (logRatio > -MOST_EVIDENCE)
            likelihood += (chance / levels.length) * Math.exp(Math.min(logRatio, MOST_EVIDENCE));
        }
      }
    }
    return Math.log(likelihood / SPREADS.length + Math.exp(-MOST_EVIDENCE));
  }

  /** The mean power around each usual rate, over the floor. */
  private levels(around: number): number[] {
    const levels = [];
    for (let index = Usual.First; index <= Usual.Last; index += around || 1) {
      const band = this.power.subarray(Math.max(index - around, 1), index + around + 1);
      levels.push(band.reduce((sum, power) => sum + power) / band.length / this.floor);
    }
    return levels;
  }

  private rateAround(best: number, floor: number): number | undefined {
    let [sum, moment, rival] = [0, 0, 0];
    this.power.forEach((power, index) => {
      const excess = Math.max(power - floor, 0);
      const isApart = Math.abs(index - best) > Sure.ApartPerMinute;
      // A single step in the light has power at all slow rates, and most at the slowest.
      if (isApart || index === 0) rival = Math.max(rival, excess);
      if (!isApart) [sum, moment] = [sum + excess, moment + excess * (Rates.Slowest + index)];
    });
    return this.power[best] - floor > Sure.Times * rival ? moment / sum : undefined;
  }
}

/** How many independent looks at each rate the average holds. */
const looksIn = (heardMs: number): number =>
  Math.max(((2 * AVERAGE_MS) / COHERENT_MS) * Math.tanh(heardMs / AVERAGE_MS / 2), 1);

/** Listens to one body at rest. A chest that faces the sensor comes and goes; seen from the side, it swells. */
export class Breath {
  /**
   * The logarithm of how much likelier what was heard is from a person than from a thing. Silence takes it below 0 only
   * as far as breath would have shown.
   */
  evidence = 0;
  perMinute: number | undefined;
  /** Its light comes and goes by more than breath makes it, as that of a fan does. */
  tooDeep = false;
  heardMs = 0;
  /** The least that the evidence has been since the first breaths were due. Before that, a pause is silent too. */
  leastEvidence = 0;
  readonly rhythms = [new Rhythm(), new Rhythm()];
  private readonly patterns: Float64Array[];

  constructor(
    private readonly contrast: Contrast,
    echoes: readonly Echo[],
  ) {
    this.patterns = [contrast.axis.drawShift(echoes), contrast.axis.draw(echoes)];
  }

  /** Takes the contrast of one moment with the last few seconds. */
  update(ms: number): void {
    const { contrast, rhythms } = this;
    const heardMs = (this.heardMs += ms);
    const strengths = this.patterns.map((pattern, index) => {
      const { along, strength } = contrast.project(pattern);
      rhythms[index].update(along / Math.sqrt(strength) || 0, ms, heardMs);
      return strength;
    });
    if (Math.floor(heardMs / JUDGE_MS) === Math.floor((heardMs - ms) / JUDGE_MS)) return;
    const [peakAt1Mm, peakAtAll] = strengths.map((each) => (each * Math.min(heardMs / 4, COHERENT_MS / 2)) / ms);
    const [moving, swelling] = rhythms.map((rhythm) => rhythm.judge(heardMs, peakAt1Mm));
    this.tooDeep = swelling > MOST_EVIDENCE / 4 && Math.max(...rhythms[1].power) > peakAtAll * square(MOST_SWELLING);
    this.evidence = Math.log(0.75 * Math.exp(moving) + 0.25 * Math.exp(swelling));
    if (heardMs > COHERENT_MS) this.leastEvidence = Math.min(this.leastEvidence, this.evidence);
    this.perMinute = rhythms[moving >= swelling ? 0 : 1].perMinute;
  }
}
