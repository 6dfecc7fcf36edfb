import type { BandView, SensorView } from '../views.ts';
import { BandCommands, isZone, type Band } from './band-commands.ts';
import { BandDialog } from './band-dialog.ts';
import { BandLane } from './band-lane.ts';
import type { Send } from './daemon.ts';
import { find } from './dom.ts';
import { Sketch } from './sketch.ts';

/** Where a band starts out that is made with the button. */
const USUAL_BAND: BandView = { min_mm: 500, max_mm: 1000 };

/** A sensor's zones and ignored bands: their lanes, and the ways to make one. */
export class BandEditor {
  private readonly commands: BandCommands;
  private readonly dialog: BandDialog;
  private readonly sketch: Sketch;
  private lanes = new Map<string, BandLane>();

  constructor(
    private readonly card: HTMLElement,
    plotArea: HTMLElement,
    send: Send,
    private readonly tell: (refusal: string | undefined) => void,
  ) {
    const commands = (this.commands = new BandCommands(send));
    const dialog = (this.dialog = new BandDialog(find(card, '.band-dialog'), commands));
    this.sketch = new Sketch(plotArea, (band) => dialog.open(band, true));
    const add = find(card, '.add-band');
    add.addEventListener('click', () => dialog.open(USUAL_BAND, true));
    find(card, '.add-here').addEventListener('click', () => void commands.addHere().then(tell));
    // The lane that had the focus may have gone with its name.
    dialog.root.addEventListener('close', () => {
      if (!document.activeElement?.matches('.edit')) add.focus({ preventScroll: true });
    });
  }

  get dragging(): boolean {
    return this.sketch.band !== undefined || [...this.lanes.values()].some((lane) => lane.dragging);
  }

  /** The band that is being drawn or named. */
  get draft(): BandView | undefined {
    return this.sketch.band ?? this.dialog.draft;
  }

  /** Gives the bands with their edges where the user holds them. */
  show({ zones, ignore }: SensorView, axisMm: number): Pick<SensorView, 'zones' | 'ignore'> {
    this.commands.bands = { zones, ignore };
    this.sketch.axisMm = axisMm;
    const lanes = this.layOut([
      ...zones.map((zone): [string, Band] => [`zone ${zone.name}`, zone]),
      ...ignore.map((band, index): [string, Band] => [`ignored ${index}`, band]),
    ]);
    const shown = [...zones, ...ignore].map((band, index) => lanes[index].show(band, axisMm));
    return { zones: shown.filter(isZone), ignore: shown.slice(zones.length) };
  }

  /** A lane that stays is not touched, as it may be held or have the focus. */
  private layOut(bands: [key: string, band: Band][]): BandLane[] {
    const before = this.lanes;
    this.lanes = new Map(bands.map(([key, band]) => [key, before.get(key) ?? this.laneOf(band)]));
    for (const [key, { root }] of before) if (!this.lanes.has(key)) root.remove();
    const [list, lanes] = [find(this.card, '.lanes'), [...this.lanes.values()]];
    lanes.forEach(({ root }, index) => {
      if (list.children[index] !== root) list.insertBefore(root, list.children.item(index));
    });
    return lanes;
  }

  private laneOf(first: Band): BandLane {
    return new BandLane(first, {
      move: (band, edges) => this.commands.change(band, edges).then(this.tell),
      edit: (band) => this.dialog.open(band, false),
    });
  }
}
