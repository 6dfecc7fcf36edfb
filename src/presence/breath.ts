import { square } from '../ranging/numbers.ts';
import type { Echo } from '../difference/axis.ts';
import { dot, type Contrast } from '../difference/contrast.ts';

/** The rates that are listened for, in breaths a minute. Sway falls among the slow ones. */
const Rates = { Slowest: 5, Count: 36 } as const;
const JUDGE_MS = 1000;
/** Breaths keep in step for about this long. */
const COHERENT_MS = 12_000;
/** Their strength is averaged over this long. */
const AVERAGE_MS = 90_000;
/** A rate is told once it has been heard this long, with this evidence, and this many times as strong as any other. */
const Sure = { AfterMs: 15_000, Evidence: 9, Times: 2, ApartPerMinute: 3 } as const;
const NUDGE_MM = 16;

/** The periodogram of a signal whose noise has a variance of 1. */
class Rhythm {
  /** The logarithm of the odds against noise giving the highest peak. */
  evidence = 0;
  perMinute: number | undefined;
  private readonly real = new Float64Array(Rates.Count);
  private readonly imaginary = new Float64Array(Rates.Count);
  private readonly power = new Float64Array(Rates.Count);
  private squares = 0;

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
    if (Math.floor(heardMs / JUDGE_MS) > Math.floor((heardMs - ms) / JUDGE_MS)) this.judge(heardMs);
  }

  private judge(heardMs: number): void {
    const { power } = this;
    const floor = Math.max(1, power.toSorted()[power.length >> 2]);
    const best = power.indexOf(Math.max(...power));
    const ratio = Math.max(power[best] / floor, 1);
    this.evidence = looksIn(heardMs) * (ratio - 1 - Math.log(ratio));
    const sure = heardMs > Sure.AfterMs && this.evidence > Sure.Evidence && best > 1 && best < power.length - 1;
    this.perMinute = sure ? this.rateAround(best, floor) : undefined;
  }

  private rateAround(best: number, floor: number): number | undefined {
    let [sum, moment, rival] = [0, 0, 0];
    this.power.forEach((power, index) => {
      const excess = Math.max(power - floor, 0);
      if (Math.abs(index - best) > Sure.ApartPerMinute) rival = Math.max(rival, excess);
      else [sum, moment] = [sum + excess, moment + excess * (Rates.Slowest + index)];
    });
    return this.power[best] - floor > Sure.Times * rival ? moment / sum : undefined;
  }
}

/** How many independent looks at each rate the average holds. */
const looksIn = (heardMs: number): number =>
  Math.max(((2 * AVERAGE_MS) / COHERENT_MS) * Math.tanh(heardMs / AVERAGE_MS / 2), 1);

/** Listens to one body at rest. A chest that faces the sensor comes and goes; seen from the side, it swells. */
export class Breath {
  /** The peak, over the noise, that a breath of 1 mm to either side would give. */
  private peakAt1Mm = 0;
  private heardMs = 0;
  private readonly patterns: Float64Array[];
  private readonly rhythms = [new Rhythm(), new Rhythm()];

  constructor(
    private readonly contrast: Contrast,
    readonly echoes: readonly Echo[],
  ) {
    const nudged = echoes.flatMap(({ mm, rate }) =>
      [-NUDGE_MM, NUDGE_MM].map((by) => ({ mm: mm + by, rate: rate / (2 * by) })),
    );
    this.patterns = [contrast.axis.draw(nudged), contrast.axis.draw(echoes)];
  }

  get evidence(): number {
    return this.loudest.evidence;
  }

  get perMinute(): number | undefined {
    return this.loudest.perMinute;
  }

  /** The evidence that a breath of this many mm to either side would have given by now. */
  evidenceAt(mm: number): number {
    const excess = this.peakAt1Mm * square(mm);
    return looksIn(this.heardMs) * (excess - Math.log(1 + excess));
  }

  /** Takes the contrast of one moment with the last few seconds. */
  update(ms: number): void {
    const { contrast } = this;
    this.heardMs += ms;
    this.patterns.forEach((pattern, index) => {
      const effect = contrast.effectOf(pattern);
      const norm = Math.sqrt(dot(effect, effect));
      this.rhythms[index].update(dot(effect, contrast.residual) / norm, ms, this.heardMs);
      if (index === 0) this.peakAt1Mm = (square(norm) * Math.min(this.heardMs / 4, COHERENT_MS / 2)) / ms;
    });
  }

  private get loudest(): Rhythm {
    const [moving, swelling] = this.rhythms;
    return moving.evidence >= swelling.evidence ? moving : swelling;
  }
}
