import type { Reading, Sensor } from '../daemon/sensor.ts';
import { levelJson } from '../level/level.ts';
import { presenceJson } from '../presence/presence-json.ts';
import type { PresenceEvent } from '../presence/types.ts';
import { measurementJson, objectJson } from '../ranging/measurement-json.ts';
import { round, roundOrNull } from '../ranging/numbers.ts';
import { isValid } from '../ranging/types.ts';
import { slugOf } from '../text/slug.ts';

type Json = Record<string, unknown>;
export type Message = [leaf: string, payload: string];

const PLAIN_FIELDS = [
  'distance_mm',
  'object_count',
  'presence',
  'presence_reason',
  'presence_distance_mm',
  'motion',
  'breaths_per_min',
  'level_percent',
  'level_litres',
  'level_reason',
];

export const EMPTY_SLOT: Json = {
  distance_mm: null,
  min_mm: null,
  max_mm: null,
  sigma_mm: null,
  signal_mcps: null,
  status: 'none',
  status_code: 255,
  extended_range: false,
  id: null,
  speed_mm_s: null,
  background: null,
};

/** Valid objects, nearest first. Others follow with no distance, so that none is ever plotted or acted on. */
export function objectsJson({ measurement, presence }: Reading, withDoubtful: boolean): Json[] {
  const [valid, doubtful]: Json[][] = [[], []];
  measurement.objects.forEach((object, index) => {
    const track = presence.tracks.find(({ objectIndex }) => objectIndex === index);
    const json = {
      ...objectJson(object),
      id: track?.id ?? null,
      speed_mm_s: roundOrNull(track?.speedMmS),
      background: track?.background ?? null,
    };
    if (isValid(object)) valid.push(json);
    else if (withDoubtful) doubtful.push({ ...json, distance_mm: null, min_mm: null, max_mm: null });
  });
  return [...valid, ...doubtful];
}

/** With no reading, everything that was measured is null. */
export function stateJson(sensor: Sensor, objects: Json[], frameRateHz: number | undefined): Json {
  const { reading, counters } = sensor;
  const presence = reading?.presence;
  const measured = reading && measurementJson(reading.measurement, new Date());
  return {
    distance_mm: objects[0]?.distance_mm ?? null,
    object_count: reading?.measurement.objects.filter(isValid).length ?? null,
    objects,
    ...presenceJson(presence, sensor.config.zones),
    ...levelJson(reading?.level, sensor.config.level),
    timestamp: measured?.timestamp ?? null,
    ambient_mcps: measured?.ambient_mcps ?? null,
    effective_spads: measured?.effective_spads ?? null,
    crosstalk_kcps: measured?.crosstalk_kcps ?? null,
    window_covered: reading ? sensor.window.covered : null,
    recommended_distance_mode: measured?.recommended_distance_mode ?? null,
    distance_mode: sensor.distanceMode,
    frame_rate_hz: reading && frameRateHz !== undefined ? round(frameRateHz, 10) : null,
    polled: sensor.polled,
    missed_frames: counters.missedFrames,
    sync_mismatches: counters.syncMismatches,
    retries: counters.retries,
    recoveries: counters.recoveries,
    fault: sensor.health.fault ?? null,
  };
}

export function eventJson({ type, zone, trackId, distanceMm, speedMmS }: PresenceEvent): Json {
  return {
    event_type: type,
    zone,
    id: trackId,
    distance_mm: roundOrNull(distanceMm) ?? undefined,
    speed_mm_s: roundOrNull(speedMmS) ?? undefined,
  };
}

/** Each value as bare text. Null is spelled out, since an empty message would only remove the retained one. */
export const plainMessages = (values: object): Message[] =>
  Object.entries(values).map(([field, value]) => [`value/${field}`, String(value)]);

/** The main values of a sensor's state, with its zones by their slugs. */
export function plainState(state: Json): Message[] {
  const main = Object.entries(state).filter(([field]) => PLAIN_FIELDS.includes(field));
  const zones = Object.entries(state.zones as Json).map(([name, on]) => [`zones/${slugOf(name)}`, on]);
  return plainMessages(Object.fromEntries([...main, ...zones]) as object);
}
