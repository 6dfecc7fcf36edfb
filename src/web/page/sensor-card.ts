import type { ChangeView, ObjectView, SensorView, UseView } from '../views.ts';
import { BandEditor } from './band-editor.ts';
import { CalibrationForm } from './calibration-form.ts';
import { Card } from './card.ts';
import { doorwayForm } from './count-forms.ts';
import type { Daemon } from './daemon.ts';
import { dialog } from './dialog.ts';
import { DifferencePlot } from './difference-plot.ts';
import { find, KeyedList, onClick, setText } from './dom.ts';
import { HistogramPlot } from './histogram-plot.ts';
import { History } from './history.ts';
import { changeEntry, showBodies, showHealth, showObjects } from './readouts.ts';
import { RelearnForm } from './relearn-form.ts';
import { settingsForm, tankForm, useForm } from './sensor-forms.ts';
import { SensorLink } from './sensor-link.ts';
import { TimelinePlot } from './timeline-plot.ts';
import { report } from './toast.ts';
import { verdictOf } from './verdict.ts';
import { sentence } from './words.ts';

/** The axis ends past the sensor's reach at the latest, so that a zone "to the end" does not squeeze the rest. */
const Axis = { LeastMm: 1500, MostMm: 6000, StepMm: 500, MarginMm: 100 } as const;

/** What a card shows for each use, by the `data-part` of its elements. */
const PARTS: Record<UseView, string[]> = {
  presence: ['presence', 'life', 'background', 'zones'],
  parking: ['presence', 'background', 'zones'],
  door: ['door', 'background'],
  tank: ['tank'],
  distance: ['background', 'zones'],
};

/** What a sensor has already stays in reach, whatever its use. */
const partsOf = ({ settings: { use, level }, zones, ignore }: SensorView): string[] => [
  ...PARTS[use ?? 'presence'],
  ...(level ? ['tank', 'level'] : []),
  ...(zones.length + ignore.length > 0 ? ['zones'] : []),
];

/** Leaves out what the daemon works out for every sensor, and what means nothing for this one's use. */
function asUsed(sensor: SensorView, parts: string[]): SensorView {
  if (!sensor.reading || parts.includes('presence')) return sensor;
  const reading = { ...sensor.reading, presence: null };
  if (parts.includes('background')) return { ...sensor, reading };
  const objects = reading.objects.map((object): ObjectView =>
    object.kind === 'doubtful' ? object : { ...object, kind: 'foreground' },
  );
  return { ...sensor, background_mm: [], reading: { ...reading, learned: null, objects } };
}

/** Everything about one sensor. */
export class SensorCard extends Card<SensorView> {
  private readonly history = new History();
  private readonly histogram = new HistogramPlot(find(this.root, '.histogram'));
  private readonly difference = new DifferencePlot(find(this.root, '.difference'));
  private readonly timeline = new TimelinePlot(find(this.root, '.timeline'));
  private readonly changes = new KeyedList(
    find(this.root, '.changes'),
    ({ id, uptime_ms }: ChangeView) => `${id} ${uptime_ms}`,
    (change) => ({ root: changeEntry(change, this.link) }),
  );
  private readonly link: SensorLink;
  private readonly calibration: CalibrationForm;
  private readonly bands: BandEditor;
  private histogramEndMm = 0;
  private axisMm: number = Axis.LeastMm;

  constructor(view: SensorView, daemon: Daemon) {
    super(`sensor/${view.slug}`, view.name, 'sensor');
    const link = (this.link = new SensorLink(daemon, view));
    this.calibration = new CalibrationForm(link);
    this.bands = new BandEditor(this.root, this.histogram.area, link);
    const buttons = {
      '.nobody': () => report(link.send('nobody_here'), 'Noted: nobody is here.'),
      '.someone': () => report(link.send('someone_here'), 'Noted: someone is here.'),
      '.tank': () => dialog.open(tankForm(link)),
      '.add-doorway': () => dialog.open(doorwayForm(daemon, view.name)),
      '.use': () => dialog.open(useForm(link)),
      '.settings': () => dialog.open(settingsForm(link)),
      '.relearn': () => dialog.open(new RelearnForm(link)),
      '.calibrate': () => dialog.open(this.calibration),
      '.save': () => report(link.download('capture')),
    };
    for (const [selector, act] of Object.entries(buttons)) onClick(this.root, selector, act);
    this.root.addEventListener('toggle', () => daemon.live && this.show(link.view));
  }

  show(view: SensorView): void {
    const { root, history, bands, link } = this;
    const { snapshot, fields } = link.daemon;
    link.view = view;
    const parts = partsOf(view);
    const sensor = asUsed(view, parts);
    history.add(sensor, snapshot.uptime_ms);
    this.calibration.follow();
    const { value, badge, why } = verdictOf(sensor, snapshot.doorways);
    this.showLine(fields.uses.find((use) => use.value === sensor.settings.use)?.label ?? 'Sensor', value, badge);
    root.dataset.state = sensor.state;
    if (!root.open) return;

    for (const each of root.querySelectorAll<HTMLElement>('[data-part]'))
      each.hidden = !parts.includes(each.dataset.part ?? '');
    this.showVerdict(why, sensor);
    // An axis that grew under a dragged edge would run away from the pointer.
    if (!bands.dragging) this.fitAxis(sensor);
    const edited = { ...sensor, ...bands.show(sensor, this.axisMm) };
    this.histogram.show(edited, this.axisMm, bands.draft);
    this.difference.show(edited, this.axisMm);
    this.timeline.show(edited, this.axisMm, history.samples);
    showBodies(find(root, '.bodies'), sensor.reading?.bodies ?? []);
    this.changes.show(sensor.changes.toReversed());
    showObjects(find(root, '.objects tbody'), sensor);
    showHealth(find(root, '.health'), sensor, history.frameRateHz);
  }

  override showUnknown(): void {
    super.showUnknown();
    this.showVerdict('', undefined);
  }

  destroy(): void {
    this.histogram.destroy();
    this.difference.destroy();
    this.timeline.destroy();
  }

  private showVerdict(why: string, sensor: SensorView | undefined): void {
    const { root } = this;
    const { motion, breaths_per_min: breaths, level } = sensor?.reading ?? {};
    setText(find(root, '.why'), why);
    setText(find(root, '.motion'), motion ? 'Motion' : '');
    setText(find(root, '.breaths'), breaths ? `${Math.round(breaths)} breaths a minute` : '');
    setText(find(root, '.fault'), sensor?.health.fault ? sentence(sensor.health.fault) : '');
    const percent = level?.percent ?? null;
    find(root, '.gauge').style.setProperty('--percent', `${percent ?? 0}%`);
    setText(
      find(root, '.gauge'),
      percent === null ? 'No level' : `${percent.toFixed(1)} %${level?.litres === null ? '' : `, ${level?.litres} l`}`,
    );
  }

  private fitAxis({ reading, zones, ignore, background_mm: background, settings }: SensorView): void {
    this.histogramEndMm = reading?.histogram.mm.at(-1) ?? this.histogramEndMm;
    const things = [
      this.history.furthestMm,
      settings.level?.empty_mm ?? 0,
      ...background,
      ...[...zones, ...ignore].map(({ max_mm }) => max_mm),
    ];
    const neededMm = Math.max(Axis.LeastMm, this.histogramEndMm, Math.max(...things) + Axis.MarginMm);
    this.axisMm = Math.min(Axis.MostMm, Math.ceil(neededMm / Axis.StepMm) * Axis.StepMm);
  }
}
