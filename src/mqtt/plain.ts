import { slugOf } from '../text/slug.ts';

export type Message = [leaf: string, payload: string];

const MAIN_FIELDS = [
  'distance_mm',
  'object_count',
  'presence',
  'presence_distance_mm',
  'motion',
  'breaths_per_min',
  'level_percent',
  'level_litres',
];

/** Each value as bare text. Null is spelled out, since an empty message would only remove the retained one. */
export const plainMessages = (values: object): Message[] =>
  Object.entries(values).map(([field, value]) => [`value/${field}`, String(value)]);

/** The main values of a sensor's state, with its zones by their slugs. */
export function plainState(state: Record<string, unknown>): Message[] {
  const main = Object.entries(state).filter(([field]) => MAIN_FIELDS.includes(field));
  const zones = Object.entries(state.zones as Record<string, unknown>).map(([name, on]) => [
    `zones/${slugOf(name)}`,
    on,
  ]);
  return plainMessages(Object.fromEntries([...main, ...zones]) as object);
}
