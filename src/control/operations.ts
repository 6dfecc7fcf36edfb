import { isCalibration } from '../calibration/calibration.ts';
import { STEP_NAMES } from '../calibration/steps.ts';
import { choice } from '../config/formats.ts';
import { parseField } from '../config/section.ts';
import { SENSOR } from '../config/sensor-schema.ts';
import type { Bridge } from '../daemon/bridge.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import type { Clock } from '../time/clock.ts';
import type { Call, Operation, Operations, Owner } from './protocol.ts';

type Handlers = {
  [K in Operation]: (args: Operations[K]['args'], call: Call<K>) => Promise<Operations[K]['result']>;
};

/** Waits for a sensor that is still starting, and throws if it is offline. */
async function onlineSensor(bridge: Bridge, name: string): Promise<Sensor> {
  const sensor = bridge.find(String(name));
  const names = bridge.sensors.map((each) => each.name);
  if (!sensor) throw new Error(`no sensor is called ${quote(name)}. ${suggest(String(name), names)}`);
  while (!sensor.health.online && !sensor.health.fault) {
    await new Promise<void>((resolve) => sensor.once('status', resolve));
  }
  sensor.requireUid();
  return sensor;
}

/** Goes on through restarts of ranging, and ends when the readings stop. */
function record(sensor: Sensor, { onUpdate, signal }: Call<'record'>): Promise<never> {
  if (!sensor.config.ranging) throw new Error(`${sensor.name} has ranging switched off`);
  if (sensor.calibrator.running) throw new Error(`${sensor.name} is being calibrated`);
  signal?.throwIfAborted();
  return new Promise((_, reject) => {
    const unfollow = sensor.recorder.follow((line) => onUpdate?.(line));
    const onStatus = (): void => {
      if (!sensor.reading) end(new Error(sensor.health.fault ?? 'ranging was stopped'));
    };
    const onAbort = (): void => end(signal?.reason as Error);
    function end(reason: Error): void {
      unfollow();
      sensor.off('status', onStatus);
      signal?.removeEventListener('abort', onAbort);
      reject(reason);
    }
    sensor.on('status', onStatus);
    signal?.addEventListener('abort', onAbort);
  });
}

/** Carries out operations on a bridge of this process. Arguments may come from a socket, so they are checked. */
export function ownerOf(bridge: Bridge, _clock: Clock): Owner {
  const handlers: Handlers = {
    status: () =>
      Promise.resolve({
        alive: bridge.alive,
        sensors: bridge.sensors.map(({ name, health, polled, config, reading, window }) => ({
          name,
          online: health.online,
          fault: health.fault,
          deadInterrupt: polled && config.interrupt_pin !== null,
          windowKcps: reading && window.kcps,
        })),
      }),
    async info({ sensor: name }) {
      const sensor = await onlineSensor(bridge, name);
      const uid = sensor.requireUid();
      return {
        name: sensor.name,
        uid,
        factoryOffsetMm: sensor.device?.part.trims.offsetMm ?? 0,
        calibration: sensor.calibrator.storedFor(uid),
        calibrationDistanceMm: sensor.config.calibration_distance_mm,
      };
    },
    async calibrate({ sensor, step, distanceMm }, { onUpdate = () => undefined, signal }) {
      const checkedStep = parseField({ format: choice(STEP_NAMES) }, step);
      const statedMm = distanceMm === undefined ? undefined : parseField(SENSOR.calibration_distance_mm, distanceMm);
      const { calibrator } = await onlineSensor(bridge, sensor);
      calibrator.on('progress', onUpdate);
      return calibrator.run(checkedStep, statedMm, signal).finally(() => calibrator.off('progress', onUpdate));
    },
    async replace({ sensor, calibration }) {
      if (calibration !== undefined && !isCalibration(calibration)) throw new Error('that is not a calibration');
      return (await onlineSensor(bridge, sensor)).calibrator.replace(calibration);
    },
    record: async ({ sensor }, call) => record(await onlineSensor(bridge, sensor), call),
  };
  return async (operation, args, call = {}) => {
    if (!Object.hasOwn(handlers, operation)) throw new Error('the running daemon is of another version. Restart it');
    return handlers[operation](args, call);
  };
}
