import { roundOrNull } from '../ranging/numbers.ts';
import type { Presence } from './types.ts';

/** As `state` and `replay --presence` give it. With no reading, everything is null. */
export const presenceJson = (
  presence: Presence | undefined,
  zones: readonly { name: string }[],
): Record<string, unknown> => ({
  presence: presence?.present ?? null,
  presence_reason: presence?.reason ?? null,
  presence_distance_mm: roundOrNull(presence?.nearestMm),
  motion: presence?.motion ?? null,
  breaths_per_min: roundOrNull(presence?.breathsPerMin),
  zones: Object.fromEntries(zones.map(({ name }, index) => [name, presence?.zones[index] ?? null])),
  learning_background: presence?.learning ?? null,
});
