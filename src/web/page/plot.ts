import type { BandView, SensorView } from '../views.ts';

/** sensor.css indents the zones' lanes by as much, so that they share the histogram's axis. */
const Margin = { Left: 44, Right: 18 } as const;
const FONT = 'system-ui, sans-serif';

/** Colours are the style sheet's, and are looked up at each drawing, so that they follow light and dark. */
export const colour = (name: string): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export function axis(side: 'x' | 'y', more: uPlot.Axis): uPlot.Axis {
  return {
    font: `11px ${FONT}`,
    stroke: () => colour('muted'),
    grid: { stroke: () => colour('grid'), width: 1 },
    ticks: { show: false },
    size: side === 'x' ? 22 : Margin.Left,
    values: (_, ticks) => ticks.map(String),
    ...more,
  };
}

/** The zones, and the bands that are ignored, each with its colour. */
export function bandsOf({ zones, ignore }: SensorView, withOccupancy: boolean): [band: BandView, fill: string][] {
  return [
    ...zones.map((zone): [BandView, string] => [
      zone,
      colour(withOccupancy && zone.occupied ? 'occupied-tint' : 'zone-tint'),
    ]),
    ...ignore.map((band): [BandView, string] => [band, colour('ignored-tint')]),
  ];
}

/** Draws over or under a plot, in CSS pixels from the corner of its area. */
export interface Pen {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  x: (value: number) => number;
  y: (value: number) => number;
}

export function line(
  { context }: Pen,
  from: [number, number],
  to: [number, number],
  stroke: string,
  dash: number[] = [],
): void {
  context.beginPath();
  context.moveTo(...from);
  context.lineTo(...to);
  context.strokeStyle = stroke;
  context.lineWidth = 1.5;
  context.setLineDash(dash);
  context.stroke();
}

/** For a plot whose distances run across. */
export function shadeBands(pen: Pen, sensor: SensorView): void {
  const { context, height, x } = pen;
  for (const [{ min_mm, max_mm }, fill] of bandsOf(sensor, true)) {
    context.fillStyle = fill;
    context.fillRect(x(min_mm), 0, x(max_mm) - x(min_mm), height);
    for (const mm of [min_mm, max_mm]) line(pen, [x(mm), 0], [x(mm), height], colour('band-edge'));
  }
}

export function bars(fill: string): uPlot.Series {
  const paths = uPlot.paths.bars?.({ size: [0.92, Infinity] });
  return { paths, width: 0, fill: () => colour(fill), points: { show: false } };
}

/** A uPlot that fills its element, with one axis in millimetres. It draws only while it is on the screen. */
export abstract class Plot {
  protected sensor: SensorView | undefined;
  protected axisMm = 1;
  private readonly plot: uPlot;
  private readonly observers: (ResizeObserver | IntersectionObserver)[];
  private visible = true;

  constructor(element: HTMLElement, distance: 'x' | 'y', options: Pick<uPlot.Options, 'series' | 'axes' | 'scales'>) {
    this.plot = new uPlot(
      {
        ...options,
        scales: { ...options.scales, [distance]: { time: false, range: () => [0, this.axisMm] } },
        width: 300,
        height: 150,
        padding: [8, Margin.Right, 0, 0],
        legend: { show: false },
        cursor: { show: false },
        hooks: {
          drawAxes: [() => this.withPen((pen, sensor) => this.drawUnder(pen, sensor))],
          draw: [() => this.withPen((pen, sensor) => this.drawOver(pen, sensor))],
        },
      },
      undefined,
      element,
    );
    this.observers = [
      new ResizeObserver(([{ contentRect: size }]) => {
        if (size.width > 0) this.plot.setSize({ width: size.width, height: size.height });
      }),
      new IntersectionObserver((entries) => (this.visible = entries[entries.length - 1].isIntersecting), {
        rootMargin: '100%',
      }),
    ];
    for (const observer of this.observers) observer.observe(element);
  }

  /** The element that covers just the space between the axes. */
  get area(): HTMLElement {
    return this.plot.over;
  }

  destroy(): void {
    for (const observer of this.observers) observer.disconnect();
    this.plot.destroy();
  }

  protected abstract drawUnder(pen: Pen, sensor: SensorView): void;
  protected abstract drawOver(pen: Pen, sensor: SensorView): void;

  protected draw(sensor: SensorView, axisMm: number, data: () => uPlot.AlignedData): void {
    [this.sensor, this.axisMm] = [sensor, axisMm];
    if (this.visible) this.plot.setData(data());
  }

  private withPen(draw: (pen: Pen, sensor: SensorView) => void): void {
    const { plot, sensor } = this;
    if (!sensor) return;
    const { ctx: context, bbox } = plot;
    const ratio = uPlot.pxRatio;
    const [width, height] = [bbox.width / ratio, bbox.height / ratio];
    context.save();
    context.setTransform(ratio, 0, 0, ratio, bbox.left, bbox.top);
    context.beginPath();
    context.rect(0, 0, width, height);
    context.clip();
    context.font = `600 11px ${FONT}`;
    context.textAlign = 'center';
    context.textBaseline = 'middle';
    const [x, y] = ['x', 'y'].map((scale) => (value: number) => plot.valToPos(value, scale));
    draw({ context, width, height, x, y }, sensor);
    context.restore();
  }
}
