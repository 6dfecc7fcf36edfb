import type { Echo } from '../difference/axis.ts';
import { BODY_GAP_MM } from '../difference/echoes.ts';
import { MOVEMENT_MOMENTS, type Moment } from '../difference/motion.ts';
import { View } from '../difference/view.ts';
import { round } from '../ranging/numbers.ts';
import { Background, Doubt } from './background.ts';
import { Belief } from './belief.ts';
import { isNear, peopleOf } from './bodies.ts';
import { NOBODY } from './foreground.ts';
import type { Observer } from './observer.ts';
import type { Snapshot, StoredBelief, StoredCells, StoredView } from './stored.ts';
import { Told } from './told.ts';

/** Stored cells are used if the phase of zero distance is within this many bins of what it was. */
const SAME_PHASE_BINS = 0.1;

const short = (value: number): number => Number(value.toPrecision(5));
const listOf = (values: ArrayLike<number>): number[] => Array.from(values, short);
const compact = (echoes: readonly Echo[]): Echo[] =>
  echoes.map(({ mm, rate }) => ({ mm: round(mm), rate: short(rate) }));
/** A stored list of another length was damaged, and gives what it has. */
const fill = (cells: Float64Array, values: number[]): void => cells.set(values.slice(0, cells.length));

const saveView = ({ rates, exposure, frames, spads, unevenness }: View): StoredView => ({
  rates: listOf(rates),
  exposure: listOf(exposure),
  frames: listOf(frames),
  spads: short(spads),
  unevenness: short(unevenness),
});

const saveBelief = ({ body, cues, lifelessMs, breath }: Belief): StoredBelief => ({
  body: { kind: body.kind, ...compact([body])[0], echoes: compact(body.echoes) },
  cues: cues.map(({ name, weight }) => ({ name, weight: short(weight) })),
  lifelessMs: round(lifelessMs),
  heardMs: round(breath.heardMs),
  evidence: short(breath.evidence),
  power: breath.rhythms.map(({ power }) => Array.from(power, (value) => round(value, 100))),
});

/** Those of a movement that has not yet come to rest, or whose rest is yet to be judged again. */
function momentsOf({ motion: { moments }, foreground, timer }: Observer): Moment[] {
  const { judged, review, movedFrom = Infinity } = timer;
  if (judged && review) return moments.filter(({ at }) => at >= review.from && at <= review.judgedAt);
  const first = moments.findIndex(({ at }) => at >= movedFrom);
  return foreground.someone && first >= 0 ? moments.slice(Math.max(first - 2, 0)).slice(-MOVEMENT_MOMENTS) : [];
}

/** Undefined while it has no background. */
export function save(observer: Observer): Snapshot | undefined {
  const { background, foreground, motion, contrast, sway, ledger, now } = observer;
  const { judged, review } = observer.timer;
  if (!background) return undefined;
  const seen = motion.steady.whole && judged ? motion.steady : (ledger.rests.at(-1)?.view ?? motion.latest);
  // What differs in front of everyone is the background's own error, which the next one must not inherit.
  const resting = ledger.beliefs.map(({ body }) => body);
  const nearestMm =
    (foreground.bodies.find(({ mm }) => isNear(resting, mm, BODY_GAP_MM))?.mm ?? -Infinity) - BODY_GAP_MM;
  return {
    mode: background.mode,
    room: compact(background.echoes),
    ...((foreground.someone || ledger.rests.length > 0) && {
      changes: compact(background.changesIn(seen).filter(({ mm }) => mm > nearestMm)),
    }),
    ...(observer.told && { told: true }),
    cells: {
      mode: motion.axis.mode,
      zeroBins: short(motion.axis.zeroBins[0]),
      room: saveView(background.view),
      doubt: short(background.doubt),
      former: background.history.map(({ view }) => saveView(view)),
      dormant: background.dormant.map(saveBelief),
      rests: ledger.rests.map(({ view, beliefs }) => ({ view: saveView(view), beliefs: beliefs.map(saveBelief) })),
      moments: momentsOf(observer).map(({ view, at }) => ({ view: saveView(view), at: round(at - now) })),
      ...(judged && review && { judgedAt: round(review.judgedAt - now) }),
      excess: listOf(contrast.excess),
      flutter: short(contrast.flutter),
      learned: contrast.learned,
      present: {
        steady: saveView(motion.steady),
        ms: round(now - motion.since),
        faintMs: round(now - observer.visit.plainAt),
        judged,
        someone: foreground.someone,
      },
      sway: [sway.allowed, sway.share, sway.change].map(listOf),
    },
  };
}

