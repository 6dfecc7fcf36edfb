import { echoesOf, sceneOf } from '../difference/echoes.ts';
import type { View } from '../difference/view.ts';
import { STIR, type MotionDetector } from '../difference/motion.ts';
import { peopleOf } from './bodies.ts';

/** How long it takes, and how long it waits for a room that never keeps still. */
const Span = { UsualMs: 5000, MostMs: 10_000 } as const;
/** Someone who walks does not keep still for this long. */
const CALM_MS = 400;

interface Calm {
  view: View;
  ms: number;
}

/** Finds the empty room among the calm stretches of the first seconds, so that whoever passes is left out. */
export class Learning {
  private best: Calm | undefined;
  private current: Calm | undefined;

  constructor(
    private readonly motion: MotionDetector,
    private readonly from: number,
  ) {}

  /** Takes each moment, and gives the room when it is known. */
  update(now: number): View | undefined {
    const { motion } = this;
    const ms = now - Math.max(motion.since, this.from);
    if (this.current && ms < this.current.ms) this.best = this.better(this.best, this.current);
    this.current = ms >= CALM_MS && motion.steady.whole ? { view: motion.steady.clone(), ms } : undefined;
    if (now - this.from < Span.UsualMs) return undefined;
    const room = this.current ? this.better(this.best, this.current) : this.best;
    return room?.view ?? (now - this.from >= Span.MostMs ? motion.latest : undefined);
  }

  /** The longer one, unless it has something in front of what the other shows. */
  private better(old: Calm | undefined, fresh: Calm): Calm {
    if (!old) return fresh;
    const [long, short] = old.ms > fresh.ms ? [old, fresh] : [fresh, old];
    return this.extraMm(long, short) < this.extraMm(short, long) ? short : long;
  }

  /** Where the brightest body is that one has and the other lacks. With none it is NaN, which is neither near nor far. */
  private extraMm({ view }: Calm, other: Calm): number {
    const { contrast } = this.motion;
    const reference = { view: other.view, echoes: sceneOf(contrast, other.view) };
    return peopleOf(echoesOf(contrast, view, reference, STIR)).sort((a, b) => b.rate - a.rate)[0]?.mm ?? NaN;
  }
}
