import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { sameName } from '../text/slug.ts';
import type { Config, DoorwayConfig, RoomConfig } from './schema.ts';
import type { Fault, Path } from './section.ts';

type Counted = Pick<Config, 'doorways' | 'rooms'> & { sensors: readonly { name: string }[] };

// Every check passes over undefined values, whose own faults are already listed.

function unknownName(
  given: string | null | undefined,
  kind: 'sensor' | 'doorway',
  config: Counted,
  path: Path,
): Fault[] {
  const known = config[`${kind}s`].map(({ name }) => name);
  if (!given || known.some((name) => name === undefined || sameName(name, given))) return [];
  const advice = known.length > 0 ? suggest(given, known) : `List it under ${kind}s.`;
  return [
    { path, message: `${quote(given)} is no ${kind}. ${advice}`, plain: `There is no ${kind} called ${quote(given)}` },
  ];
}

function doorwayFaults(doorway: DoorwayConfig, config: Counted, path: Path): Fault[] {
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
    const plain = 'A doorway needs two sensors, or one sensor and the side that it looks towards';
    faults.push({ path: [...path, key], message, plain });
  }
  if (doorway.inner && doorway.outer && sameName(doorway.inner, doorway.outer)) {
    faults.push({
      path: [...path, 'inner'],
      message: 'must be another sensor than outer',
      plain: 'The two sides of a doorway need different sensors',
    });
  }
  return faults;
}

function roomFaults(room: RoomConfig, config: Counted, path: Path): Fault[] {
  const keys = ['inside_of', 'outside_of', 'sensors'] as const;
  if (keys.every((key) => room[key]?.length === 0)) {
    return [
      {
        path,
        message: 'has nothing to count with. Give it inside_of, outside_of or sensors',
        plain: 'A room needs at least one doorway or sensor',
      },
    ];
  }
  const uses = keys.flatMap((key) =>
    (room[key] ?? []).map((name) => ({ name, key, kind: key === 'sensors' ? 'sensor' : 'doorway' }) as const),
  );
  return uses.flatMap((use) => {
    const first = uses.find(({ name, kind }) => kind === use.kind && sameName(name, use.name)) ?? use;
    if (first === use) return unknownName(use.name, use.kind, config, [...path, use.key]);
    return [
      {
        path: [...path, use.key],
        message: `${quote(use.name)} is already in ${first.key}`,
        plain: `A room can have ${quote(use.name)} only once`,
      },
    ];
  });
}

/** The faults in what doorways and rooms refer to. */
export const countingFaults = (config: Counted): Fault[] => [
  ...config.doorways.flatMap((doorway, index) => doorwayFaults(doorway, config, ['doorways', index])),
  ...config.rooms.flatMap((room, index) => roomFaults(room, config, ['rooms', index])),
];
