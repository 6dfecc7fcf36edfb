import { isMapping } from '../text/mapping.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { Refusal, type Format } from './formats.ts';

export type Path = readonly (string | number)[];

export interface Fault {
  path: Path;
  /** Follows the key's name. */
  message: string;
  /** A whole sentence for the live view, with labels in place of keys. */
  plain?: string;
}

const MOST_LISTED = 50;

/** Everything that is wrong with a configuration, a line each. */
export class ConfigError extends Error {
  constructor(readonly lines: readonly string[]) {
    const more = lines.length > MOST_LISTED ? [`… and ${lines.length - MOST_LISTED} more`] : [];
    super(['The configuration cannot be used:', ...lines.slice(0, MOST_LISTED), ...more].join('\n  '));
  }
}

/** The one description of a key: it drives validation, the reference docs, and any control. */
export interface Field<T> {
  doc: string;
  format: Format<NonNullable<T>>;
  /** Undefined if the key is required. */
  default: T | undefined;
  /** The name of its control in Home Assistant, which its entity id is made from. */
  label?: string;
  /** Its name in the live view, if it has no label or a technical one. */
  title?: string;
  /** Its options as the live view and `setup` name them. */
  choices?: Record<string, string>;
  /** It can be changed while running. Every key with a label can. */
  live?: boolean;
  /** Its control starts disabled, as few people need it. */
  advanced?: boolean;
  /** Its value never appears in a message. */
  secret?: boolean;
}

export interface List<S extends Section> {
  doc: string;
  /** What its items are called. */
  title: string;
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

type Extras = Omit<Field<unknown>, 'doc' | 'format' | 'default'>;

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

type Described<T> = Extras & Pick<Field<T>, 'format'>;

export const isLive = (entry: Entry): entry is Field<unknown> =>
  'format' in entry && Boolean(entry.label ?? entry.live);
export const isAbsent = (value: unknown): boolean => value === undefined || value === null || value === '';

export const titleOf = ({ title, label }: Extras): string => title ?? label ?? 'The value';

/** Completes the sentence "must be …" for the live view. */
export const rangeOf = ({ format, choices }: Described<unknown>): string =>
  choices ? `one of: ${Object.values(choices).join(', ')}` : (format.range ?? format.allowed);

const plainRule = (field: Described<unknown>): string => `${titleOf(field)} must be ${rangeOf(field)}`;

/** Throws a Refusal that says what is allowed. */
export function parseField<T>(field: Described<T>, value: unknown): T {
  const parsed = field.format.parse(value);
  if (parsed !== undefined) return parsed;
  throw new Refusal(`must be ${field.format.allowed}${field.secret ? '' : `, not ${quote(value)}`}`, plainRule(field));
}

/** The same, with the key's name before the reason. */
export function parseNamed<T>(name: string, field: Described<T>, value: unknown): T {
  try {
    return parseField(field, value);
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${name} ${error.message}`, error.plain) : error;
  }
}

function readEntry(entry: Entry, value: unknown, path: Path, faults: Fault[]): unknown {
  if ('keys' in entry) return readSection(entry.keys, value, path, faults);
  const absent = isAbsent(value);
  if ('ifGiven' in entry) return absent ? null : readSection(entry.ifGiven, value, path, faults);
  if ('each' in entry) {
    if (Array.isArray(value) && value.length <= entry.most) {
      return value.map((item, index) => readSection(entry.each, item, [...path, index], faults));
    }
    if (Array.isArray(value)) {
      const plain = `There can be at most ${entry.most} ${entry.title}`;
      faults.push({ path, message: `has ${value.length} items; the limit is ${entry.most}`, plain });
    } else if (!absent) faults.push({ path, message: 'must be a list, with "- " before each item' });
    return [];
  }
  try {
    if (!absent) return parseField(entry, value);
    if (entry.default === undefined)
      throw new Refusal(`is missing, and must be ${entry.format.allowed}`, plainRule(entry));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    faults.push({ path, message: error.message, plain: error.plain });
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

/** Throws the first fault of something that was sent while running. `depth` parts of its path go without saying. */
export function refuseFaults([fault]: readonly Fault[], depth: number): void {
  if (!fault) return;
  const { path, message, plain } = fault;
  throw new Refusal(`${pathText(path.length > depth ? path.slice(depth) : path)} ${message}`, plain);
}
