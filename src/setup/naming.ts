import { name as nameFormat, Refusal, scalar, type Format } from '../config/formats.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { quote } from '../text/quote.ts';
import { sameName } from '../text/slug.ts';
import type { Draft } from './draft.ts';
import { nearestMm, watch, whileRanging, type Session } from './live.ts';
import { describeWiring } from './wiring.ts';

const WAVE_LIMIT_MS = 30_000;
/** A hand is nearer than this, and nearer by a margin than what the sensor saw at rest. */
const HAND_MM = 400;
const MARGIN_MM = 80;
/** One frame can hold a ghost. */
const LOOKS = 3;

/** Tells at which sensor a hand waves, from the nearest distance of each: Infinity for nothing. */
export class WaveWatcher {
  private leader: number | undefined;
  private looks = 0;

  constructor(private readonly restingMm: readonly number[]) {}

  /** Sensors side by side all see the hand, and then the nearest has it. */
  look(nearestMm: readonly number[]): number | undefined {
    const handMm = nearestMm.map((mm, at) => (mm < Math.min(HAND_MM, this.restingMm[at] - MARGIN_MM) ? mm : Infinity));
    const leastMm = Math.min(...handMm);
    const leader = leastMm < Infinity ? handMm.indexOf(leastMm) : undefined;
    this.looks = leader === this.leader ? this.looks + 1 : 1;
    this.leader = leader;
    return this.looks >= LOOKS ? leader : undefined;
  }
}

export function unusedName(kind: string, taken: readonly string[]): Format<string> {
  return scalar(nameFormat.allowed, (typed) => {
    const name = nameFormat.parse(typed);
    const other = taken.find((other) => name && sameName(other, name));
    if (other) throw new Refusal(`Another ${kind} is called ${quote(other)}`);
    return name;
  });
}

async function findWaved(session: Session, name: string, resting: Map<Sensor, number>): Promise<Sensor> {
  const { dialogue } = session;
  const sensors = [...resting.keys()];
  const watcher = new WaveWatcher([...resting.values()]);
  const waved = await watch(session, WAVE_LIMIT_MS, () => {
    dialogue.flash(`Wave at ${quote(name)}, a hand's length from it…`);
    return watcher.look(sensors.map(nearestMm));
  });
  if (waved !== undefined) return sensors[waved];
  const options = sensors.map((value) => ({ value, label: describeWiring(value.config) }));
  return dialogue.choose(`No sensor saw a hand. Which one is ${quote(name)}?`, options);
}

/** Asks for the names of the draft's sensors at these places in its list. They have names to go by until then. */
export async function nameSensors(session: Session, draft: Draft, places: readonly number[]): Promise<void> {
  const { dialogue } = session;
  if (!dialogue.attended || places.length === 0) return;
  const config = draft.config();
  const taken = config.sensors.filter((_, place) => !places.includes(place)).map(({ name }) => name);
  const usual = places.map((place) => config.sensors[place].name);

  async function askName(which: string): Promise<string> {
    const question = `A name for ${which}, such as Hallway.`;
    const free = usual.find((name) => !taken.some((other) => sameName(name, other))) ?? '';
    const name = await dialogue.ask(question, unusedName('sensor', taken), free);
    taken.push(name);
    return name;
  }

  if (places.length === 1) {
    return draft.set(['sensors', places[0], 'name'], await askName(taken.length > 0 ? 'the new sensor' : 'the sensor'));
  }
  await whileRanging(session, config, async (sensors) => {
    const resting = new Map(places.map((place) => [sensors[place], nearestMm(sensors[place])]));
    while (resting.size > 0) {
      const last = resting.size === 1;
      const name = await askName(last ? 'the last sensor' : `any one of the ${resting.size} sensors without a name`);
      const sensor = last ? [...resting.keys()][0] : await findWaved(session, name, resting);
      dialogue.say(`${name} is the one on ${describeWiring(sensor.config)}.`);
      draft.set(['sensors', sensors.indexOf(sensor), 'name'], name);
      resting.delete(sensor);
    }
  });
}
