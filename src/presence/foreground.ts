import type { Echo } from '../difference/axis.ts';
import { CERTAIN, LIKELY } from '../difference/contrast.ts';
import { lightAround, type Body } from '../difference/echoes.ts';
import type { MotionDetector } from '../difference/motion.ts';
import { isPlain, type Background } from './background.ts';
import { isMisfit, LEAST_SHARE, peopleOf, Window } from './bodies.ts';
import { withoutIgnored, type Ignored } from './ignored.ts';

/** With this contrast, and so soon after a motion, the newest two frames place someone, and an average would only lag. */
const Agile = { Contrast: 20, MostFrames: 5 } as const;
/** The room's own surfaces move within this distance, and lose at most this share of all light by it. */
const Own = { WithinMm: 300, MostLost: 0.2 } as const;
/** With nobody about, a surface that moves by a few times this many mm is in a draught, and one that sways in a gust. */
const Draught = { Mm: 8, Sway: 20 } as const;
/** The contrast that is enough for someone who has only just gone. Noise reaches it after one visit in some thousands. */
const RETURNING = 4.5;

/** What differs from the background. */
export interface Foreground {
  /** Someone is in view, though they may show only by their shadow. */
  someone: boolean;
  /** It is more than the room's own surfaces on the move. */
  foreign: boolean;
  contrast: number;
  changes: readonly Echo[];
  /** Nearest first. */
  bodies: readonly Body[];
}

export const NOBODY: Foreground = { someone: false, foreign: false, contrast: 0, changes: [], bodies: [] };

/** What makes a faint difference likelier from a person than from noise or a lamp. */
interface Expectation {
  /** Someone was in view at the last look. */
  someone: boolean;
  /** Someone has just been about, who may have sunk into a sofa or be coming back. */
  lately: boolean;
  /** The difference is no lamp that was switched. */
  evenLight: boolean;
}

/** A shadow leaves the window's own light alone. Dirt adds to that, and a fault of gain takes from it too. */
function isShadow(changes: readonly Echo[], background: Background): boolean {
  const lost = -lightAround(changes, 0);
  const atWindow = lightAround(changes, 0, Window.Mm);
  const isCovered = atWindow > Window.UsualRate && lost + atWindow > Window.MostHidden * background.light;
  return isCovered || Math.abs(atWindow) <= Window.MostShare * lost;
}

/** Whether a body outshines the room's surfaces around it, or more light is lost than their own movement costs. */
function isForeign(bodies: readonly Body[], changes: readonly Echo[], background: Background): boolean {
  const outshines = (body: Body): boolean =>
    body.rate > lightAround(background.echoes, body.mm, Own.WithinMm) && !isMisfit(body, changes);
  return bodies.some(outshines) || -lightAround(changes, 0) > Own.MostLost * background.light;
}

/** The bodies that are too plain to be errors of a sketched background. Less will do for `someone` who is already in view. */
function plainOf(bodies: readonly Body[], { echoes }: Background, someone: boolean, frames: number): Body[] {
  const share = someone ? LEAST_SHARE / 2 : LEAST_SHARE;
  return bodies.filter(
    (body) => isPlain(body, someone ? Infinity : frames) && body.rate > share * lightAround(echoes, 0, body.mm - 1),
  );
}

export function foregroundOf(
  motion: MotionDetector,
  background: Background,
  { someone, lately, evenLight }: Expectation,
  ignored: Ignored,
): Foreground {
  const { steady, recent, latest } = motion;
  const { tolerance } = background;
  const isVisiting = someone && lately;
  const long = motion.contrast.compare(steady, background.view, { ...tolerance, evenLight: evenLight || isVisiting });
  const short = motion.contrast.compare(recent, background.view, { ...tolerance, evenLight });
  const contrast = Math.max(long, short);
  const certain = lately ? RETURNING : CERTAIN;
  if (contrast < (someone ? LIKELY : certain)) return NOBODY;

  const agile =
    !steady.whole || (steady.frames[0] < Agile.MostFrames && short > Agile.Contrast && !background.sketched);
  const plainest = long < short ? recent : steady;
  const all = background.changesIn(agile ? latest : plainest);
  const changes = withoutIgnored(all, background.echoes, ignored);
  const bodies = peopleOf(changes).filter(({ mm }) => !ignored(mm));
  if (background.sketched) {
    const plain = plainOf(bodies, background, someone, steady.frames[0]);
    return plain.length > 0 ? { someone: true, foreign: true, contrast, changes, bodies: plain } : NOBODY;
  }
  // What is ignored casts a shadow too.
  if (bodies.length === 0 && (changes.length < all.length || !isShadow(changes, background))) return NOBODY;

  const foreign = isForeign(bodies, changes, background);
  const draught = { ...tolerance, evenLight, gust: Draught.Sway, mm: Math.max(tolerance.mm, lately ? 0 : Draught.Mm) };
  const isDraught =
    !isVisiting && motion.contrast.compare(plainest, background.view, draught) < (foreign ? LIKELY : certain);
  return isDraught ? NOBODY : { someone: true, foreign, contrast, changes, bodies };
}
