import { STEP_NAMES } from '../calibration/steps.ts';
import { choice, Refusal, type Format } from '../config/formats.ts';
import { parseNamed } from '../config/section.ts';
import { SENSOR } from '../config/sensor-schema.ts';
import type { Bridge } from '../daemon/bridge.ts';
import { COUNT_FORMAT } from '../counting/counters.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { quote } from '../text/quote.ts';
import { HttpError } from './http.ts';

type Body = Record<string, unknown>;

/** Throws a Refusal, and then changes nothing. */
type Command = (body: Body) => void;

const read = <T>(body: Body, key: string, format: Format<T & {}>): T => parseNamed<T>(key, { format }, body[key]);

/** Only starts it. Progress and the result come with the snapshots, so a viewer that reloads misses nothing. */
function calibrate({ calibrator }: Sensor, body: Body): void {
  const step = read(body, 'step', choice(STEP_NAMES));
  const statedMm = 'distance_mm' in body ? read(body, 'distance_mm', SENSOR.calibration_distance_mm.format) : undefined;
  if (calibrator.running) throw new Refusal('a calibration of this sensor is running');
  void calibrator.run(step, statedMm);
}

export function findCommand({ sensors, doorways, rooms }: Bridge, path: string): Command {
  const [, kind, slug, action] = /^\/api\/(sensors|doorways|rooms)\/([^/]+)\/(.+)$/.exec(path) ?? [];
  const sensor = kind === 'sensors' && sensors.find((each) => each.slug === slug);
  const counter = kind !== 'sensors' && (kind === 'rooms' ? rooms : doorways).find((each) => each.slug === slug);
  if (sensor && action.startsWith('set/')) return ({ value }) => sensor.set(action.slice('set/'.length), value);
  if (sensor && action === 'relearn_background') return () => sensor.detector.relearn();
  if (sensor && action === 'calibrate') return (body) => calibrate(sensor, body);
  if (counter && action === 'set/count') return (body) => counter.correct(read(body, 'value', COUNT_FORMAT));
  throw new HttpError(404, `there is no command at ${quote(path)}`);
}
