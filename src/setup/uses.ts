import { isDeepStrictEqual } from 'node:util';
import { number } from '../config/formats.ts';
import { SCHEMA } from '../config/schema.ts';
import type { Field } from '../config/section.ts';
import { LEVEL, SENSOR, type SensorConfig, type Use } from '../config/sensor-schema.ts';
import { withStoredSettings } from '../config/stored-settings.ts';
import { USES } from '../config/uses.ts';
import { slugOf } from '../text/slug.ts';
import { orBlank, type Choice, type Dialogue } from './dialogue.ts';
import type { Draft } from './draft.ts';
import { unusedName } from './naming.ts';
import { removeDoorways, removeSensor, watches } from './removal.ts';
import { freeName } from './wiring.ts';

const MOUNTING = {
  tank: 'mount it in the lid, facing straight down and clear of walls and struts. Float an opaque disc on clear water.',
  pair:
    'Mount both at hip height, 20 to 35 cm apart, facing across the way through.\n' +
    'Put them on the side to which the door does not open, or one on each side of the wall at the latch.\n' +
    'Never put them at the hinge, where the open door covers one.',
  alone:
    'Mount it in the middle of the top of the frame, on the side to which the door does not open.\n' +
    "Tilt it about 35° from straight down, away from the door. Over the door's swing it miscounts.",
};

/** The usual one comes first. */
function choicesOf<T>({ choices = {} }: Field<T>, usual: T): Choice<T>[] {
  const all = Object.entries(choices).map(([value, label]) => ({ label, value: value as T }));
  return all.toSorted((a, b) => Number(b.value === usual) - Number(a.value === usual));
}

/** With the changes that were made while running. */
const inForce = (draft: Draft, place: number): SensorConfig =>
  withStoredSettings(draft.state().settings, draft.config().sensors[place]);

async function askTank(dialogue: Dialogue, draft: Draft, place: number): Promise<void> {
  const { name, level } = inForce(draft, place);
  const ask = (question: string, format: typeof LEVEL.empty_mm.format, usual?: number | null): Promise<number | null> =>
    dialogue.edit(question, orBlank(format), `${usual ?? ''}`);
  dialogue.say(`${name}: ${MOUNTING.tank}`);
  const question =
    'How many mm is it from the sensor to the surface when the tank is empty? Blank leaves it for later.';
  const emptyMm = await ask(question, number(1, 10000, 'mm'), level?.empty_mm);
  if (emptyMm === null) return dialogue.warn(`${name} has no level until you set up its tank in the live view.`);
  const keys = {
    empty_mm: emptyMm,
    full_mm: await dialogue.edit('And when it is full?', number(0, emptyMm - 1, 'mm'), `${level?.full_mm ?? ''}`),
    litres: await ask(
      'How many litres lie between the two? Blank gives only percent.',
      LEVEL.litres.format,
      level?.litres,
    ),
    shape: await dialogue.choose('What shape is it?', choicesOf(LEVEL.shape, level?.shape ?? 'upright')),
  };
  for (const [key, value] of Object.entries(keys)) draft.set(['sensors', place, 'level', key], value);
}

async function askPair(dialogue: Dialogue, pair: string[]): Promise<Record<string, string>> {
  dialogue.say(MOUNTING.pair);
  const orders = [pair, pair.toReversed()].map(([outer, inner]) => ({ label: outer, value: { outer, inner } }));
  return dialogue.choose('Which of the two does someone pass first on the way in?', orders);
}

async function askAlone(dialogue: Dialogue, sensor: string): Promise<Record<string, string>> {
  dialogue.say(MOUNTING.alone);
  const facing = await dialogue.choose('Which way does it look?', [
    { label: 'Away from the room whose people are counted', value: 'outside' },
    { label: 'Into that room', value: 'inside' },
  ]);
  return { sensor, facing };
}

