import { isDeepStrictEqual } from 'node:util';
import { STEP_NAMES } from '../calibration/steps.ts';
import { choice, number, Refusal, type Format } from '../config/formats.ts';
import { parseNamed } from '../config/section.ts';
import { SENSOR } from '../config/sensor-schema.ts';
import { COUNT_FORMAT, type DoorwayCounter, type RoomCounter } from '../counting/counters.ts';
import type { Counting } from '../counting/counting.ts';
import type { Bridge } from '../daemon/bridge.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { isMapping } from '../text/mapping.ts';
import { quote } from '../text/quote.ts';
import { HttpError } from './http.ts';

type Body = Record<string, unknown>;

/** Throws a Refusal, and then changes nothing. */
type Command = (body: Body) => void;
type Commands = Record<string, Command>;

const read = <T>(body: Body, key: string, format: Format<T & {}>): T => parseNamed<T>(key, { format }, body[key]);

/** Only starts it. Progress and the result come with the snapshots, so a viewer that reloads misses nothing. */
function calibrate({ calibrator }: Sensor, body: Body): void {
  const step = read(body, 'step', choice(STEP_NAMES));
  const statedMm = 'distance_mm' in body ? read(body, 'distance_mm', SENSOR.calibration_distance_mm.format) : undefined;
  if (calibrator.running) throw new Refusal('a calibration of this sensor is running');
  void calibrator.run(step, statedMm);
}

/** Adds, changes or deletes one band, so that no change that was made elsewhere meanwhile is undone. */
function changeIgnored(sensor: Sensor, { from, to }: Body): void {
  const { ignore } = sensor.config;
  const index = from === undefined ? ignore.length : ignore.findIndex((band) => isDeepStrictEqual(band, from));
  if (index < 0) throw new Refusal('that band was changed or deleted meanwhile');
  if (to !== undefined && !isMapping(to)) throw new Refusal(`to is a band, such as {"max_mm": 200}, not ${quote(to)}`);
  const bands: readonly object[] = ignore;
  sensor.set('ignore', to ? bands.toSpliced(index, 1, { ...ignore[index], ...to }) : bands.toSpliced(index, 1));
}

function step(counter: DoorwayCounter | RoomCounter, body: Body): void {
  const count = counter.counts.count + read(body, 'by', number(-1, 1));
  const [sensor] = (counter.kind === 'room' ? counter : counter.room)?.seenBy ?? [];
  if (count < 1 && sensor) throw new Refusal(`the count is at least 1 while ${quote(sensor.name)} has presence`);
  if (count < 0) throw new Refusal('the count is 0 already');
  counter.correct(count);
}

const sensorCommands = (sensor: Sensor): Commands => ({
  relearn_background: () => sensor.runCommand('relearn_background', undefined),
  nobody_here: () => sensor.runCommand('nobody_here', undefined),
  someone_here: () => sensor.runCommand('someone_here', undefined),
  calibrate: (body) => calibrate(sensor, body),
  change_ignored: (body) => changeIgnored(sensor, body),
});

function counterCommands(counting: Counting, counter: DoorwayCounter | RoomCounter): Commands {
  const { name } = counter;
  const own: Commands =
    counter.kind === 'room'
      ? { change: ({ value }) => counting.changeRoom(name, value), remove: () => counting.removeRoom(name) }
      : { reverse: () => counting.reverseDoorway(name), remove: () => counting.removeDoorway(name) };
  return {
    ...own,
    'set/count': (body) => counter.correct(read(body, 'value', COUNT_FORMAT)),
    step: (body) => step(counter, body),
  };
}

function commandAt({ sensors, counting }: Bridge, path: string): Command | undefined {
  if (path === '/api/add_doorway') return ({ value }) => counting.addDoorway(value);
  if (path === '/api/add_room') return ({ value }) => counting.addRoom(value);
  const [, kind, slug, action] = /^\/api\/(sensors|doorways|rooms)\/([^/]+)\/(.+)$/.exec(path) ?? [];
  const sensor = kind === 'sensors' && sensors.find((each) => each.slug === slug);
  if (sensor && action.startsWith('set/')) return ({ value }) => sensor.runCommand(action.slice('set/'.length), value);
  const counter = (kind === 'doorways' || kind === 'rooms') && counting[kind].find((each) => each.slug === slug);
  const commands = sensor ? sensorCommands(sensor) : counter ? counterCommands(counting, counter) : {};
  return Object.hasOwn(commands, action) ? commands[action] : undefined;
}

export function findCommand(bridge: Bridge, path: string): Command {
  const command = commandAt(bridge, path);
  if (command) return command;
  throw new HttpError(404, `there is no command at ${quote(path)}`, {}, 'that is no longer there');
}
