import type { SensorView } from '../views.ts';
import { CalibrationGuide } from './calibration-guide.ts';
import type { Send } from './daemon.ts';
import { find, fromTemplate, sentence, setName, setText } from './dom.ts';
import { HistogramPlot } from './histogram-plot.ts';
import { History } from './history.ts';
import { showHealth, showObjects } from './readouts.ts';
import { TimelinePlot } from './timeline-plot.ts';
import { ZoneLane } from './zone-lane.ts';

/** The axis ends past the sensor's reach at the latest, so that a zone "to the end" does not squeeze the rest. */
const Axis = { LeastMm: 1500, MostMm: 6000, StepMm: 500, MarginMm: 100 } as const;

type Badge = [text: string, tone: string];

const IDLE_BADGES: Record<Exclude<SensorView['state'], 'ranging'>, Badge> = {
  starting: ['Starting', 'busy'],
  calibrating: ['Calibrating', 'busy'],
  off: ['Ranging is off', 'plain'],
  offline: ['Offline', 'bad'],
};

function badgeOf({ state, reading }: SensorView): Badge {
  if (state !== 'ranging') return IDLE_BADGES[state];
  if (reading?.learning_background) return ['Learning background', 'busy'];
  return reading?.presence ? ['Presence', 'presence'] : ['Clear', 'plain'];
}

/** Everything about one sensor. */
export class SensorCard {
  readonly root = fromTemplate('sensor');
  private readonly history = new History();
  private readonly histogram = new HistogramPlot(find(this.root, '.histogram'));
  private readonly timeline = new TimelinePlot(find(this.root, '.timeline'));
  private readonly guide: CalibrationGuide;
  private readonly lanes: ZoneLane[];
  private histogramEndMm = 0;
  private axisMm: number = Axis.LeastMm;

  constructor({ name, slug, zones }: SensorView, sendAny: Send) {
    const { root } = this;
    const send: Send = (path, body) => sendAny(`sensors/${slug}/${path}`, body);
    const sendAndTell: Send = async (path, body) => {
      const refusal = await send(path, body);
      setText(find(root, '.refusal'), refusal ? `Not changed: ${refusal}.` : '');
      return refusal;
    };
    root.setAttribute('aria-label', name);
    setName(find(root, 'h2'), name);
    this.guide = new CalibrationGuide(find(root, 'dialog'), name, send);
    this.lanes = zones.map((zone) => new ZoneLane(zone, sendAndTell));
    find(root, '.zones').append(...this.lanes.map((lane) => lane.root));
    setText(
      find(root, '.hint'),
      zones.length > 0
        ? 'Drag an edge, or focus it and use the arrow keys. Changes are stored.'
        : 'No zones. List some under this sensor in the configuration, then drag their edges here.',
    );
    find(root, '.relearn').addEventListener('click', () => void sendAndTell('relearn_background'));
    find(root, '.calibrate').addEventListener('click', () => this.guide.open());
  }

  show(sensor: SensorView, uptimeMs: number): void {
    const { root, history, lanes } = this;
    history.add(sensor, uptimeMs);
    // An axis that grew under a dragged edge would run away from the pointer.
    if (!lanes.some((lane) => lane.dragging)) this.fitAxis(sensor);
    root.dataset.state = sensor.state;
    this.showHeader(badgeOf(sensor), sensor.reading?.presence_distance_mm ?? null);
    setText(find(root, '.fault'), sensor.health.fault ? sentence(sensor.health.fault) : '');
    lanes.forEach((lane, index) => lane.show(sensor.zones[index], this.axisMm));
    const edited = { ...sensor, zones: lanes.map((lane) => lane.zone) };
    this.histogram.show(edited, this.axisMm);
    this.timeline.show(edited, this.axisMm, history.samples);
    showObjects(find(root, '.objects tbody'), sensor);
    showHealth(find(root, '.health'), sensor, history.frameRateHz);
    this.guide.show(sensor);
  }

  /** For when the daemon is lost. */
  showUnknown(): void {
    this.showHeader(['Unknown', 'plain'], null);
    this.guide.close();
  }

  destroy(): void {
    this.histogram.destroy();
    this.timeline.destroy();
  }

  private showHeader([text, tone]: Badge, nearestMm: number | null): void {
    const badge = find(this.root, '.badge');
    setText(badge, text);
    badge.dataset.tone = tone;
    setText(find(this.root, '.nearest'), nearestMm === null ? '' : `${nearestMm} mm`);
  }

  private fitAxis({ reading, zones, background_mm: background }: SensorView): void {
    this.histogramEndMm = reading?.histogram.mm.at(-1) ?? this.histogramEndMm;
    const things = [this.history.furthestMm, ...background, ...zones.map(({ max_mm }) => max_mm)];
    const neededMm = Math.max(Axis.LeastMm, this.histogramEndMm, Math.max(...things) + Axis.MarginMm);
    this.axisMm = Math.min(Axis.MostMm, Math.ceil(neededMm / Axis.StepMm) * Axis.StepMm);
  }
}
