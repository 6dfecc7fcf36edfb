import type { BodyView, ChangeView, ObjectView, SensorView } from '../views.ts';
import { children, find, fromTemplate, onClick, setStatus, setText } from './dom.ts';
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

const DOUBTS: Record<string, string> = {
  sigma_fail: 'too uncertain',
  signal_fail: 'too faint',
  lack_of_signal: 'still rough',
  no_wrap_check: 'just seen',
  wrap_target_fail: 'may be further',
  out_of_bounds: 'bad frame',
  hardware_fail: 'chip fault',
  invalid: 'too near',
};

const cellsOf = ({ kind, status, distance_mm, sigma_mm, signal_mcps }: ObjectView): string[] => [
  DOUBTS[status] ?? kind,
  `${distance_mm}`,
  sigma_mm.toFixed(1),
  signal_mcps.toFixed(2),
];

export function showObjects(body: HTMLElement, { reading }: SensorView): void {
  children(body, OBJECT_ROWS, 'tr').forEach((row, slot) => {
    const object = reading?.objects[slot];
    const texts = object ? cellsOf(object) : [NOTHING, '', '', ''];
    const cells = children(row, texts.length, 'td');
    cells.forEach((cell, index) => setText(cell, texts[index]));
    cells[0].dataset.kind = object?.kind ?? 'none';
  });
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
  const texts = Object.entries(facts).flat();
  const items = children(list, texts.length, () => document.createElement(list.children.length % 2 ? 'dd' : 'dt'));
  items.forEach((item, index) => setText(item, texts[index]));
}

/** Each body at rest: how likely it is a person, and what speaks for and against that. */
export function showBodies(list: HTMLElement, bodies: readonly BodyView[]): void {
  children(list, bodies.length, () => fromTemplate('body')).forEach((row, index) => {
    const { distance_mm: mm, alive, cues } = bodies[index];
    const side = (sign: number, words: string): string => {
      const names = cues.filter(({ weight }) => sign * weight >= LEAST_WEIGHT).map(({ name }) => name);
      return names.length > 0 ? `${words}: ${names.join('; ')}.` : '';
    };
    setText(find(row, 'strong'), `At ${mm} mm: ${Math.round(100 * alive)} % likely to be alive`);
    find<HTMLMeterElement>(row, 'meter').value = alive;
    setText(find(row, '.for'), side(1, 'For'));
    setText(find(row, '.against'), side(-1, 'Against'));
  });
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
