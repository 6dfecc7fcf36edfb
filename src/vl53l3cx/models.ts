import { DISTANCE_MODES, type ModelLimits } from './settings.ts';

/** The parts that share one model id. Nothing that the host can read tells those apart. */
export interface Model extends ModelLimits {
  /** What register 0x010F holds, in hex. */
  id: string;
  /** A lens puts an image on the SPADs, so that the region of interest chooses a part of the view. */
  lens: boolean;
  /** The parts that ST's histogram driver is not meant for. They are sent the same bytes. */
  unsupported?: string;
}

const EVERY_MODE = { modes: DISTANCE_MODES, maxBudgetMs: 500 };
/** ST's driver holds a VL53L4CX to these. The VL53L4ED is taken to need the same. */
const L4 = { modes: ['medium', 'long'], maxBudgetMs: 200 } as const;

export const MODELS: readonly Model[] = [
  { id: 'eaaa', name: 'VL53L3CX', ...EVERY_MODE, lens: false },
  { id: 'ebaa', name: 'VL53L4CX or VL53L4CD', ...L4, lens: false, unsupported: 'VL53L4CD' },
  { id: 'ecaa', name: 'VL53L4ED', ...L4, lens: false, unsupported: 'VL53L4ED' },
  { id: 'eacc', name: 'VL53L1X or VL53L1CB', ...EVERY_MODE, lens: true, unsupported: 'VL53L1X or VL53L1CB' },
];

/** What the owner of such a part should know. */
export const caveatOf = ({ unsupported }: Model): string | undefined =>
  unsupported && `ST does not support this use of a ${unsupported}, and we have not tried it on a real one`;

/** A symptom of a chip that answers but does not range, with what may be behind it on this model. */
export function explainNoHistogram(model: Model, symptom: string): string {
  const cure = model.unsupported
    ? `This ${model.name} gives no sensible histogram. ${caveatOf(model)}. Check its power supply, or use a VL53L3CX`
    : 'Check its power supply, or replace it';
  return `${symptom}. ${cure}`;
}
