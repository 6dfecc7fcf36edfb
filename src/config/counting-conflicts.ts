import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { sameName } from '../text/slug.ts';
import type { Config, DoorwayConfig, RoomConfig } from './schema.ts';
import type { Fault, Path } from './section.ts';

// Every check passes over undefined values, whose own faults are already listed.

function unknownName(
  given: string | null | undefined,
  kind: 'sensor' | 'doorway',
  config: Config,
  path: Path,
): Fault[] {
  const known = config[`${kind}s`].map(({ name }) => name);
  if (!given || known.some((name) => name === undefined || sameName(name, given))) return [];
  const advice = known.length > 0 ? suggest(given, known) : `List it under ${kind}s.`;
  return [{ path, message: `${quote(given)} is no ${kind}. ${advice}` }];
}

function doorwayFaults(doorway: DoorwayConfig, config: Config, path: Path): Fault[] {
  const faults = (['outer', 'inner', 'sensor'] as const).flatMap((key) =>
    unknownName(doorway[key], 'sensor', config, [...path, key]),
  );
  const tilted =
    doorway.sensor !== null || (doorway.facing !== null && doorway.outer === null && doorway.inner === null);
  const needed = tilted ? ['sensor', 'facing'] : ['outer', 'inner'];
  for (const key of ['outer', 'inner', 'sensor', 'facing'] as const) {
    if (needed.includes(key) === (doorway[key] !== null)) continue;
    const fault = doorway[key] === null ? 'is missing' : `cannot go with ${needed[0]}`;
    const message = `${fault}. A doorway has either outer and inner, or sensor and facing (inside or outside)`;
    faults.push({ path: [...path, key], message });
  }
  if (doorway.inner && doorway.outer && sameName(doorway.inner, doorway.outer)) {
    faults.push({ path: [...path, 'inner'], message: 'must be another sensor than outer' });
  }
  return faults;
}

function roomFaults(room: RoomConfig, config: Config, path: Path): Fault[] {
  const keys = ['inside_of', 'outside_of', 'sensors'] as const;
  if (keys.every((key) => room[key]?.length === 0)) {
    return [{ path, message: 'has nothing to count with. Give it inside_of, outside_of or sensors' }];
  }
  const uses = keys.flatMap((key) =>
    (room[key] ?? []).map((name) => ({ name, key, kind: key === 'sensors' ? 'sensor' : 'doorway' }) as const),
  );
  return uses.flatMap((use) => {
    const first = uses.find(({ name, kind }) => kind === use.kind && sameName(name, use.name)) ?? use;
    if (first === use) return unknownName(use.name, use.kind, config, [...path, use.key]);
    return [{ path: [...path, use.key], message: `${quote(use.name)} is already in ${first.key}` }];
  });
}

/** The faults in what doorways and rooms refer to. */
export const countingFaults = (config: Config): Fault[] => [
  ...config.doorways.flatMap((doorway, index) => doorwayFaults(doorway, config, ['doorways', index])),
  ...config.rooms.flatMap((room, index) => roomFaults(room, config, ['rooms', index])),
];
