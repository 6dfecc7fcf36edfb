import type { BodyView, ChangeView, ObjectView, SensorView } from '../views.ts';
import { child, find, fromTemplate, onClick, setStatus, setText } from './dom.ts';
import type { SensorLink } from './sensor-link.ts';
import { report } from './toast.ts';
import { REASONS } from './verdict.ts';
import { capital, timeOfDay } from './words.ts';

/** All are always there, so that nothing below the table jumps. */
const OBJECT_ROWS = 4;
const NOTHING = '–';
const CALIBRATED: Record<string, string> = { ref_spads: 'reference', crosstalk: 'cover glare', offset_mm: 'distance' };
/** In the logarithm of the odds. A cue that weighs less says nothing worth a line. */
const LEAST_WEIGHT = 0.2;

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
    'Ambient light': reading ? `${reading.ambient_mcps.toFixed(2)} Mcps` : NOTHING,
    'Cover glare': reading ? `${reading.crosstalk_kcps.toFixed(1)} kcps` : NOTHING,
    Calibration: calibration.in_force.map((key) => CALIBRATED[key] ?? key).join(', ') || "the factory's",
  };
  Object.entries(facts).forEach(([term, value], index) => {
    setText(child(list, 2 * index, 'dt'), term);
    setText(child(list, 2 * index + 1, 'dd'), value);
  });
}

/** Each body at rest: how likely it is a person, and what speaks for and against that. */
export function showBodies(list: HTMLElement, bodies: readonly BodyView[]): void {
  bodies.forEach(({ distance_mm: mm, alive, cues }, index) => {
    const row = (list.children[index] as HTMLElement | undefined) ?? list.appendChild(fromTemplate('body'));
    const side = (sign: number, words: string): string => {
      const names = cues.filter(({ weight }) => sign * weight >= LEAST_WEIGHT).map(({ name }) => name);
      return names.length > 0 ? `${words}: ${names.join('; ')}.` : '';
    };
    setText(find(row, 'strong'), `At ${mm} mm: ${Math.round(100 * alive)} % likely to be alive`);
    find<HTMLMeterElement>(row, 'meter').value = alive;
    setText(find(row, '.for'), side(1, 'For'));
    setText(find(row, '.against'), side(-1, 'Against'));
  });
  while (list.children.length > bodies.length) list.lastElementChild?.remove();
}

/** A line for a change of presence, with a button that saves its clip. */
export function changeEntry(
  { id, uptime_ms, presence, reason, distance_mm: mm }: ChangeView,
  link: SensorLink,
): HTMLElement {
  const root = fromTemplate('entry');
  const date = link.daemon.dateOf(uptime_ms);
  const what = presence ? `on${mm === null ? '' : ` at ${mm} mm`}` : 'off';
  setText(find(root, 'time'), timeOfDay(date));
  setStatus(find(root, 'span'), [
    `${capital(what)}. ${reason ? REASONS[reason] : ''}`,
    presence ? 'presence' : 'plain',
  ]);
  find(root, 'button').ariaLabel = `Save the clip of ${timeOfDay(date)}, ${what}`;
  onClick(root, 'button', () => report(link.download(`clips/${id}`, date)));
  return root;
}
