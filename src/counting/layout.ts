import { isDeepStrictEqual } from 'node:util';
import { countingFaults } from '../config/counting-conflicts.ts';
import { Refusal } from '../config/formats.ts';
import { SCHEMA, type Config } from '../config/schema.ts';
import { pathText, readSection, type Fault } from '../config/section.ts';
import type { StateFile, StateFormat } from '../storage/state-file.ts';
import { isMapping } from '../text/mapping.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { sameName } from '../text/slug.ts';

// Which doorways and rooms there are: the file's, with the changes that were made while running on top.

export type Layout = Pick<Config, 'doorways' | 'rooms'>;
type List = keyof Layout;

/** How one list differs from the file's. An item that was changed is in both. */
export interface ListChanges {
  added: unknown[];
  removed: unknown[];
}

export const LAYOUT_FILE: StateFormat<ListChanges> = {
  file: 'layout.json',
  version: 1,
  isEntry: (value): value is ListChanges => isMapping(value) && [value.added, value.removed].every(Array.isArray),
};

const LISTS = ['doorways', 'rooms'] as const;
const ONE = { doorways: 'doorway', rooms: 'room' } as const;
const EXAMPLES = {
  doorways: '{"name": "kitchen", "outer": "hall", "inner": "kitchen"}',
  rooms: '{"name": "kitchen", "inside_of": ["kitchen"]}',
} as const;

const isNamed = (all: readonly { name: string }[], name: string): boolean =>
  all.some((each) => sameName(each.name, name));

const notIn = (others: readonly unknown[], items: readonly unknown[]): unknown[] =>
  items.filter((item) => !others.some((other) => isDeepStrictEqual(item, other)));

/** The doorway or the room of a name, or a Refusal. */
export function findIn<L extends List>(layout: Layout, list: L, name: unknown): Layout[L][number] {
  if (typeof name !== 'string') throw new Refusal(`a ${ONE[list]} goes by its name, not by ${quote(name)}`);
  const found = layout[list].find((each) => sameName(each.name, name));
  if (found) return found;
  const names = layout[list].map((each) => each.name);
  throw new Refusal(`${quote(name)} is no ${ONE[list]}. ${names.length > 0 ? suggest(name, names) : 'There is none.'}`);
}

/** A copy with one more doorway or room, or with one in the place of `replaced`. It is read by the file's rules. */
export function withItem(config: Config, list: List, value: unknown, replaced?: object): Config {
  if (!isMapping(value)) throw new Refusal(`a ${ONE[list]} is JSON, such as ${EXAMPLES[list]}, not ${quote(value)}`);
  const { each, most } = SCHEMA[list];
  const others = config[list].filter((other) => other !== replaced);
  if (others.length >= most) throw new Refusal(`there are ${most} ${list}, which is the limit`);
  const faults: Fault[] = [];
  const item = readSection(each, value, [list, 0], faults);
  const items = replaced ? config[list].map((other) => (other === replaced ? item : other)) : [...others, item];
  const changed = { ...config, [list]: items };
  const [fault] = [...faults, ...countingFaults(changed)];
  if (fault) throw new Refusal(`${pathText(fault.path.slice(2)) || `the ${ONE[list]}`} ${fault.message}`, fault.plain);
  if (isNamed(others, item.name)) throw new Refusal(`there is a ${ONE[list]} called ${quote(item.name)} already`);
  return changed;
}

export function storeLayout(store: StateFile<ListChanges>, configured: Layout, layout: Layout): void {
  for (const list of LISTS) {
    const [added, removed] = [notIn(configured[list], layout[list]), notIn(layout[list], configured[list])];
    store.set(list, added.length + removed.length > 0 ? { added, removed } : undefined);
  }
}

/** A room goes on without a sensor or a doorway that is gone. */
function withKnownNames(room: unknown, { sensors, doorways }: Config): unknown {
  if (!isMapping(room)) return room;
  const known = (key: string, all: readonly { name: string }[]): object => ({
    [key]: [room[key]].flat().filter((name) => typeof name === 'string' && isNamed(all, name)),
  });
  return { ...room, ...known('inside_of', doorways), ...known('outside_of', doorways), ...known('sensors', sensors) };
}

/** What was removed is back once the file says something new of it, and the file has first call on names. */
export function withStoredLayout(
  store: StateFile<ListChanges>,
  configured: Config,
  warn: (message: string) => void,
): Config {
  let config: Config = { ...configured, doorways: [], rooms: [] };
  for (const list of LISTS) {
    const { added = [], removed = [] } = store.get(list) ?? {};
    for (const item of [...notIn(removed, configured[list]), ...added]) {
      try {
        config = withItem(config, list, list === 'rooms' ? withKnownNames(item, config) : item);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        warn(`the ${ONE[list]} ${quote(isMapping(item) ? item.name : item)} is left out: ${error.message}`);
      }
    }
  }
  return config;
}
