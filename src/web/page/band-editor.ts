import type { BandView, FieldView, SensorView } from '../views.ts';
import { BandLane } from './band-lane.ts';
import { IgnoredIds, isZone, type Band } from './bands.ts';
import { dialog, type Form, type Outcome, type Values } from './dialog.ts';
import { find, KeyedList, onClick } from './dom.ts';
import type { SensorLink } from './sensor-link.ts';
import { Sketch } from './sketch.ts';
import { report } from './toast.ts';

/** Where a band starts out that is made with the button. */
const USUAL_BAND: BandView = { min_mm: 500, max_mm: 1000 };
const EDGES = Object.keys(USUAL_BAND);
const GONE = 'This was renamed or deleted elsewhere.';

const KIND: FieldView = {
  key: 'kind',
  label: 'Kind',
  doc: '',
  control: {
    kind: 'radio',
    options: [
      { value: 'zone', label: 'Zone', doc: 'An occupancy entity of its own.' },
      { value: 'ignored', label: 'Ignored band', doc: 'Nothing in it is presence.' },
    ],
  },
};

/** A sensor's zones and ignored bands: their lanes, and the ways to make and change one. */
export class BandEditor {
  private readonly ignoredIds = new IgnoredIds();
  private readonly lanes: KeyedList<[string, Band], BandLane>;
  private readonly sketch: Sketch;
  /** Those in force, by id. */
  private bands = new Map<string, Band>();
  private adding: Form | undefined;

  constructor(
    private readonly card: HTMLElement,
    plotArea: HTMLElement,
    private readonly link: SensorLink,
  ) {
    this.sketch = new Sketch(plotArea, (band) => this.add(band));
    this.lanes = new KeyedList(
      find(card, '.lanes'),
      ([id]) => id,
      ([id, band]) =>
        new BandLane(band, { move: (edges) => report(this.change(id, edges)), edit: () => this.edit(id, band) }),
    );
    onClick(card, '.add-band', () => this.add(USUAL_BAND));
    onClick(card, '.add-here', () => report(link.set('add_zone_here', this.freeName)));
  }

  get dragging(): boolean {
    return this.sketch.band !== undefined || [...this.lanes.views.values()].some((lane) => lane.dragging);
  }

  /** The band that is being drawn or named. */
  get draft(): BandView | undefined {
    return this.sketch.band ?? (dialog.valuesOf(this.adding) as BandView | undefined);
  }

  /** Gives the bands with their edges where the user holds them. */
  show({ zones, ignore }: SensorView, axisMm: number): Pick<SensorView, 'zones' | 'ignore'> {
    this.sketch.axisMm = axisMm;
    const bands = [...zones.map((zone): [string, Band] => [`zone ${zone.name}`, zone]), ...this.ignoredIds.of(ignore)];
    this.bands = new Map(bands);
    const shown = this.lanes.show(bands).map((lane, index) => lane.show(bands[index][1], axisMm));
    return { zones: shown.filter(isZone), ignore: shown.slice(zones.length) };
  }

  private get freeName(): string {
    let number = 1;
    while (this.link.view.zones.some(({ slug }) => slug.toLowerCase() === `zone_${number}`)) number++;
    return `Zone ${number}`;
  }

  private fieldsOf(keys: string[]): FieldView[] {
    return this.link.daemon.fields.zone.filter(({ key }) => keys.includes(key));
  }

  private add(edges: BandView): void {
    const { link, freeName: name } = this;
    this.adding = {
      title: 'New zone or ignored band',
      verb: 'Add',
      fields: ({ kind }) => [...this.fieldsOf(kind === 'ignored' ? EDGES : ['name', ...EDGES]), KIND],
      inForce: () => ({ kind: 'zone', name, ...edges }),
      submit: (_, { kind, ...band }) =>
        kind === 'zone' ? link.set('add_zone', band) : link.send('change_ignored', { to: band }),
    };
    dialog.open(this.adding);
  }

  private edit(id: string, first: Band): void {
    const { link } = this;
    dialog.open({
      title: isZone(first) ? `Zone ${first.name}` : 'Ignored band',
      verb: 'Save',
      fields: () => (isZone(first) ? link.daemon.fields.zone : this.fieldsOf(EDGES)),
      inForce: () => {
        const band = this.bands.get(id);
        if (!band) return GONE;
        return isZone(band) ? { name: band.name, ...link.view.settings.zones[band.slug] } : { ...band };
      },
      submit: (edits) => this.change(id, edits),
      remove: () => this.change(id, undefined),
      // The lane that had the focus may have gone with its name.
      onClose: () => this.bands.has(id) || find(this.card, '.add-band').focus({ preventScroll: true }),
    });
  }

  /** With no keys, the band is deleted. */
  private async change(id: string, keys: Values | undefined): Outcome {
    const { link } = this;
    const band = this.bands.get(id);
    if (!band) return GONE;
    if (!isZone(band)) return link.send('change_ignored', { from: band, to: keys });
    return keys ? link.set(`zones/${band.slug}`, keys) : link.set('remove_zone', band.name);
  }
}
