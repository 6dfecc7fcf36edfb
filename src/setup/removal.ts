import { Refusal } from '../config/formats.ts';
import type { DoorwayConfig } from '../config/schema.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { sameName } from '../text/slug.ts';
import type { Dialogue } from './dialogue.ts';
import type { Draft } from './draft.ts';

// Takes sensors and doorways out of the draft, with all that refers to them.

export const watches = ({ outer, inner, sensor }: DoorwayConfig, name: string): boolean =>
  [outer, inner, sensor].some((each) => each !== null && sameName(each, name));

/** Last first, so that the places of the others hold. */
const backwards = <T>(items: readonly T[]): [number, T][] => [...items.entries()].reverse();

function leaveRooms(
  dialogue: Dialogue,
  draft: Draft,
  keys: ('inside_of' | 'outside_of' | 'sensors')[],
  name: string,
): void {
  for (const [at, room] of backwards(draft.config().rooms)) {
    for (const key of keys) {
      const index = room[key].findIndex((member) => sameName(member, name));
      if (index < 0) continue;
      if (room.inside_of.length + room.outside_of.length + room.sensors.length > 1) {
        draft.removeItem(['rooms', at, key], index);
      } else {
        draft.removeItem(['rooms'], at);
        dialogue.warn(`The room ${room.name} is removed, as it has nothing left to count with.`);
      }
    }
  }
}

export function removeDoorways(dialogue: Dialogue, draft: Draft, sensor: string): void {
  for (const [at, doorway] of backwards(draft.config().doorways)) {
    if (!watches(doorway, sensor)) continue;
    dialogue.warn(`The doorway ${doorway.name} is removed, as it needs ${sensor}.`);
    leaveRooms(dialogue, draft, ['inside_of', 'outside_of'], doorway.name);
    draft.removeItem(['doorways'], at);
  }
}

/** Throws a Refusal if the sensor cannot be removed. */
export function placeToRemove(names: readonly string[], name: string): number {
  const place = names.findIndex((each) => sameName(each, name));
  if (place < 0) throw new Refusal(`${quote(name)} is no sensor. ${suggest(name, names)}`);
  // With none listed, the daemon would look for a default one.
  if (names.length === 1) throw new Refusal(`${quote(name)} is the only sensor, and one must stay.`);
  return place;
}

export function removeSensor(dialogue: Dialogue, draft: Draft, name: string): void {
  const place = placeToRemove(
    draft.config().sensors.map((sensor) => sensor.name),
    name,
  );
  dialogue.say(`${name} is removed. Unplug it, or it will be in the other sensors' way.`);
  removeDoorways(dialogue, draft, name);
  leaveRooms(dialogue, draft, ['sensors'], name);
  draft.removeItem(['sensors'], place);
}
