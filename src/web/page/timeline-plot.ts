import type { SensorView } from '../views.ts';
import { HISTORY_MS, type Sample } from './history.ts';
import { axis, bandsOf, colour, line, Plot, type Pen } from './plot.ts';

const KINDS = ['background', 'ignored', 'foreground'] as const;
const SLOTS = [0, 1, 2, 3];
const PRESENCE_HEIGHT = 5;
/** Samples further apart than this have a time between them of which nothing is known. */
const GAP_MS = 1000;

/** Every object's distance over the last minute. They are dots, since a line would join different objects. */
export class TimelinePlot extends Plot {
  private samples: readonly Sample[] = [];

  constructor(element: HTMLElement) {
    const dots = (kind: string): uPlot.Series => ({
      paths: () => null,
      points: { show: true, size: kind === 'foreground' ? 4 : 3, width: 0, fill: () => colour(kind) },
    });
    super(element, 'y', {
      scales: { x: { time: false, range: () => [-HISTORY_MS / 1000, 0] } },
      axes: [
        axis('x', { incrs: [10, 20, 30], values: (_, ticks) => ticks.map((s) => (s < 0 ? `−${-s} s` : 'now')) }),
        axis('y', { space: 24, incrs: [500, 1000, 2000] }),
      ],
      series: [{}, ...KINDS.flatMap((kind) => SLOTS.map(() => dots(kind)))],
    });
  }

  show(sensor: SensorView, axisMm: number, samples: readonly Sample[]): void {
    this.samples = samples;
    const column = (kind: string, slot: number): (number | null)[] =>
      samples.map(({ objects }) => (objects[slot]?.kind === kind ? objects[slot].distance_mm : null));
    this.draw(sensor, axisMm, () => [
      samples.map(({ ms }) => this.secondsOf(ms)),
      ...KINDS.flatMap((kind) => SLOTS.map((slot) => column(kind, slot))),
    ]);
  }

  protected drawUnder(pen: Pen, sensor: SensorView): void {
    const { context, width, y } = pen;
    for (const [{ min_mm, max_mm }, fill] of bandsOf(sensor, false)) {
      context.fillStyle = fill;
      context.fillRect(0, y(max_mm), width, y(min_mm) - y(max_mm));
      for (const mm of [min_mm, max_mm]) line(pen, [0, y(mm)], [width, y(mm)], colour('band-edge'));
    }
    for (const mm of sensor.background_mm) line(pen, [0, y(mm)], [width, y(mm)], colour('background'), [4, 4]);
  }

  protected drawOver({ context, height, x }: Pen): void {
    context.beginPath();
    this.samples.forEach(({ ms, presence }, index) => {
      const beforeMs = this.samples[index - 1]?.ms ?? ms;
      if (!presence || ms - beforeMs > GAP_MS) return;
      const [from, to] = [x(this.secondsOf(beforeMs)), x(this.secondsOf(ms))];
      context.rect(from, height - PRESENCE_HEIGHT, to - from, PRESENCE_HEIGHT);
    });
    context.fillStyle = colour('foreground');
    context.fill();
  }

  private secondsOf(ms: number): number {
    return (ms - this.samples[this.samples.length - 1].ms) / 1000;
  }
}
