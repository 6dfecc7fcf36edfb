import { AMBIENT, type Fit } from './fit.ts';
import { Scatter } from './group-offsets.ts';
import type { Histogram } from './histogram.ts';
import { clamp, square } from './numbers.ts';

/** Bins and groups of unequal width can raise a bump of this share of the ambient level. An object known gets credit. */
const RIPPLE = { lead: 0.02, known: 0.015 };
/** How far one free group of one frame moves what is known of the flicker. */
const LEARNING = 0.03;
/** One frame counts as at most this many times the scatter so far, so that a switched lamp is soon forgotten. */
const MOST_SURPRISE = 9;
/** This share of the noise is taken off, so that steady light comes out as steady. */
const ALLOWANCE = 0.3;
/** Steady light is looked at this often. The number is odd, so that both timings have their turn. */
const STEADY_LOOK_FRAMES = 3;

/**
 * The share of the ambient light by which a frame's groups differ. The least is their unequal width, and the most a lamp
 * on the mains. What seems to be more is a faint, deep surface.
 */
const Flicker = { Least: 0.02, Most: 0.06 } as const;

/**
 * Light that rises or falls slopes across a frame's groups, with a variance of 1/48 of its squared rise over two frames.
 * It counts six times, since it is the same in each frame and does not average out.
 */
const SLOPE = 6 / 48;

const scatter = new Scatter();

/** How far the ambient light is from lying flat across the bins. Levels are in kcps per SPAD, for one bin. */
export class Ambient {
  /** The variance of the level from one group of bins to the next, in the newest frame. */
  variance = 0;
  /** How much more that is than usual, as when a lamp was switched, a remote control flashed or the sun came out. */
  flash = 0;
  private usualVariance = 0;
  private level = 0;
  /** The last one of each timing. */
  private readonly levels: (number | undefined)[] = [];
  private frames = 0;

  /** The usual variance, as later stages allow for it. */
  get flicker(): number {
    return clamp(this.usualVariance, square(Flicker.Least * this.level), square(Flicker.Most * this.level));
  }

  predict(): void {
    this.variance = this.usualVariance;
  }

  /** Takes the light to have changed during the newest frame, if its fit leaves that much in the groups. */
  suspectChange(fit: Fit, histogram: Histogram): boolean {
    const variance = fit.scatter(histogram, scatter).variance / square(histogram.countsPerRate);
    if (!(variance > 2 * this.variance && scatter.variance > 2 * scatter.noise)) return false;
    this.variance = variance;
    return true;
  }

  learn(fit: Fit, histogram: Histogram): void {
    this.level = Math.max(0, fit.values[AMBIENT]) / histogram.countsPerRate;
    const rise = this.level - (this.levels[histogram.parity] ?? this.level);
    this.levels[histogram.parity] = this.level;
    this.flash = Math.max(this.variance - this.usualVariance, SLOPE * square(rise) - this.flicker);
    if (++this.frames % STEADY_LOOK_FRAMES > 0 && !fit.groups.active) return;
    const { variance, noise, freedom } = fit.scatter(histogram, scatter);
    const unit = square(histogram.countsPerRate);
    const usual = this.usualVariance * unit;
    const limit = MOST_SURPRISE * (usual + noise);
    const change = clamp(variance - ALLOWANCE * noise - usual, -limit, limit);
    this.usualVariance = Math.max(0, usual + LEARNING * Math.max(freedom, 0) * change) / unit;
  }

  /** A pulse that is no higher than this could be a ripple in the ambient light. */
  ripple(known: boolean): number {
    return (known ? RIPPLE.known : RIPPLE.lead) * this.level;
  }
}