/** The same after a start of ranging, which may have moved all distances, though no time has passed. */
export const restarted = ({ cells, ...snapshot }: Snapshot): Snapshot => ({
  ...snapshot,
  cells: cells && { ...cells, doubt: Doubt.Rough, present: undefined },
});

function loadView({ motion }: Observer, { rates, exposure, frames, spads, unevenness = 0 }: StoredView): View {
  const view = new View(motion.axis);
  fill(view.rates, rates);
  Object.assign(view.exposure, exposure);
  Object.assign(view.frames, frames);
  return Object.assign(view, { spads, unevenness });
}

function loadBelief(
  { contrast }: Observer,
  { body, cues, lifelessMs, heardMs, evidence, power }: StoredBelief,
): Belief {
  const belief = Object.assign(new Belief(contrast, body, cues), { lifelessMs });
  Object.assign(belief.breath, { heardMs, evidence });
  belief.breath.rhythms.forEach((rhythm, index) => fill(rhythm.power, power[index]));
  return belief;
}

function loadCells(observer: Observer, background: Background, cells: StoredCells): void {
  const { contrast, sway, motion, ledger, now } = observer;
  fill(contrast.excess, cells.excess);
  Object.assign(contrast, { flutter: cells.flutter, learned: cells.learned });
  [sway.allowed, sway.share, sway.change].forEach((each, index) => fill(each, cells.sway[index]));
  sway.apply(0);
  const history = cells.former.map((view) => Background.seen(contrast, loadView(observer, view), Doubt.Hidden));
  [background, ...history].forEach((room, index) => room.after(history.at(index)));
  background.dormant = cells.dormant.map((belief) => loadBelief(observer, belief));
  ledger.rests = cells.rests.map(({ view, beliefs }) => ({
    view: loadView(observer, view),
    beliefs: beliefs.map((belief) => loadBelief(observer, belief)),
  }));
  motion.moments.push(...cells.moments.map(({ view, at }) => ({ view: loadView(observer, view), at: now + at })));
  const from = motion.moments.at(0)?.at;
  if (cells.judgedAt === undefined) observer.timer.movedFrom = from;
  else observer.timer.review = { from: from ?? now, judgedAt: now + cells.judgedAt };
}

/** Gives a new observer what an old one knew. With a `gap`, any time has passed since, and ranging has started anew. */
export function load(observer: Observer, { mode, room, changes, cells, told }: Snapshot, gap: boolean): void {
  const { contrast, ledger, motion } = observer;
  const { axis } = motion;
  const fits = cells?.mode === axis.mode && Math.abs(cells.zeroBins - axis.zeroBins[0]) < SAME_PHASE_BINS;
  const view = fits ? loadView(observer, cells.room) : View.of(axis, room);
  const background = new Background(contrast, view, room, fits && !gap ? cells.doubt : Doubt.Rough, mode);
  observer.background = background;
  const occupied = View.of(axis, [...room, ...(changes ?? [])]);
  if (told) observer.told = new Told(contrast, occupied, observer.now);
  if (fits) loadCells(observer, background, cells);
  else if (changes) {
    const beliefs = cells?.rests.at(-1)?.beliefs.map((belief) => loadBelief(observer, belief));
    ledger.rests = [{ view: occupied, beliefs: beliefs ?? [] }];
  }
  const present = fits && !gap ? cells.present : undefined;
  observer.timer.restarted = !present;
  if (present) {
    motion.resume(loadView(observer, present.steady), observer.now - present.ms, observer.now);
    observer.timer.judged = present.judged;
    Object.assign(observer.visit, { seenAt: observer.now, plainAt: observer.now - present.faintMs });
  }
  if (changes && !gap && present?.someone !== false)
    observer.visit.assume({ ...NOBODY, changes, bodies: peopleOf(changes) }, observer.now);
}
