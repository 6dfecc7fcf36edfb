import { instructionsFor, STEP_NAMES, STEPS, targetMmOf, type Step } from '../../calibration/steps.ts';
import type { CalibrationView, SensorView } from '../views.ts';
import type { Send } from './daemon.ts';
import { find, sentence, setText } from './dom.ts';

const TONES: Record<CalibrationView['result'], string> = {
  none: 'plain',
  running: 'plain',
  ok: 'good',
  warning: 'busy',
  failed: 'bad',
};

function whatIsSeen({ state, reading }: SensorView): string {
  if (state === 'calibrating') return 'Keep everything still. The other sensors go on ranging.';
  if (state === 'offline') return 'The sensor is offline.';
  if (!reading) return 'The sensor is not ranging just now.';
  const distances = reading.objects.filter(({ kind }) => kind !== 'doubtful').map((each) => `${each.distance_mm} mm`);
  return distances.length > 0 ? `The sensor now reads ${distances.join(', ')}.` : 'The sensor now sees nothing.';
}

/** The dialog that says what to place where, starts a step, and shows how it goes. */
export class CalibrationGuide {
  private readonly select: HTMLSelectElement;
  private readonly distance: HTMLInputElement;
  private usualMm = 0;
  private refusal: string | undefined;

  constructor(
    private readonly dialog: HTMLDialogElement,
    name: string,
    private readonly send: Send,
  ) {
    this.select = find(dialog, 'select');
    this.distance = find(dialog, 'input');
    setText(find(dialog, 'h2'), `Calibrate ${name}`);
    this.select.append(...STEP_NAMES.map((step) => new Option(STEPS[step].label, step)));
    this.select.addEventListener('change', () => this.offerStep());
    this.distance.addEventListener('input', () => this.instruct());
    find(dialog, '.close').addEventListener('click', () => dialog.close());
    dialog.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.start();
    });
  }

  open(): void {
    this.offerStep();
    this.dialog.showModal();
  }

  show(sensor: SensorView): void {
    const { dialog, refusal } = this;
    const { result, message, progress, distance_mm: usualMm } = sensor.calibration;
    const running = result === 'running';
    this.usualMm = usualMm;
    find<HTMLFieldSetElement>(dialog, 'fieldset').disabled = running;
    // A button that is really disabled would drop the keyboard's focus.
    find(dialog, '.start').setAttribute('aria-disabled', `${running}`);
    setText(find(dialog, '.seen'), whatIsSeen(sensor));
    const bar = find<HTMLProgressElement>(dialog, 'progress');
    bar.hidden = !running;
    if (progress === null) bar.removeAttribute('value');
    else bar.value = progress;
    const outcome = find(dialog, '.result');
    setText(outcome, refusal ? sentence(refusal) : result === 'none' ? '' : message);
    outcome.dataset.tone = refusal ? 'bad' : TONES[result];
  }

  private get step(): Step {
    return this.select.value as Step;
  }

  private offerStep(): void {
    const { step, distance } = this;
    this.refusal = undefined;
    distance.disabled = find(this.dialog, '.distance').hidden = ['none', 'paper'].includes(STEPS[step].target);
    distance.valueAsNumber = targetMmOf(step, undefined, this.usualMm);
    this.instruct();
  }

  private instruct(): void {
    const targetMm = targetMmOf(this.step, this.distance.valueAsNumber || undefined, this.usualMm);
    setText(find(this.dialog, '.instructions'), instructionsFor(this.step, targetMm));
  }

  private async start(): Promise<void> {
    const { step, distance } = this;
    if (distance.closest('fieldset')?.disabled) return;
    this.refusal = undefined;
    this.refusal = await this.send('calibrate', { step, distance_mm: distance.disabled ? undefined : distance.value });
  }
}
