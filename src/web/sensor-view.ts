import type { Measurer } from '../calibration/measurer.ts';
import { settingsJson } from '../config/settings.ts';
import type { Reading, Sensor } from '../daemon/sensor.ts';
import { LEVEL_REASONS, noLevel, type Level } from '../level/level.ts';
import type { Verdict } from '../presence/types.ts';
import { objectJson } from '../ranging/measurement-json.ts';
import { roundOrNull } from '../ranging/numbers.ts';
import { profileOf } from '../ranging/profile.ts';
import { isValid } from '../ranging/types.ts';
import { slugOf } from '../text/slug.ts';
import type { Frame } from '../vl53l3cx/frame.ts';
import type {
  BandView,
  BodyView,
  HistogramView,
  LearnedView,
  LevelView,
  ObjectView,
  ReadingView,
  SensorView,
  SettingsView,
} from './views.ts';

/** What is known of a sensor only while someone watches. */
export interface Overheard {
  /** The two timings' axes differ, so a plot of both would flicker. B's is the longer. */
  timingB?: Frame;
  progress?: number;
}

const threeDigits = (value: number): number => Number(value.toPrecision(3));

function stateOf({ health, calibrator, config, reading }: Sensor): SensorView['state'] {
  if (health.fault) return 'offline';
  if (calibrator.running) return 'calibrating';
  if (!config.ranging) return 'off';
  return reading ? 'ranging' : 'starting';
}

function histogramView(frame: Frame, { recipe, corrections }: Measurer): HistogramView {
  const { mm, mcps } = profileOf(frame, recipe, corrections);
  return { mm: mm.map(Math.round), mcps: mcps.map(threeDigits) };
}

function learnedView({ detector }: Sensor, frame: Frame): LearnedView | null {
  const profile = detector.profile(frame.streamCount & 1);
  if (!profile) return null;
  const { mm, backgroundMcps, differenceMcps } = profile;
  return {
    mm: mm.map(Math.round),
    background_mcps: backgroundMcps.map(threeDigits),
    difference_mcps: differenceMcps.map(threeDigits),
  };
}

function objectViews({ measurement, presence }: Reading, ignore: readonly BandView[]): ObjectView[] {
  return measurement.objects.map((object, index) => {
    const { distance_mm, sigma_mm, signal_mcps, status } = objectJson(object);
    const track = presence.tracks.find(({ objectIndex }) => objectIndex === index);
    const ignored = ignore.some(({ min_mm, max_mm }) => distance_mm >= min_mm && distance_mm <= max_mm);
    const kind =
      !track || !isValid(object) ? 'doubtful' : ignored ? 'ignored' : track.background ? 'background' : 'foreground';
    return { distance_mm, sigma_mm, signal_mcps, status, valid: isValid(object), kind };
  });
}

const bodyView = ({ distanceMm, reason, alive, cues }: Verdict): BodyView => ({
  distance_mm: Math.round(distanceMm),
  reason,
  alive: threeDigits(alive),
  cues: cues.map(({ name, weight }) => ({ name, weight: threeDigits(weight) })),
});

const levelView = ({ percent, litres, surfaceMm, reason }: Level): LevelView => ({
  percent,
  litres,
  surface_mm: surfaceMm,
  reason,
  message: reason && LEVEL_REASONS[reason],
});

function readingView(sensor: Sensor, timingB: Frame | undefined): ReadingView | null {
  const { reading, measurer, config } = sensor;
  if (!reading || !measurer) return null;
  const { presence, measurement, frame, level = noLevel('starting'), beam } = reading;
  return {
    presence: presence.present ?? null,
    reason: presence.reason ?? null,
    bodies: presence.bodies?.map(bodyView) ?? [],
    level: config.level && levelView(level),
    blocked: beam?.blocked ?? null,
    motion: presence.motion,
    breaths_per_min: presence.breathsPerMin === undefined ? null : threeDigits(presence.breathsPerMin),
    presence_distance_mm: roundOrNull(presence.nearestMm),
    learning_background: presence.learning,
    window_covered: sensor.window.covered,
    ambient_mcps: threeDigits(measurement.ambientMcps),
    crosstalk_kcps: threeDigits(measurement.crosstalkKcpsPerSpad),
    objects: objectViews(reading, config.ignore),
    histogram: histogramView(timingB ?? frame, measurer),
    learned: learnedView(sensor, timingB ?? frame),
  };
}

export function sensorView(sensor: Sensor, { timingB, progress }: Overheard): SensorView {
  const { config, counters, calibrator } = sensor;
  const state = stateOf(sensor);
  const reading = state === 'ranging' ? readingView(sensor, timingB) : null;
  return {
    name: sensor.name,
    slug: sensor.slug,
    settings: settingsJson(config) as SettingsView,
    state,
    distance_mode: sensor.distanceMode,
    timing_budget_ms: config.timing_budget_ms,
    reading,
    background_mm: sensor.detector.fixedMm.map(Math.round),
    zones: config.zones.map(({ name, min_mm, max_mm }, index) => {
      const occupied = (reading && sensor.reading?.presence.zones[index]) ?? null;
      return { name, slug: slugOf(name), min_mm, max_mm, occupied };
    }),
    ignore: config.ignore,
    changes: sensor.changes.map(({ id, ms, present, reason, distanceMm }) => ({
      id,
      uptime_ms: Math.round(ms),
      presence: present,
      reason,
      distance_mm: distanceMm && Math.round(distanceMm),
    })),
    calibration: {
      result: calibrator.report.result,
      message: calibrator.report.message,
      progress: progress === undefined ? null : threeDigits(progress),
      distance_mm: config.calibration_distance_mm,
      in_force: Object.keys(sensor.measurer?.recipe.calibration ?? {}),
    },
    health: {
      fault: sensor.health.fault ?? null,
      polled: sensor.polled,
      frames: counters.frames,
      missed_frames: counters.missedFrames,
      retries: counters.retries,
      recoveries: counters.recoveries,
    },
  };
}
