import { STEP_NAMES } from '../calibration/steps.ts';
import { choice, Refusal } from '../config/formats.ts';
import { parseField } from '../config/section.ts';
import { markLevel } from '../level/level.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { sameName, slugOf } from '../text/slug.ts';

export const MAX_COMMAND_BYTES = 1024;
export const COMMANDS_PER_SECOND = 20;
export const COMMAND_BURST = 200;

/** A payload is plain text, or JSON if it looks like it. */
export function commandValue(payload: Buffer): unknown {
  if (payload.length > MAX_COMMAND_BYTES) {
    throw new Refusal(`the command has ${payload.length} bytes, and the limit is ${MAX_COMMAND_BYTES}`);
  }
  const text = payload.toString().trim();
  try {
    return /^["{[]/.test(text) ? JSON.parse(text) : text;
  } catch {
    throw new Refusal('the command is not valid JSON');
  }
}

/** `zones/door/max_mm` is for the zone that is called Door. */
function withZoneAsSpelt({ config }: Sensor, path: string): string {
  return path.replace(/^zones\/([^/]+)/, (typed, name: string) => {
    const zone = config.zones.find((each) => sameName(each.name, name));
    return zone ? `zones/${slugOf(zone.name)}` : typed;
  });
}

/** Carries out what follows `<sensor>/set/`, or throws a Refusal. */
export function runSensorCommand(sensor: Sensor, path: string, value: unknown): void {
  if (path === 'relearn_background') return sensor.detector.relearn();
  if (path === 'level_is') return markLevel(sensor, value);
  if (path !== 'calibrate') return sensor.set(withZoneAsSpelt(sensor, path), value);
  const step = parseField({ format: choice([...STEP_NAMES, 'reset']) }, value);
  if (sensor.calibrator.running) throw new Refusal('a calibration of this sensor is running');
  void (step === 'reset' ? sensor.calibrator.replace(undefined) : sensor.calibrator.run(step));
}
