import { scalar, type Format } from '../config/formats.ts';

/** The user has pressed Ctrl-C, or the terminal has gone. */
export class Cancelled extends Error {}

export interface Choice<T> {
  label: string;
  value: T;
}

/** How setup talks to its user. Every question can throw Cancelled. */
export interface Dialogue {
  /** False with --yes, when every question gets its usual answer. */
  readonly attended: boolean;
  say(text: string): void;
  warn(text: string): void;
  /** Shows a line that the next one replaces. The empty line ends that. */
  flash(line: string): void;
  end(text: string): void;
  confirm(question: string, usual?: boolean): Promise<boolean>;
  /** Enter alone gives `usual`. */
  ask<T>(question: string, format: Format<T>, usual: string): Promise<T>;
  /** The user edits `usual`, and so can also clear it. */
  edit<T>(question: string, format: Format<T>, usual: string): Promise<T>;
  /** Empty for none. */
  askSecret(question: string): Promise<string>;
  /** The first is the usual one. */
  choose<T>(question: string, options: Choice<T>[]): Promise<T>;
}

export const orBlank = <T>(format: Format<T>): Format<T | null> =>
  scalar(format.range ?? format.allowed, (typed) => (typed.trim() === '' ? null : format.parse(typed.trim())));

export function readAnswer<T>(format: Format<T>, answer: string): T {
  const value = format.parse(answer);
  if (value === undefined) throw new Error(`It must be ${format.range ?? format.allowed}`);
  return value;
}

const takeUsual = <T>(_: string, format: Format<T>, usual: string): Promise<T> =>
  Promise.resolve(readAnswer(format, usual));

export const UNATTENDED: Dialogue = {
  attended: false,
  say: (text) => console.log(text),
  warn: (text) => console.error(text),
  flash: () => undefined,
  end: (text) => console.log(text),
  confirm: (_, usual = true) => Promise.resolve(usual),
  ask: takeUsual,
  edit: takeUsual,
  askSecret: () => Promise.resolve(''),
  choose: (_, [first]) => Promise.resolve(first.value),
};
