import type { BandView, HistogramView, LearnedView, ObjectView, SensorView } from '../views.ts';
import { axis, bars, colour, line, Plot, shadeBands, type Pen } from './plot.ts';

/** Fixed and logarithmic: a wall and a hand differ a thousandfold, and a scale that moved would hide what changes. */
const MCPS_TICKS = [0.1, 1, 10, 100];
const [LEAST_MCPS, MOST_MCPS] = [0.03, 100];
const Flag = { Height: 17, Padding: 5, Gap: 2 } as const;

/** Where the light of an object beyond the histogram's end shows up. */
function echoOf(distanceMm: number, { mm }: HistogramView): number | undefined {
  const binMm = (mm[mm.length - 1] - mm[0]) / (mm.length - 1);
  const startMm = mm[0] - binMm / 2;
  const periodMm = binMm * mm.length;
  return distanceMm > startMm + periodMm ? startMm + ((distanceMm - startMm) % periodMm) : undefined;
}

/** The histogram on a distance axis, with the learned background's outline and a flag on each object. */
export class HistogramPlot extends Plot {
  private draft: BandView | undefined;

  constructor(element: HTMLElement) {
    super(element, 'x', {
      scales: { y: { distr: 3, range: () => [LEAST_MCPS, MOST_MCPS] } },
      axes: [axis('x', { space: 45 }), axis('y', { splits: () => MCPS_TICKS, filter: (_, ticks) => ticks })],
      series: [{}, bars('light')],
    });
  }

  show(sensor: SensorView, axisMm: number, draft: BandView | undefined): void {
    this.draft = draft;
    const { mm = [], mcps = [] } = sensor.reading?.histogram ?? {};
    this.draw(sensor, axisMm, () => [mm, mcps.map((rate) => Math.max(rate, LEAST_MCPS))]);
  }

  protected drawUnder(pen: Pen, sensor: SensorView): void {
    shadeBands(pen, sensor);
  }

  protected drawOver(pen: Pen, { reading, settings: { level } }: SensorView): void {
    const { x } = pen;
    if (level) this.drawSpan(pen, { min_mm: level.full_mm, max_mm: level.empty_mm }, '');
    if (this.draft) this.drawSpan(pen, this.draft, `${this.draft.min_mm} to ${this.draft.max_mm}`);
    if (!reading) return;
    if (reading.learned) this.drawLearned(pen, reading.learned);
    const rowEnds: number[] = [];
    const marks = reading.objects.flatMap(({ distance_mm: mm, kind }) => {
      const echoMm = echoOf(mm, reading.histogram);
      const echo = echoMm === undefined ? [] : [{ mm: echoMm, text: `echo of ${mm}`, kind: 'doubtful' as const }];
      return [{ mm, text: `${mm}`, kind }, ...echo];
    });
    for (const { mm, text, kind } of marks.sort((a, b) => a.mm - b.mm)) this.drawFlag(pen, x(mm), text, kind, rowEnds);
  }

  private drawLearned({ context, x, y }: Pen, { mm, background_mcps: mcps }: LearnedView): void {
    const halfBinMm = (mm[1] - mm[0]) / 2;
    context.beginPath();
    mcps.forEach((rate, bin) => {
      for (const side of [-1, 1]) context.lineTo(x(mm[bin] + side * halfBinMm), y(Math.max(rate, LEAST_MCPS)));
    });
    context.strokeStyle = colour('background');
    context.lineWidth = 1.5;
    context.setLineDash([4, 3]);
    context.stroke();
  }

  private drawSpan(pen: Pen, { min_mm, max_mm }: BandView, text: string): void {
    const { context, height, x } = pen;
    context.fillStyle = colour('draft-tint');
    context.fillRect(x(min_mm), 0, x(max_mm) - x(min_mm), height);
    for (const mm of [min_mm, max_mm]) line(pen, [x(mm), 0], [x(mm), height], colour('accent'));
    context.fillStyle = colour('text');
    context.fillText(text, x((min_mm + max_mm) / 2), height / 4);
  }

  /** Flags come from left to right, and each takes the highest row in which it has room. */
  private drawFlag(pen: Pen, x: number, text: string, kind: ObjectView['kind'], rowEnds: number[]): void {
    const { context } = pen;
    const width = context.measureText(text).width + 2 * Flag.Padding;
    const left = Math.max(0, Math.min(x - width / 2, pen.width - width));
    const row = [...rowEnds, -Infinity].findIndex((end) => end < left);
    const top = row * (Flag.Height + Flag.Gap);
    rowEnds[row] = left + width;
    line(pen, [x, top], [x, pen.height], colour(kind), kind === 'doubtful' ? [2, 3] : []);
    context.beginPath();
    context.roundRect(left, top, width, Flag.Height, 4);
    context.fillStyle = colour(kind);
    context.fill();
    context.fillStyle = colour(kind === 'doubtful' ? 'text' : 'card');
    context.fillText(text, left + width / 2, top + Flag.Height / 2 + 0.5);
  }
}
