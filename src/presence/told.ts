import { CERTAIN, type Contrast } from '../difference/contrast.ts';
import { sizeOf } from '../difference/echoes.ts';
import type { View } from '../difference/view.ts';
import { Doubt, toleranceAt, type Background } from './background.ts';
import { CLEAR_ODDS, type Belief } from './belief.ts';
import { peopleOf } from './bodies.ts';
import type { Step } from './movement.ts';

/** The size of a mover that is more than a hand. */
const LEAST_WALKER = 0.03;

/** It takes two steps, since any one may be wrong. */
const hasWalked = (steps: readonly Step[]): boolean =>
  steps.filter(({ mover }) => mover && sizeOf(mover) > LEAST_WALKER).length >= 2;

/** A user's word that someone is here, while nothing else says so. */
export class Told {
  constructor(
    private readonly contrast: Contrast,
    /** The scene in which it was given. */
    private readonly view: View,
    private readonly at: number,
  ) {}

  /** Whether nothing has moved for as long as a body is held. 0 is for ever. */
  isOver(backgroundAfterMs: number, movedAt: number, now: number): boolean {
    return backgroundAfterMs > 0 && now - Math.max(this.at, movedAt) > backgroundAfterMs;
  }

  /** It holds while the scene is as it was, or has a visitor. If the room has no body to be them, whoever walks out is. */
  holdsIn(rest: View, beliefs: readonly Belief[], steps: readonly Step[], room: Background): boolean {
    const same = this.contrast.compare(rest, this.view, toleranceAt(Doubt.Rough)) < CERTAIN;
    if (!same) return beliefs.some(({ body, odds }) => body.kind === 'solid' && odds > -CLEAR_ODDS);
    return !hasWalked(steps) || peopleOf(room.echoes).length > 1;
  }
}