async function askDoorway(dialogue: Dialogue, draft: Draft, place: number): Promise<void> {
  const { sensors, doorways } = draft.config();
  const free = sensors.filter(({ use, name }) => use === 'door' && !doorways.some((each) => watches(each, name)));
  if (!free.includes(sensors[place]) || doorways.length >= SCHEMA.doorways.most) return;
  const { name } = sensors[place];
  const partners = free.map((sensor) => sensor.name).filter((other) => other !== name);
  const team = !dialogue.attended
    ? []
    : await dialogue.choose(`How does ${name} count?`, [
        ...partners.map((other) => ({
          label: `With ${other}, one after the other at hip height`,
          value: [name, other],
        })),
        { label: 'Alone, tilted from the top of the frame', value: [name] },
        { label: 'Decide later, in the live view', value: [] },
      ]);
  if (team.length === 0) return dialogue.warn(`${name} counts nobody until you make its doorway in the live view.`);
  const keys = await (team.length === 2 ? askPair(dialogue, team) : askAlone(dialogue, name));
  const taken = doorways.map((doorway) => doorway.name);
  const question = 'A name for the count, such as that of the room behind the door.';
  const named = await dialogue.ask(question, unusedName('doorway', taken), freeName('Door', taken, taken.length === 0));
  for (const [key, value] of Object.entries({ name: named, ...keys }))
    draft.set(['doorways', doorways.length, key], value);
}

/** Null if it is left as it is. */
async function askUse(dialogue: Dialogue, draft: Draft, place: number, usual: Use | null): Promise<Use | null> {
  const { name, use: before } = draft.config().sensors[place];
  const use = await dialogue.choose(`What is ${name} for?`, [
    ...(usual
      ? []
      : [{ label: 'Leave it as it is, with every entity. A use removes those that it does not need', value: null }]),
    ...choicesOf(SENSOR.use, usual).map(({ label, value }) => ({
      label: `${label}: ${USES[value as Use].summary}`,
      value,
    })),
  ]);
  if (use === null) return null;
  if (before === 'tank' && use !== before) draft.set(['sensors', place, 'level'], null);
  if (before === 'door' && use !== before) removeDoorways(dialogue, draft, name);
  draft.set(['sensors', place, 'use'], use);
  return use;
}

/** Asks what the sensors at these places are for, and then what each use needs. */
async function askUses(dialogue: Dialogue, draft: Draft, usualAt: Map<number, Use | null>): Promise<void> {
  const answers = new Map<number, Use | null>();
  for (const [place, usual] of usualAt) answers.set(place, await askUse(dialogue, draft, place, usual));
  for (const [place, use] of answers) {
    if (use === 'tank') await askTank(dialogue, draft, place);
    if (use === 'door') await askDoorway(dialogue, draft, place);
    const [asked, actual] = [draft.config().sensors[place], inForce(draft, place)];
    if (use && (actual.use !== use || !isDeepStrictEqual(actual.level, asked.level))) {
      dialogue.warn(`${asked.name} was changed while running, and that still holds. Change it in the live view.`);
    }
  }
}

/** Gives each sensor that has none a use. One that has run without keeps its entities, unless `usual` is given. */
export async function settleUses(dialogue: Dialogue, draft: Draft, usual: Use | undefined): Promise<void> {
  const { backgrounds } = draft.state();
  const lacking = draft.config().sensors.flatMap(({ name }, place): [number, Use | null][] => {
    const isNew = !draft.listedBefore.includes(name) && !backgrounds.get(slugOf(name));
    return inForce(draft, place).use ? [] : [[place, usual ?? (isNew ? 'presence' : null)]];
  });
  if (draft.sensorCount > 0) await askUses(dialogue, draft, new Map(lacking));
}

/** Offers to change or remove the sensors that the file had already, until the user is content. */
export async function offerChanges(dialogue: Dialogue, draft: Draft): Promise<void> {
  while (draft.listedBefore.length > 0) {
    const { sensors } = draft.config();
    const change = await dialogue.choose<(() => unknown) | null>('Change or remove a sensor?', [
      { label: 'No', value: null },
      ...sensors.map(({ name }, place) => ({
        label: `Change what ${name} is for`,
        value: () => askUses(dialogue, draft, new Map([[place, inForce(draft, place).use]])),
      })),
      ...(sensors.length > 1 ? sensors : []).map(({ name }) => ({
        label: `Remove ${name}`,
        value: () => removeSensor(dialogue, draft, name),
      })),
    ]);
    if (!change) return;
    await change();
  }
}
