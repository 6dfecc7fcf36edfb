import {
  CROSSTALK_TARGET_MM,
  instructionsFor,
  leastTargetMm,
  STEP_NAMES,
  STEPS,
  targetMmOf,
  type Step,
} from '../../calibration/steps.ts';
import type { CalibrationView, FieldView } from '../views.ts';
import { dialog, type Form, type Outcome, type Values, type Work } from './dialog.ts';
import type { Status, Tone } from './dom.ts';
import type { SensorLink } from './sensor-link.ts';
import { toast } from './toast.ts';
import { sentence } from './words.ts';

const TONES: Partial<Record<CalibrationView['result'], Tone>> = { ok: 'good', warning: 'busy', failed: 'bad' };
const INTERRUPTED: Status = ['The daemon restarted during the calibration. Calibrate again.', 'bad'];

const stepOf = ({ step = 'all' }: Values): Step => step as Step;

function endingOf({ result, message }: CalibrationView): Status | undefined {
  const tone = TONES[result];
  // The daemon names a step as the manual does.
  const step = Object.values(STEPS).find(({ label }) => message.startsWith(`Calibrated ${label}.`));
  return tone && [sentence(step ? message.replace(step.label, `“${step.title}”`) : message), tone];
}

/** Says what to place where, starts a step, and shows how it goes. */
export class CalibrationForm implements Form {
  readonly title: string;
  readonly verb = 'Start';
  /** Whether the last snapshot showed one under way. */
  private running = false;
  /** How one ended that this page saw running. It lasts until it has been seen and the form is changed or closed. */
  private ending: Status | undefined;

  constructor(private readonly link: SensorLink) {
    this.title = `Calibrate ${link.view.name}`;
  }

  /** To be called at each snapshot, also while the form is closed. */
  follow(): void {
    const { name, calibration } = this.link.view;
    const ended = this.running && calibration.result !== 'running';
    this.running = calibration.result === 'running';
    if (!ended) return;
    const [text, tone] = endingOf(calibration) ?? INTERRUPTED;
    if (dialog.valuesOf(this) || text === INTERRUPTED[0]) this.ending = [text, tone];
    if (!dialog.valuesOf(this)) toast(`${name}: ${text}`, tone);
  }

  fields(edits: Values): FieldView[] {
    const step = stepOf(edits);
    const options = STEP_NAMES.map((value) => ({ value, label: STEPS[value].title }));
    const choice: FieldView = {
      key: 'step',
      label: 'What to calibrate',
      doc: STEPS[step].purpose,
      control: { kind: 'select', options },
    };
    return ['none', 'paper'].includes(STEPS[step].target) ? [choice] : [choice, this.distanceField(step)];
  }

  inForce(edits: Values): Values {
    const step = stepOf(edits);
    const usualMm = targetMmOf(step, undefined, this.link.view.calibration.distance_mm);
    return { step, distance_mm: usualMm < leastTargetMm(step) ? CROSSTALK_TARGET_MM : usualMm };
  }

  advice(values: Values): string {
    const [step, targetMm] = [stepOf(values), values.distance_mm as number];
    if (this.running) return this.link.daemon.live ? 'Keep everything still. The other sensors go on measuring.' : '';
    const leastMm = leastTargetMm(step);
    if (targetMm === null) return 'Give the distance of the target.';
    if (targetMm < leastMm)
      return `This needs a target at ${leastMm} mm or more. For a nearer one, calibrate only the distance.`;
    return `${instructionsFor(step, targetMm)} ${this.link.whatIsSeen}`;
  }

  async submit(_: Values, values: Values): Outcome {
    this.ending = undefined;
    const refusal = await this.link.send('calibrate', values);
    if (refusal) return refusal;
    // It can fail before any snapshot has shown it running.
    this.running = true;
    this.follow();
    return undefined;
  }

  work(): Work {
    const { daemon, view } = this.link;
    const earlier = endingOf(view.calibration);
    if (!this.running) return { status: this.ending ?? (earlier && [`An earlier run: ${earlier[0]}`, 'plain']) };
    if (daemon.live) return { progress: view.calibration.progress };
    return { status: ['The daemon was lost during the calibration, so it is not known how that ended.', 'bad'] };
  }

  onEdit(): void {
    this.ending = undefined;
  }

  onClose(): void {
    this.ending = undefined;
  }

  private distanceField(step: Step): FieldView {
    const setting = this.link.daemon.fields.sensor.find(({ key }) => key === 'calibration_distance_mm');
    const { min, max } = setting?.control as { min: number; max: number };
    const least = Math.max(min, leastTargetMm(step));
    const control = {
      kind: 'number',
      min: least,
      max,
      step: 1,
      range: `a whole number from ${least} to ${max} mm`,
    } as const;
    return { key: 'distance_mm', label: 'Distance of the target', doc: '', control };
  }
}
