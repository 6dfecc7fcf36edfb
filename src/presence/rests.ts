import { Doubt, toleranceAt } from './background.ts';
import { CERTAIN, type Tolerance } from '../difference/contrast.ts';
import { sizeOf } from '../difference/echoes.ts';
import type { Sight } from './sight.ts';
import type { View } from '../difference/view.ts';
import { STIR, type Watch } from '../difference/watch.ts';

const MOST_RESTS = 8;
/** A rest may be only a pause in a movement, or a part of someone's leaving. One longer than the last may be a sitter. */
const Span = { PauseMs: 500, LeavingMs: 5000, SittingMs: 10_000 } as const;
/** Someone has got up if, within this time of sitting, their size has changed or moved by half, or their place by more than a lean. */
const GettingUp = { WithinMs: 6000, Share: 0.5, Mm: 120 } as const;

/** A scene in which things came to rest. */
export interface Rest {
  view: View;
  sight: Sight;
  /** Whoever moved last was seen to leave. */
  left: boolean;
  /** Someone who had been sitting there got up just before. */
  gotUp: boolean;
  /** Breath has been heard in it, loud and clear. */
  breathed: boolean;
  /** How long it has lasted, and how long since its last sign of life. */
  ms: number;
  lifelessMs: number;
  seenAt: number;
}

/** The rests of one visit. Someone who passes and leaves changes nothing about whoever sat there before. */
export class Rests {
  /** The latest is last. */
  private known: Rest[] = [];
  /** The time at rest in all. */
  private ms = 0;

  /** Takes each moment of the latest rest. */
  prolong(rest: Rest, alive: boolean, ms: number, now: number): void {
    this.ms += ms;
    rest.ms += ms;
    rest.seenAt = now;
    rest.lifelessMs = alive ? 0 : rest.lifelessMs + ms;
  }

  hasJustLeft(now: number): boolean {
    const last = this.known.at(-1);
    return last?.left === true && now - last.seenAt + last.ms < Span.LeavingMs;
  }

  /** What was in sight while someone sat there, if that has only just ended. */
  sittingBefore(since: number): Sight | undefined {
    return this.known.findLast(
      ({ left, ms, seenAt }) => !left && ms >= Span.SittingMs && since - seenAt < GettingUp.WithinMs,
    )?.sight;
  }

  /** The rest that the watch shows now. */
  find({ anchor: view, contrast, since, movedAt }: Watch, sight: Sight, moverSize: number, left: boolean): Rest {
    const isWithin = (rest: Rest, tolerance: Tolerance): boolean =>
      rest.view.axis === view.axis && contrast.compare(view, rest.view, tolerance) < CERTAIN;
    const [last, body] = [this.known.at(-1), sight.bodies.at(0)];
    // A sitter may have shifted meanwhile. One who can be heard needs no such allowance, and will be heard again.
    const mayShift = (rest: Rest): boolean => !rest.left && !rest.breathed && rest.ms >= Span.SittingMs;
    const isSame = (rest: Rest): boolean =>
      rest.ms >= Span.PauseMs && isWithin(rest, mayShift(rest) ? toleranceAt(Doubt.Drifted) : STIR);
    const hasGone = (old: Rest, was = old.sight.bodies.at(0)): boolean =>
      was !== undefined &&
      since - old.seenAt < GettingUp.WithinMs &&
      !isWithin(old, toleranceAt(Doubt.Rough)) &&
      (!body ||
        Math.abs(body.mm - was.mm) > GettingUp.Mm ||
        Math.max(moverSize, sizeOf(was) - sizeOf(body)) > GettingUp.Share * sizeOf(was));
    const gotUp = this.ms >= Span.SittingMs && moverSize > 0 && this.known.some((old) => hasGone(old));
    const same = movedAt < since ? last : this.known.findLast(isSame);
    const rest = same ?? { view, sight, left, gotUp, seenAt: since, breathed: false, ms: 0, lifelessMs: 0 };
    // Someone who shifts in their seat is no longer as they were, and a heap that looks like that is not them.
    const outdated = last && !left && isWithin(last, toleranceAt(Doubt.Shifted)) ? last : undefined;
    this.known = [...this.known.filter((old) => old !== rest && old !== outdated), rest].slice(-MOST_RESTS);
    rest.view = view;
    // Whoever passes leaves a thing as still as it was. Any other motion was its own.
    if (!left && movedAt === since) rest.lifelessMs = 0;
    return rest;
  }
}
