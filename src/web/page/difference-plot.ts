import type { SensorView } from '../views.ts';
import { axis, bars, colour, line, Plot, shadeBands, type Pen } from './plot.ts';

const MOST_MCPS = 10;
/** The scale is linear below this, where noise lies, and logarithmic above, for a far sitter and a near hand alike. */
const LINEAR_MCPS = 0.05;

/** What presence starts from: the light that has come since the background was learned, and the light that has gone. */
export class DifferencePlot extends Plot {
  constructor(element: HTMLElement) {
    super(element, 'x', {
      scales: { y: { distr: 4, asinh: LINEAR_MCPS, range: () => [-MOST_MCPS, MOST_MCPS] } },
      axes: [
        axis('x', { space: 45 }),
        axis('y', { splits: () => [-1, 0, 1], filter: (_, ticks) => ticks, values: () => ['−1', '0', '+1'] }),
      ],
      series: [{}, bars('foreground'), bars('background')],
    });
  }

  show(sensor: SensorView, axisMm: number): void {
    const { mm = [], difference_mcps: mcps = [] } = sensor.reading?.learned ?? {};
    const half = (sign: number): (number | null)[] => mcps.map((rate) => (sign * rate > 0 ? rate : null));
    this.draw(sensor, axisMm, () => [mm, half(1), half(-1)]);
  }

  protected drawUnder(pen: Pen, sensor: SensorView): void {
    shadeBands(pen, sensor);
  }

  protected drawOver(pen: Pen): void {
    line(pen, [0, pen.y(0)], [pen.width, pen.y(0)], colour('doubtful'));
  }
}
