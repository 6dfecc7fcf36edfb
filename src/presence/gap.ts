import { LIKELY } from '../difference/contrast.ts';
import type { MotionDetector } from '../difference/motion.ts';
import type { View } from '../difference/view.ts';
import { Doubt, toleranceAt, type Background } from './background.ts';
import type { Rest } from './ledger.ts';
import type { Visit } from './visit.ts';

interface Before {
  motion: MotionDetector;
  visit: Visit;
  /** There is at least one. */
  rests: readonly Rest[];
  mayBeAlive: boolean;
}

/**
 * Begins or ends the visit after a gap in ranging, and gives the background to go on with. That is by then too rough to show
 * someone who sinks into a sofa, but a rest may still match.
 */
export function matchAfterGap({ motion, visit, rests, mayBeAlive }: Before, old: Background, now: number): Background {
  const { contrast, steady } = motion;
  const contrastOf = (view: View): number => contrast.compare(steady, view, toleranceAt(Doubt.Hidden));
  // A cat may have left them meanwhile, so it need not be the last.
  const views = rests.map(({ view }) => view);
  const rest = views.findLast((view) => contrastOf(view) < LIKELY) ?? views[views.length - 1];
  const [occupied, empty] = [rest, old.view].map(contrastOf);
  // Across a change of mode no time has passed. Across a restart of the daemon they may have gone.
  const mayStay = visit.foreground.someone || occupied < empty + 1;
  let background = old;
  if (occupied < LIKELY) old.doubt = Math.min(old.doubt, Doubt.Hidden);
  else if (mayStay && !visit.against(old, false).someone) background = old.movedAs(rest, steady);
  const moved = background !== old;
  if (moved) rest.clear().add(steady);
  const seen = visit.against(background, true);
  if (seen.someone || moved || (occupied < LIKELY && mayBeAlive && background.leadOf(rest, steady) > 1))
    visit.assume(seen.someone ? seen : visit.foreground, now);
  else if (occupied >= Math.min(empty, LIKELY)) visit.end();
  return background;
}
