import { square } from '../ranging/numbers.ts';
import type { Peak } from './streaks.ts';

/** The least change of distance that is a passage. A head that only nods or turns changes it by less. */
export const PASSAGE_MM = 160;
/** Less will do for someone who only brushes the edge of the beam. */
const Brush = { Ms: 500, Mm: 100 } as const;
/** A walk that ends less than this share of its whole range from where it began has turned back. */
const ONE_WAY_SHARE = 0.7;
/** Whoever walks along the beam is dim at its near end. Someone who crosses it briefly is nearest and brightest on the way. */
const Across = { Times: 1.15, Share: 0.15, Ms: 1200 } as const;
/** The head is the nearest part with this share of the body's size. The beam meets the legs at about this distance. */
const Parts = { HeadShare: 0.25, LegsMm: 1450, LegsDepthMm: 220, LeastSize: 0.015 } as const;
/**
 * How much two walks of one person can differ, each measure by itself. Ratios are logarithms. Pace alone never tells
 * two people apart, since anyone can hurry.
 */
const Alike = { HeadMm: 90, Size: 0.28, Legs: 0.34, Pace: 0.37, MostForPace: 0.94 } as const;
/** For each sigma that a walk lacks to be plain, noise widens those limits by this share. */
const Noise = { PlainSigmas: 6.3, Share: 0.3 } as const;

/** One person's peaks, and what they say of the way and of the person. */
export interface Walk {
  peaks: readonly Peak[];
  /** 1 from the door into the view, −1 to the door, and 0 for a walk that ends on the side where it began. */
  heading: number;
  firstMm: number;
  lastMm: number;
  leastMm: number;
  rangeMm: number;
  fromMs: number;
  toMs: number;
  /** The taller they are, the less. */
  headMm: number;
  size: number;
  legsSize: number;
  /** In mm a ms, along the beam. */
  pace: number;
  sigmas: number;
}

type Step = Peak & { pace: number };

function meanOf(steps: readonly Step[], key: keyof Step, weightOf: (step: Step) => number = () => 1): number {
  let [moment, weight] = [0, 0];
  for (const step of steps) [moment, weight] = [moment + weightOf(step) * step[key], weight + weightOf(step)];
  return moment / weight;
}

export function walkOf(peaks: readonly Peak[]): Walk {
  const steps = peaks.map((peak, at): Step => {
    const [before, after] = [peaks[Math.max(at - 2, 0)], peaks[Math.min(at + 2, peaks.length - 1)]];
    return { ...peak, pace: (1 + Math.abs(after.mm - before.mm)) / (1 + after.ms - before.ms) };
  });
  const [firstMm, lastMm] = [meanOf(steps.slice(0, 2), 'mm'), meanOf(steps.slice(-2), 'mm')];
  const [fromMs, toMs] = [peaks[0].ms, peaks[peaks.length - 1].ms];
  const leastMm = Math.min(...peaks.map(({ mm }) => mm));
  const rangeMm = Math.max(...peaks.map(({ mm }) => mm)) - leastMm;
  const passageMm = Math.max(toMs - fromMs < Brush.Ms ? Brush.Mm : PASSAGE_MM, ONE_WAY_SHARE * rangeMm);
  // By the way that they cover and not by time, so that a pause changes nothing.
  const [size, pace, sigmas] = (['size', 'pace', 'sigmas'] as const).map((key) =>
    meanOf(steps, key, (step) => step.pace * step.size),
  );
  const nearest = peaks.reduce((one, other) => (other.mm < one.mm ? other : one));
  const inside = Math.min(nearest.ms - fromMs, toMs - nearest.ms) > Across.Share * (toMs - fromMs);
  const across = inside && nearest.size > Across.Times * size && toMs - fromMs < Across.Ms;
  const heading = across || Math.abs(lastMm - firstMm) < passageMm ? 0 : Math.sign(lastMm - firstMm);
  const headMm = Math.min(...peaks.filter((peak) => peak.size >= Parts.HeadShare * size).map(({ mm }) => mm));
  const legsSize = meanOf(steps, 'size', ({ mm }) => Math.exp(-square((mm - Parts.LegsMm) / Parts.LegsDepthMm)));
  return { peaks, heading, firstMm, lastMm, leastMm, rangeMm, fromMs, toMs, headMm, size, legsSize, pace, sigmas };
}

/** Below 1, two walks are of someone as tall, as bright above and below, and as fast. */
export function unlikeness(one: Walk, other: Walk): number {
  const slack = 1 + Noise.Share * Math.max(Noise.PlainSigmas - Math.min(one.sigmas, other.sigmas), 0);
  return Math.hypot(
    (one.headMm - other.headMm) / Alike.HeadMm / slack,
    Math.log(one.size / other.size) / Alike.Size / slack,
    Math.log((one.legsSize + Parts.LeastSize) / (other.legsSize + Parts.LeastSize)) / Alike.Legs / slack,
    Math.min(Math.abs(Math.log(one.pace / other.pace)) / Alike.Pace / slack, Alike.MostForPace),
  );
}
