import { isMapping } from '../text/mapping.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { Refusal, type Format } from './formats.ts';

export type Path = readonly (string | number)[];

export interface Fault {
  path: Path;
  message: string;
}

/** The one description of a key: it drives validation, the reference docs, and any control. */
export interface Field<T> {
  doc: string;
  format: Format<NonNullable<T>>;
  /** Undefined if the key is required. */
  default: T | undefined;
  /** The name of its control in Home Assistant. A key that has one can be changed while running. */
  label?: string;
  /** Its control starts disabled, as few people need it. */
  advanced?: boolean;
  /** Its value never appears in a message. */
  secret?: boolean;
}

export interface List<S extends Section> {
  doc: string;
  each: S;
  most: number;
}

export interface Group<S extends Section> {
  keys: S;
}

/** A group that switches something on by being there, and is null otherwise. */
export interface Feature<S extends Section> {
  doc: string;
  ifGiven: S;
}

export type Entry = Field<unknown> | List<Section> | Group<Section> | Feature<Section>;
export interface Section {
  [key: string]: Entry;
}

export type Values<S extends Section> = {
  [K in keyof S]: S[K] extends Field<infer T>
    ? T
    : S[K] extends List<infer Item>
      ? Values<Item>[]
      : S[K] extends Group<infer Inner>
        ? Values<Inner>
        : S[K] extends Feature<infer Inner>
          ? Values<Inner> | null
          : never;
};

type Extras = Pick<Field<unknown>, 'label' | 'advanced' | 'secret'>;

export const field = <T>(format: Format<T & {}>, fallback: NoInfer<T>, doc: string, extras?: Extras): Field<T> => ({
  format,
  default: fallback,
  doc,
  ...extras,
});
export const optional = <T>(format: Format<T & {}>, doc: string, extras?: Extras): Field<T | null> =>
  field<T | null>(format, null, doc, extras);
export const required = <T>(format: Format<T & {}>, doc: string, extras?: Extras): Field<T> => ({
  format,
  default: undefined,
  doc,
  ...extras,
});

export const pathText = (path: Path): string =>
  path.map((part, index) => (typeof part === 'number' ? `[${part}]` : index ? `.${part}` : part)).join('');

/** Throws a Refusal that says what is allowed. */
export function parseField<T>({ format, secret }: Pick<Field<T>, 'format' | 'secret'>, value: unknown): T {
  const parsed = format.parse(value);
  if (parsed !== undefined) return parsed;
  throw new Refusal(`must be ${format.allowed}${secret ? '' : `, not ${quote(value)}`}`);
}

/** The same, with the key's name before the reason. */
export function parseNamed<T>(name: string, field: Pick<Field<T>, 'format' | 'secret'>, value: unknown): T {
  try {
    return parseField(field, value);
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${name} ${error.message}`) : error;
  }
}

function readEntry(entry: Entry, value: unknown, path: Path, faults: Fault[]): unknown {
  if ('keys' in entry) return readSection(entry.keys, value, path, faults);
  const absent = value === undefined || value === null || value === '';
  if ('ifGiven' in entry) return absent ? null : readSection(entry.ifGiven, value, path, faults);
  if ('each' in entry) {
    if (Array.isArray(value) && value.length <= entry.most) {
      return value.map((item, index) => readSection(entry.each, item, [...path, index], faults));
    }
    if (Array.isArray(value)) faults.push({ path, message: `has ${value.length} items; the limit is ${entry.most}` });
    else if (!absent) faults.push({ path, message: 'must be a list, with "- " before each item' });
    return [];
  }
  try {
    if (!absent) return parseField(entry, value);
    if (entry.default === undefined) throw new Refusal(`is missing, and must be ${entry.format.allowed}`);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    faults.push({ path, message: error.message });
    return undefined;
  }
  return entry.default;
}

/** Reads every key, and adds every fault to `faults`. A key with a fault is undefined in the result. */
export function readSection<S extends Section>(section: S, value: unknown, path: Path, faults: Fault[]): Values<S> {
  const known = Object.keys(section);
  const given = isMapping(value) ? value : {};
  if (value !== given && value !== undefined && value !== null) {
    faults.push({ path, message: `must hold keys, such as "${known[0]}: …"` });
  }
  for (const key of Object.keys(given).filter((key) => !known.includes(key))) {
    // In "password:secret", with no space, the value has become part of the key.
    const [word] = /^[\p{L}\p{N}_.-]{0,64}/u.exec(key) ?? [''];
    const advice = known.includes(word) ? 'Put a colon and a space after the key.' : suggest(word, known);
    faults.push({ path: [...path, word === key ? key : `${word}…`], message: `is not a known key. ${advice}` });
  }
  const values = known.map((key) => [key, readEntry(section[key], given[key], [...path, key], faults)]);
  return Object.fromEntries(values) as Values<S>;
}
