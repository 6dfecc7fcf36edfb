import type { ObjectView, SensorView } from '../views.ts';
import { setText } from './dom.ts';

/** All are always there, so that nothing below the table jumps. */
const OBJECT_ROWS = 4;
const NOTHING = '–';
const CALIBRATED: Record<string, string> = { ref_spads: 'SPADs', crosstalk: 'crosstalk', offset_mm: 'offset' };

/** The child at an index, which is made if it is the next one. */
const child = (parent: HTMLElement, index: number, tag: string): HTMLElement =>
  (parent.children[index] as HTMLElement | undefined) ?? parent.appendChild(document.createElement(tag));

function cellsOf({ kind, status, distance_mm, sigma_mm, signal_mcps }: ObjectView): string[] {
  const what = kind === 'doubtful' && status !== 'valid' ? status.replaceAll('_', ' ') : kind;
  return [what, `${distance_mm}`, sigma_mm.toFixed(1), signal_mcps.toFixed(2)];
}

export function showObjects(body: HTMLElement, { reading }: SensorView): void {
  for (let slot = 0; slot < OBJECT_ROWS; slot++) {
    const object = reading?.objects[slot];
    const row = child(body, slot, 'tr');
    const cells = object ? cellsOf(object) : [NOTHING, '', '', ''];
    cells.forEach((text, index) => setText(child(row, index, 'td'), text));
    child(row, 0, 'td').dataset.kind = object?.kind ?? 'none';
  }
}

export function showHealth(list: HTMLElement, sensor: SensorView, frameRateHz: number | undefined): void {
  const { reading, health, calibration } = sensor;
  const rate = frameRateHz === undefined ? NOTHING : `${frameRateHz.toFixed(0)}/s`;
  const facts = {
    Mode: `${sensor.distance_mode}, ${sensor.timing_budget_ms} ms, ${health.polled ? 'polled' : 'interrupts'}`,
    Frames: `${rate}, ${health.missed_frames} missed`,
    Faults: `retries ${health.retries}, restarts ${health.recoveries}`,
    Ambient: reading ? `${reading.ambient_mcps.toFixed(2)} Mcps` : NOTHING,
    Crosstalk: reading ? `${reading.crosstalk_kcps.toFixed(1)} kcps per SPAD` : NOTHING,
    Calibration: calibration.in_force.map((key) => CALIBRATED[key] ?? key).join(', ') || "the factory's",
  };
  Object.entries(facts).forEach(([term, value], index) => {
    setText(child(list, 2 * index, 'dt'), term);
    setText(child(list, 2 * index + 1, 'dd'), value);
  });
}
