import type { Form, Outcome, Values, Work } from './dialog.ts';
import type { Status } from './dom.ts';
import type { SensorLink } from './sensor-link.ts';

const USUAL_WAIT_S = 10;
/** A phone that sleeps stops the page, and by the time it wakes its user is back in view. */
const LATE_MS = 2000;

/** Gives the user time to step out of view, has the background learned again, and says how that went. */
export class RelearnForm implements Form {
  readonly title: string;
  readonly verb = 'Start';
  private phase: 'idle' | 'waiting' | 'sending' | 'asked' | 'learning' = 'idle';
  private dueMs = 0;
  private timer: number | undefined;
  private ending: Status | undefined;

  constructor(private readonly link: SensorLink) {
    this.title = `Relearn the background of ${link.view.name}`;
  }

  fields: Form['fields'] = () => [
    {
      key: 'wait_s',
      label: 'Time to step out of view',
      doc: '',
      control: { kind: 'number', min: 0, max: 120, step: 1, range: 'a whole number from 0 to 120 s' },
    },
  ];
  inForce = (): Values => ({ wait_s: USUAL_WAIT_S });
  intro = (): string =>
    'Whatever stays still in view is then taken for the empty room. Keep this page open until it starts.';
  onClose = (): void => clearTimeout(this.timer);

  submit(_: Values, { wait_s: waitS }: Values): Outcome {
    [this.phase, this.ending, this.dueMs] = ['waiting', undefined, Date.now() + 1000 * (waitS as number)];
    this.timer = setTimeout(() => void this.start(), this.dueMs - Date.now());
    return Promise.resolve(undefined);
  }

  work(): Work {
    this.follow();
    if (this.phase === 'idle') return { status: this.ending };
    const seconds = Math.max(1, Math.ceil((this.dueMs - Date.now()) / 1000));
    const text =
      this.phase === 'waiting' ? `Step out of view. Learning starts in ${seconds} s.` : 'Learning. Stay out of view.';
    return { status: [text, 'busy'], progress: null };
  }

  private async start(): Promise<void> {
    if (Date.now() - this.dueMs > LATE_MS) return this.end(['It was not started, since this page was asleep.', 'bad']);
    this.phase = 'sending';
    const refusal = await this.link.send('relearn_background');
    if (refusal) this.end([refusal, 'bad']);
    else this.phase = 'asked';
  }

  private follow(): void {
    const { daemon, view } = this.link;
    if (this.phase !== 'asked' && this.phase !== 'learning') return;
    if (!daemon.live || !view.reading)
      this.end(['The readings stopped, so it is not known whether it has finished.', 'bad']);
    else if (view.reading.learning_background) this.phase = 'learning';
    else if (this.phase === 'learning') this.end(['The empty room is learned.', 'good']);
  }

  private end(ending: Status): void {
    [this.phase, this.ending] = ['idle', ending];
  }
}
