export const CROSSTALK_TARGET_MM = 600;
/** What ST has a sheet of paper on the glass read. */
const PAPER_MM = 9;
/** Nearer than this, the target's pulse covers the window's. */
const LEAST_CROSSTALK_TARGET_MM = 400;

export interface StepInfo {
  /** The manual's name for it, which entity ids are made from. */
  label: string;
  /** Its name in the live view. */
  title: string;
  purpose: string;
  /** Where its target stands: at the distance that the user states, by default the sensor's setting, or fixed. */
  target: 'none' | 'crosstalk' | 'stated' | 'paper';
}

export const STEPS = {
  all: {
    label: 'everything',
    title: 'Everything',
    purpose: 'The usual choice, once the sensor is in its case.',
    target: 'stated',
  },
  'ref-spad': {
    label: 'reference SPADs',
    title: 'Internal reference',
    purpose: 'Suits the sensor’s view of its own laser to a cover glass. It needs no target.',
    target: 'none',
  },
  crosstalk: {
    label: 'crosstalk',
    title: 'Cover glare',
    purpose: 'Measures the light that a cover glass sends back, so that it can be removed.',
    target: 'crosstalk',
  },
  offset: {
    label: 'offset',
    title: 'Distance, in this mode',
    purpose: 'Corrects distances that are all too long or too short.',
    target: 'stated',
  },
  'offset-per-vcsel': {
    label: 'offset per VCSEL period',
    title: 'Distance, in every mode',
    purpose: 'Corrects distances for each distance mode by itself.',
    target: 'stated',
  },
  'zero-distance': {
    label: 'zero distance',
    title: 'Distance, with paper',
    purpose: 'Corrects distances roughly, where no target can be set up.',
    target: 'paper',
  },
} as const satisfies Record<string, StepInfo>;

export type Step = keyof typeof STEPS;
export const STEP_NAMES = Object.keys(STEPS) as Step[];

/** The distance of a step's target. `stated` is what was given for this run, and `usual` the sensor's setting. */
export function targetMmOf(step: Step, stated: number | undefined, usual: number): number {
  const { target } = STEPS[step];
  return target === 'paper' ? PAPER_MM : (stated ?? (target === 'crosstalk' ? CROSSTALK_TARGET_MM : usual));
}

/** The nearest that a step's target may stand, if that is further than for any other. */
export const leastTargetMm = (step: Step): number =>
  step === 'all' || step === 'crosstalk' ? LEAST_CROSSTALK_TARGET_MM : 0;

/** What to place where. */
export function instructionsFor(step: Step, targetMm: number): string {
  const { target } = STEPS[step];
  if (target === 'none') return 'Fit the cover glass, if there is one, and leave nothing lying on it.';
  if (target === 'paper') return 'Lay a sheet of paper flat on the cover glass, so that it touches it.';
  return (
    `Fit and clean the cover glass, if there is one. Put a flat, matt target, such as a wall or a large sheet of ` +
    `card, ${targetMm} mm from the sensor and square to it. Keep it still, and shut out daylight.`
  );
}
