import { square } from '../ranging/numbers.ts';
import type { Echo } from './axis.ts';
import type { Contrast } from './contrast.ts';
import { STIR } from './motion.ts';
import { View } from './view.ts';

/** Each block of frames is compared with one this many before it. A fan that slowly turns its head shows only over that time. */
const Blocks = { Ms: 400, Lag: 4 } as const;
/** What does not count as a change: with someone about, as much as their breath. */
const Still = { Nobody: { gain: 0.01, share: 0.005, mm: 1.5 }, Someone: STIR } as const;
/** A cell sways once it has changed by this many standard deviations in this share of the blocks. Noise does in 13 %. */
const Restless = { Sigmas: 1.5, Share: 0.5, AloneShare: 0.35, CalmShare: 0.22 } as const;
/** How far back that share reaches, and a cell's mean light and mean change. */
const Span = { ShareMs: 20_000, MeanMs: 6000 } as const;
/** What is allowed for, over the mean change. A gust may be stronger, and reach the next cell. */
const Allowance = { Own: 2.2, Neighbour: 0.6 } as const;
/** How quickly an allowance fades: one that was learned, and one for a passing change in an ignored band. */
const Fade = { LearnedMs: 3_600_000, IgnoredMs: 5000 } as const;

/** What is known of a moment. */
interface Company {
  /** Anyone may be in view. */
  someone: boolean;
  /** Nothing shows but the room. */
  empty?: boolean;
  /** The scene without someone who is known to have come. Only a cell that swings about its light in that counts. */
  room?: View;
}

interface Block {
  view: View;
  /** Someone had come in one of its moments, or the room was empty in all of them. */
  visited: boolean;
  empty: boolean;
}

const blockOf = (view: View): Block => ({ view: view.clear(), visited: false, empty: true });

/**
 * Learns which cells of the histogram keep changing by themselves, as those of a curtain or a fan do, and has every
 * contrast allow for that. All other cells stay as sharp as they were, so people still show before and behind it.
 */
export class Sway {
  /** For each cell: the standard deviation that is allowed for, the share of blocks that changed, and their mean change. */
  readonly allowed: Float64Array;
  readonly share: Float64Array;
  readonly change: Float64Array;
  private readonly ignored: Float64Array;
  private readonly offsets: Float64Array;
  private readonly mean: View;
  /** The one being filled is last. */
  private readonly blocks: Block[];
  private blockMs = 0;

  constructor(private readonly contrast: Contrast) {
    const { axis } = contrast;
    const cells = (): Float64Array => new Float64Array(axis.cells);
    [this.allowed, this.share, this.change, this.ignored, this.offsets] = [cells(), cells(), cells(), cells(), cells()];
    this.mean = new View(axis);
    this.blocks = Array.from({ length: Blocks.Lag + 1 }, () => blockOf(new View(axis)));
  }

  /** Whether a cell keeps changing that has some of this light, as a share of its brightest cell's. */
  includes(echoes: readonly Echo[], leastShare = 0.1): boolean {
    const light = this.contrast.axis.draw(echoes);
    const most = Math.max(...light);
    return this.share.some((share, cell) => share > Restless.Share && light[cell] > leastShare * most);
  }

  /** Whether no cell has lately changed more often than noise makes it. */
  get isCalm(): boolean {
    return this.share.every((share) => share < Restless.CalmShare);
  }

  /** Allows for these changes at once, and for a few seconds. */
  ignore(changes: readonly Echo[]): void {
    const light = this.contrast.axis.draw(changes);
    this.ignored.forEach((old, cell) => (this.ignored[cell] = Math.max(old, Math.abs(light[cell]))));
    this.apply(0);
  }

  /** Takes whatever changes now for sway, on a user's word that it is nobody. */
  trust(): void {
    this.share.forEach((share, cell) => (this.share[cell] = Math.min(4 * share, 1)));
  }

  /** Takes each moment. */
  update(moment: View, ms: number, { someone, empty = false, room }: Company): void {
    const { contrast, blocks, share, change, offsets, mean } = this;
    const { residual, weights } = contrast;
    const [earlier, block] = [blocks[0], blocks[Blocks.Lag]];
    block.view.add(moment);
    block.visited ||= room !== undefined;
    block.empty &&= empty;
    if ((this.blockMs += ms) < Blocks.Ms) return;
    const [slowly, quickly] = [Span.ShareMs, Span.MeanMs].map((spanMs) => Math.min(this.blockMs / spanMs, 1));
    mean.add(block.view, quickly);
    // The cells that change most must not pull the fit of gain and ambient light, which would stir all the others.
    change.forEach((each, cell) => (contrast.sway[cell] = square(each)));
    if (room) {
      contrast.prepare(mean, room, Still.Someone, true);
      for (let cell = 0; cell < offsets.length; cell++) offsets[cell] = Math.abs(residual[cell] / weights[cell]);
    }
    contrast.prepare(block.view, earlier.view, someone ? Still.Someone : Still.Nobody, true);
    // Someone who comes or goes is no sway, however often they do.
    const isPassing = (earlier.visited && block.empty) || (earlier.empty && block.visited);
    for (let cell = 0; earlier.view.whole && !isPassing && cell < share.length; cell++) {
      const step = Math.abs(residual[cell] / weights[cell]);
      const noise = Math.sqrt(weights[cell] ** -2 - contrast.sway[cell]);
      const counts = step > Restless.Sigmas * noise && (!room || offsets[cell] < change[cell] / 2);
      share[cell] += slowly * (Number(counts) - share[cell]);
      // A passer-by's change is far larger, and must not be taken for the sway's.
      change[cell] += quickly * (Math.min(step, 3 * (change[cell] + noise)) - change[cell]);
      if (counts && share[cell] > (someone ? Restless.Share : Restless.AloneShare)) this.allow(cell);
    }
    this.apply(this.blockMs);
    blocks.shift();
    blocks.push(blockOf(earlier.view));
    this.blockMs = 0;
  }

  /** Lets the allowances fade for a time, and puts them in force. */
  apply(ms: number): void {
    const { allowed, ignored } = this;
    const [slowly, quickly] = [Math.exp(-ms / Fade.LearnedMs), Math.exp(-ms / Fade.IgnoredMs)];
    for (let cell = 0; cell < allowed.length; cell++) {
      this.contrast.sway[cell] = square(Math.max((allowed[cell] *= slowly), (ignored[cell] *= quickly)));
    }
  }

  private allow(cell: number): void {
    const { starts } = this.contrast.axis;
    const [first, end] = cell < starts[1] ? starts : starts.slice(1);
    for (const step of [-1, 0, 1]) {
      const at = first + ((cell + step + end - 2 * first) % (end - first));
      this.allowed[at] = Math.max(this.allowed[at], (step ? Allowance.Neighbour : Allowance.Own) * this.change[cell]);
    }
  }
}
