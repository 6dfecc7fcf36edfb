import type { ReadingView, SensorView } from '../views.ts';

type Badge = [text: string, tone: string];

const IDLE_BADGES: Record<Exclude<SensorView['state'], 'ranging'>, Badge> = {
  starting: ['Starting', 'busy'],
  calibrating: ['Calibrating', 'busy'],
  off: ['Ranging is off', 'plain'],
  offline: ['Offline', 'bad'],
};

const REASONS: Record<NonNullable<ReadingView['reason']>, string> = {
  moving: 'Something is moving.',
  breathing: 'Someone is still, and breathing.',
  stayed: 'Something came, and was not seen to leave.',
  held: 'Something was left behind, and is held.',
  leaving: 'Nobody is in view. The off delay is running.',
};

export function badgeOf({ state, reading }: SensorView): Badge {
  if (state !== 'ranging') return IDLE_BADGES[state];
  if (reading?.learning_background) return ['Learning background', 'busy'];
  return reading?.presence ? ['Presence', 'presence'] : ['Clear', 'plain'];
}

/** Why presence is on or off, in words. */
export function whyOf({ reading }: SensorView): string {
  if (!reading) return '';
  if (reading.window_covered) return 'The window is covered.';
  if (reading.reason) return REASONS[reading.reason];
  if (reading.learning_background) return 'What stays still now is taken for the empty room.';
  return reading.presence_distance_mm === null
    ? 'Nobody is in view.'
    : 'Something is in view. The on delay is running.';
}
