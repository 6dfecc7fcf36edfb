import type { Board, InputPin } from '../hardware/board.ts';
import { messageOf } from '../text/quote.ts';
import { Pause, type Clock } from '../time/clock.ts';
import type { Log } from '../text/log.ts';

const MISSES_TO_DISTRUST = 5;
const EDGES_TO_TRUST = 30;

/** A sensor's interrupt pin, if it has one, and whether that pin can be believed. */
export class InterruptLine {
  /** An edge came since the last clear. */
  edged = false;
  /** An edge ends it, while the pin is believed. */
  readonly pause: Pause;
  /** Settles once the pin is had, or given up. */
  opened = Promise.resolve();
  private pin: InputPin | undefined;
  private trusted = false;
  /** Frames in a row that speak against the present belief. */
  private evidence = 0;
  private edgesToTrust = EDGES_TO_TRUST;

  constructor(
    private readonly number: number | null,
    clock: Clock,
    private readonly log: Log,
  ) {
    this.pause = new Pause(clock);
  }

  open(board: Board): void {
    if (this.number !== null) this.opened = this.claim(board, this.number);
  }

  private async claim(board: Board, number: number): Promise<void> {
    try {
      this.pin = await board.openGpio().input(number, () => {
        this.edged = true;
        if (this.trusted) this.pause.end();
      });
      this.trusted = true;
    } catch (error) {
      this.log.warn(`${messageOf(error)}. Polling instead`);
    }
  }

  get polled(): boolean {
    return !this.trusted;
  }

  isLow(): boolean {
    return this.pin?.isLow() ?? false;
  }

  /** Notes whether the pin announced a frame that is still waiting in the chip. */
  judge(seenLow: boolean): void {
    if (!this.pin) return;
    const announced = this.edged && (seenLow || this.pin.isLow());
    this.evidence = announced === this.trusted ? 0 : this.evidence + 1;
    if (this.evidence < (this.trusted ? MISSES_TO_DISTRUST : this.edgesToTrust)) return;
    this.trusted = announced;
    this.evidence = 0;
    if (this.trusted) {
      // A wire with a loose contact must not fill the log.
      this.edgesToTrust *= 2;
      this.log.info(`interrupts on GPIO${this.number} are back`);
    } else {
      this.log.warn(`no interrupts come on GPIO${this.number}, so the sensor is polled. Check its interrupt wire`);
    }
  }

  close(): void {
    this.pin?.close();
    this.pin = undefined;
    this.trusted = false;
  }
}
