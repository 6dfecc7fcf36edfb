import type { DoorwayView, ReadingView, ReasonView, SensorView, UseView } from '../views.ts';
import type { Status } from './dom.ts';
import { sentence } from './words.ts';

/** What a sensor says just now: its line's value and badge, and the reason in words. */
export interface Verdict {
  value: string;
  badge: Status;
  why: string;
}

const IDLE_BADGES: Record<SensorView['state'], Status> = {
  starting: ['Starting', 'busy'],
  ranging: ['Starting', 'busy'],
  calibrating: ['Calibrating', 'busy'],
  off: ['Switched off', 'plain'],
  offline: ['Offline', 'bad'],
};

export const REASONS: Record<ReasonView, string> = {
  moving: 'Something is moving.',
  breathing: 'Someone is still, and breathing.',
  stayed: 'Something came, and was not seen to leave.',
  shadow: 'Something hides the background.',
  held: 'Something was left behind, and is held.',
  told: 'You said that someone is here.',
  leaving: 'Nobody is in view. The off delay is running.',
};

const millimetres = (mm: number | null | undefined): string => (typeof mm === 'number' ? `${mm} mm` : '');

function presenceOf(reading: ReadingView, [on, off, nothing]: string[]): Verdict {
  const { presence, reason, presence_distance_mm: nearestMm } = reading;
  const value = millimetres(nearestMm);
  if (reading.learning_background) {
    return { value, badge: ['Learning', 'busy'], why: 'What stays still now is taken for the empty room.' };
  }
  if (presence === null)
    return { value, badge: ['Deciding', 'busy'], why: 'It has just started, and has not decided yet.' };
  if (presence) return { value, badge: [on, 'presence'], why: reason ? REASONS[reason] : '' };
  return {
    value,
    badge: [off, 'plain'],
    why: nearestMm === null ? nothing : 'Something is in view. The on delay is running.',
  };
}

function levelOf({ level }: ReadingView): Verdict {
  if (!level) return { value: '', badge: ['Not set up', 'busy'], why: 'Set up the tank to see its level.' };
  const { percent, litres, surface_mm: surfaceMm, message } = level;
  if (percent === null) return { value: '', badge: ['No level', 'busy'], why: sentence(message ?? '') };
  return {
    value: litres === null ? '' : `${litres < 100 ? litres : Math.round(litres)} l`,
    badge: [`${Math.round(percent)} % full`, 'good'],
    why: `The surface is ${millimetres(surfaceMm)} from the sensor.`,
  };
}

function beamOf({ blocked }: ReadingView, inDoorway: boolean): Verdict {
  if (!inDoorway) return { value: '', badge: ['No doorway', 'busy'], why: 'Add a doorway to count people with it.' };
  if (blocked) return { value: '', badge: ['In view', 'presence'], why: 'Someone is in its beam.' };
  return { value: '', badge: ['Clear', 'plain'], why: 'Nobody is in its beam. The counts are on its doorway’s line.' };
}

function distanceOf({ objects }: ReadingView): Verdict {
  const valid = objects.filter((object) => object.valid);
  if (valid.length === 0) return { value: '', badge: ['No object', 'plain'], why: 'Nothing is within reach.' };
  const badge: Status = [valid.length === 1 ? '1 object' : `${valid.length} objects`, 'good'];
  return {
    value: millimetres(valid[0].distance_mm),
    badge,
    why: `In view at ${valid.map(({ distance_mm }) => distance_mm).join(' and ')} mm.`,
  };
}

const VERDICTS: Record<UseView, (reading: ReadingView, inDoorway: boolean) => Verdict> = {
  presence: (reading) => presenceOf(reading, ['Presence', 'Clear', 'Nobody is in view.']),
  parking: (reading) => presenceOf(reading, ['Occupied', 'Free', 'No car is in view.']),
  tank: levelOf,
  door: beamOf,
  distance: distanceOf,
};

export function verdictOf({ name, state, reading, settings }: SensorView, doorways: readonly DoorwayView[]): Verdict {
  if (!reading) return { value: '', badge: IDLE_BADGES[state], why: '' };
  const verdict = VERDICTS[settings.use ?? (settings.level ? 'tank' : 'presence')](
    reading,
    doorways.some(({ watchers }) => watchers.includes(name)),
  );
  return reading.window_covered ? { ...verdict, why: `The window is covered. ${verdict.why}` } : verdict;
}
