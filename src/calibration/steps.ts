export const CROSSTALK_TARGET_MM = 600;
/** What ST has a sheet of paper on the glass read. */
export const PAPER_MM = 9;

export interface StepInfo {
  label: string;
  /** Where its target stands: at the distance that the user states, by default the sensor's setting, or fixed. */
  target: 'none' | 'crosstalk' | 'stated' | 'paper';
}

export const STEPS = {
  all: { label: 'everything', target: 'stated' },
  'ref-spad': { label: 'reference SPADs', target: 'none' },
  crosstalk: { label: 'crosstalk', target: 'crosstalk' },
  offset: { label: 'offset', target: 'stated' },
  'offset-per-vcsel': { label: 'offset per VCSEL period', target: 'stated' },
  'zero-distance': { label: 'zero distance', target: 'paper' },
} as const satisfies Record<string, StepInfo>;

export type Step = keyof typeof STEPS;
export const STEP_NAMES = Object.keys(STEPS) as Step[];

/** The distance of a step's target. `stated` is what was given for this run, and `usual` the sensor's setting. */
export function targetMmOf(step: Step, stated: number | undefined, usual: number): number {
  const { target } = STEPS[step];
  return target === 'paper' ? PAPER_MM : (stated ?? (target === 'crosstalk' ? CROSSTALK_TARGET_MM : usual));
}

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
