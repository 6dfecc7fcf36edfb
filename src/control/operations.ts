import { isCalibration } from '../calibration/calibration.ts';
import { STEP_NAMES } from '../calibration/steps.ts';
import { choice } from '../config/formats.ts';
import type { Config } from '../config/schema.ts';
import { parseField } from '../config/section.ts';
import { SENSOR } from '../config/sensor-schema.ts';
import { bridgeIdOf, type Bridge } from '../daemon/bridge.ts';
import type { Sensor } from '../daemon/sensor.ts';
import { objectsJson, stateJson } from '../mqtt/payloads.ts';
import type { State } from '../storage/state.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { slugOf } from '../text/slug.ts';
import { VERSION } from '../text/version.ts';
import type { Clock } from '../time/clock.ts';
import type { Call, Operation, Operations, Owner, Readings, SavedState } from './protocol.ts';

type Handlers = {
  [K in Operation]: (
    args: Operations[K]['args'],
    call: Call<K>,
  ) => Promise<Operations[K]['result']> | Operations[K]['result'];
};

/** What a daemon has beside its bridge. */
export interface Host {
  broker: { readonly connected: boolean };
  recentLog(): string[];
  pause(call: Call<'pause'>): void;
}

/** For a command that has borrowed the sensors. */
const VISITOR: Host = {
  broker: { connected: false },
  recentLog: () => [],
  pause() {
    throw new Error('Another command is using the sensors. Try again when it has ended');
  },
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

function readingsOf(bridge: Bridge, { broker }: Host): Readings {
  return {
    version: VERSION,
    bridge_id: bridge.id,
    broker_connected: broker.connected,
    sensors: bridge.sensors.map((sensor) => {
      const objects = sensor.reading ? objectsJson(sensor.reading, false) : [];
      const { frame_rate_hz, ...state } = stateJson(sensor, objects, undefined);
      return { name: sensor.name, use: sensor.config.use, online: sensor.health.online, ...state };
    }),
    doorways: bridge.doorways.map(({ name, counts }) => ({ name, ...counts })),
    rooms: bridge.rooms.map(({ name, counts }) => ({ name, ...counts })),
  };
}

export const savedState = (config: Config, state: State): SavedState => ({
  bridgeId: bridgeIdOf(config, state),
  files: state.files.map(({ name, text, fault }) => ({ name, text, fault })),
});

/** Carries out operations on a bridge of this process. Arguments may come from a socket, so they are checked. */
export function ownerOf(bridge: Bridge, clock: Clock, host = VISITOR): Owner {
  const handlers: Handlers = {
    status: () => ({
      alive: bridge.alive,
      sensors: bridge.sensors.map(({ name, health, polled, config, reading, window, device }) => ({
        name,
        online: health.online,
        fault: health.fault,
        deadInterrupt: polled && config.interrupt_pin !== null,
        windowKcps: reading && window.kcps,
        modelId: device?.part.model.id,
      })),
    }),
    readings: () => readingsOf(bridge, host),
    log: () => host.recentLog(),
    clips: () =>
      bridge.sensors.flatMap(({ name, changes }) =>
        changes.map(({ id, ms, present }) => {
          const time = new Date(Date.now() - clock.now() + ms).toISOString().replace(/[-:]|\.\d+/g, '');
          return { sensor: name, id, file: `${slugOf(name)}-${time}-${id}-${present ? 'on' : 'off'}.jsonl` };
        }),
      ),
    clip: ({ sensor, id }) => bridge.find(String(sensor))?.recorder.clip(id) ?? null,
    state() {
      bridge.saveState();
      return savedState(bridge.config, bridge.state);
    },
    pause: (_, call) => new Promise(() => host.pause(call)),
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
