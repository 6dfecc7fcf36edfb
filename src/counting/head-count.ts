import type { EventEmitter } from 'node:events';
import { number } from '../config/formats.ts';
import { parseField } from '../config/section.ts';
import type { Crossing } from './doorway.ts';
import { clamp } from '../ranging/numbers.ts';
import { sameName } from '../text/slug.ts';
import type { Sensor } from '../daemon/sensor.ts';

const MOST_PEOPLE = 9999;
export const COUNT_FORMAT = number(0, MOST_PEOPLE);

export interface CounterEvents {
  counts: [];
  /** Only a doorway tells of passages. */
  passed: [direction: Crossing];
}

/** Something that counts people. */
export interface Counter extends EventEmitter<CounterEvents> {
  readonly kind: 'doorway' | 'room';
  readonly name: string;
  readonly slug: string;
  /** The sensors that the count depends on. */
  readonly watchers: readonly Sensor[];
  readonly counts: { count: number };
  /** Throws a Refusal for a value that is no count. */
  correct(value: unknown): void;
}

export const named = <T extends { name: string }>(all: readonly T[], names: string[]): T[] =>
  all.filter((each) => names.some((name) => sameName(name, each.name)));

export const parseCount = (value: unknown): number => parseField<number>({ format: COUNT_FORMAT }, value);

/** Someone who was inside before counting began leaves a room that is empty, not one with -1 people. */
export const stepCount = (count: number, inwards: boolean): number => clamp(count + (inwards ? 1 : -1), 0, MOST_PEOPLE);
