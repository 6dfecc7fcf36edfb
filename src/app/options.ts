import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { loadConfig } from '../config/load.ts';
import { OPTIONS, type Config } from '../config/schema.ts';
import { ConfigError } from '../config/section.ts';
import { storeChanges } from '../config/stored-settings.ts';
import { readTextFile } from '../config/text-file.ts';
import { withUse } from '../config/uses.ts';
import { State } from '../storage/state.ts';
import { isMapping } from '../text/mapping.ts';

/** The port is the manifest's `ingress_port`, and the proxy is the Supervisor's address in its own network. */
export const INGRESS = { 'web.host': '0.0.0.0', 'web.port': '8353', 'web.proxy': '172.30.32.2' };
/** The container's host name is a hash and the slug. */
const BRIDGE_ID = 'home-assistant';
const OPTIONS_FILE = 'options.json';

export interface AppPlaces {
  /** The folder that backups hold, where the Supervisor also leaves the options. */
  data: string;
  /** The user's own configuration, if there is such a file. */
  file: string;
}

function readOptions(path: string): Record<string, unknown> {
  try {
    const options: unknown = existsSync(path) ? JSON.parse(readTextFile(path)) : {};
    if (isMapping(options)) return options;
  } catch {
    // The parser's message could quote a password.
  }
  throw new ConfigError([`${path} holds no JSON object. Save the app's options again`]);
}

/** The app's options over its file. An option is named as its key is, with _ for the dot. */
export function appConfig({ data, file }: AppPlaces, flags: Record<string, string>): Config {
  const { sensors = [], ...options } = readOptions(join(data, OPTIONS_FILE));
  const hasFile = existsSync(file);
  if (hasFile && Array.isArray(sensors) && sensors.length > 0) {
    throw new ConfigError([`${file} is in use, so the sensors belong there. Move them out of the app's options`]);
  }
  const given = OPTIONS.flatMap(({ key }): [string, string][] => {
    const value = options[key.replace('.', '_')];
    return typeof value === 'string' && value !== '' ? [[key, value]] : [];
  });
  const config = loadConfig({
    ...(hasFile ? { file } : { preset: { sensors } }),
    env: process.env,
    flags: { ...Object.fromEntries(given), ...INGRESS, state_dir: data, ...flags },
  });
  // Home Assistant has checked the viewer's login.
  return { ...config, bridge_id: config.bridge_id ?? BRIDGE_ID, web: { ...config.web, token: null } };
}

/**
 * Makes the one sensor of a new installation that lists none a presence sensor, as if chosen in the live view. A default
 * in the manifest would also reach installations that have run, and take entities from them.
 */
export async function giveFirstUse(
  { data, file }: AppPlaces,
  config: Config,
  warn: (message: string) => void,
): Promise<void> {
  const { sensors = [] } = readOptions(join(data, OPTIONS_FILE));
  const hasRun = existsSync(data) && readdirSync(data).some((name) => name !== OPTIONS_FILE);
  if (hasRun || existsSync(file) || !isDeepStrictEqual(sensors, [])) return;
  const state = new State(data, warn);
  storeChanges(state.settings, config.sensors[0], withUse(config.sensors[0], 'presence'));
  await state.flush();
}
