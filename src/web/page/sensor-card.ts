import type { SensorView } from '../views.ts';
import { BandEditor } from './band-editor.ts';
import { CalibrationGuide } from './calibration-guide.ts';
import type { Link } from './daemon.ts';
import { DifferencePlot } from './difference-plot.ts';
import { download, find, fromTemplate, sentence, setName, setText } from './dom.ts';
import { HistogramPlot } from './histogram-plot.ts';
import { History } from './history.ts';
import { showHealth, showObjects } from './readouts.ts';
import { SettingsDialog } from './settings-dialog.ts';
import { TimelinePlot } from './timeline-plot.ts';
import { badgeOf, whyOf } from './verdict.ts';

/** The axis ends past the sensor's reach at the latest, so that a zone "to the end" does not squeeze the rest. */
const Axis = { LeastMm: 1500, MostMm: 6000, StepMm: 500, MarginMm: 100 } as const;

async function saveLastMinute(link: Link, slug: string): Promise<string | undefined> {
  const capture = await link.read('capture', (response) => response.blob());
  if (typeof capture === 'string') return capture;
  download(`${slug}-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}.jsonl`, capture);
  return undefined;
}

/** Everything about one sensor. */
export class SensorCard {
  readonly root = fromTemplate('sensor');
  private readonly history = new History();
  private readonly histogram = new HistogramPlot(find(this.root, '.histogram'));
  private readonly difference = new DifferencePlot(find(this.root, '.difference'));
  private readonly timeline = new TimelinePlot(find(this.root, '.timeline'));
  private readonly guide: CalibrationGuide;
  private readonly bands: BandEditor;
  private histogramEndMm = 0;
  private axisMm: number = Axis.LeastMm;

  constructor({ name, slug }: SensorView, daemon: Link) {
    const { root } = this;
    const link: Link = {
      send: (path, body) => daemon.send(`sensors/${slug}/${path}`, body),
      read: (path, take) => daemon.read(`sensors/${slug}/${path}`, take),
    };
    root.setAttribute('aria-label', name);
    setName(find(root, 'h2'), name);
    this.guide = new CalibrationGuide(find(root, '.calibration'), name, link.send);
    this.bands = new BandEditor(root, this.histogram.area, link.send, (refusal) =>
      setText(find(root, '.refusal'), refusal ? sentence(`not changed: ${refusal}`) : ''),
    );
    const settings = new SettingsDialog(find(root, '.settings-dialog'), name, link);
    const onPress = (button: string, act: () => Promise<string | undefined>): void =>
      find(root, button).addEventListener('click', () => {
        void act().then((failure) => setText(find(root, '.failure'), failure ? sentence(failure) : ''));
      });
    onPress('.relearn', () => link.send('relearn_background'));
    onPress('.settings', () => settings.open());
    onPress('.save', () => saveLastMinute(link, slug));
    find(root, '.calibrate').addEventListener('click', () => this.guide.open());
  }

  show(sensor: SensorView, uptimeMs: number): void {
    const { root, history, bands } = this;
    history.add(sensor, uptimeMs);
    // An axis that grew under a dragged edge would run away from the pointer.
    if (!bands.dragging) this.fitAxis(sensor);
    root.dataset.state = sensor.state;
    this.showHeader(sensor);
    setText(find(root, '.fault'), sensor.health.fault ? sentence(sensor.health.fault) : '');
    const edited = { ...sensor, ...bands.show(sensor, this.axisMm) };
    this.histogram.show(edited, this.axisMm, bands.draft);
    this.difference.show(edited, this.axisMm);
    this.timeline.show(edited, this.axisMm, history.samples);
    showObjects(find(root, '.objects tbody'), sensor);
    showHealth(find(root, '.health'), sensor, history.frameRateHz);
    this.guide.show(sensor);
  }

  /** For when the daemon is lost. */
  showUnknown(): void {
    this.showHeader(undefined);
    for (const dialog of this.root.querySelectorAll('dialog')) dialog.close();
  }

  destroy(): void {
    this.histogram.destroy();
    this.difference.destroy();
    this.timeline.destroy();
  }

  private showHeader(sensor: SensorView | undefined): void {
    const [text, tone] = sensor ? badgeOf(sensor) : ['Unknown', 'plain'];
    const { presence_distance_mm: nearestMm = null, motion, breaths_per_min: breaths } = sensor?.reading ?? {};
    const badge = find(this.root, '.badge');
    setText(badge, text);
    badge.dataset.tone = tone;
    setText(find(this.root, '.nearest'), nearestMm === null ? '' : `${nearestMm} mm`);
    setText(find(this.root, '.why'), sensor ? whyOf(sensor) : '');
    setText(find(this.root, '.motion'), motion ? 'Motion' : '');
    setText(find(this.root, '.breaths'), breaths ? `${Math.round(breaths)} breaths a minute` : '');
  }

  private fitAxis({ reading, zones, ignore, background_mm: background }: SensorView): void {
    this.histogramEndMm = reading?.histogram.mm.at(-1) ?? this.histogramEndMm;
    const things = [this.history.furthestMm, ...background, ...[...zones, ...ignore].map(({ max_mm }) => max_mm)];
    const neededMm = Math.max(Axis.LeastMm, this.histogramEndMm, Math.max(...things) + Axis.MarginMm);
    this.axisMm = Math.min(Axis.MostMm, Math.ceil(neededMm / Axis.StepMm) * Axis.StepMm);
  }
}
