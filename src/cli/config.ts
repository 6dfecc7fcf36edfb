import { masked } from '../config/credentials.ts';
import type { Config } from '../config/schema.ts';
import { withStoredSettings } from '../config/stored-settings.ts';
import { bridgeIdOf } from '../daemon/bridge.ts';
import { State } from '../storage/state.ts';
import { Exit } from './exit.ts';

/** What is in effect, the stored changes included, with secrets masked. It writes nothing. */
export function configInEffect(config: Config, warn: (message: string) => void): Config {
  const state = new State(config.state_dir, warn, { readOnly: true });
  const sensors = config.sensors.map((sensor) => withStoredSettings(state.settings, sensor));
  return masked({ ...config, bridge_id: bridgeIdOf(config, state), sensors });
}

export function printConfig(config: Config): number {
  console.log(JSON.stringify(configInEffect(config, console.error), null, 2));
  return Exit.Ok;
}
