import { masked } from '../config/credentials.ts';
import type { Config } from '../config/schema.ts';
import { stillObjectsOf } from '../config/sensor-schema.ts';
import { bridgeIdOf } from '../daemon/bridge.ts';
import { State } from '../daemon/state.ts';
import { withStoredSettings } from '../daemon/stored-settings.ts';
import { Exit } from './exit.ts';

/** Prints what is in effect, the stored changes included, and writes nothing. */
export function printConfig(config: Config): number {
  const state = new State(config.state_dir, (message) => console.error(message), { readOnly: true });
  const sensors = config.sensors
    .map((sensor) => withStoredSettings(state.settings, sensor))
    .map((sensor) => ({ ...sensor, still_objects: stillObjectsOf(sensor) }));
  console.log(JSON.stringify(masked({ ...config, bridge_id: bridgeIdOf(config, state), sensors }), null, 2));
  return Exit.Ok;
}
