import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import convict from 'convict';
import { isMapping } from '../text/mapping.ts';
import { BOOT_ADDRESS } from '../vl53l3cx/registers.ts';
import { findConflicts } from './conflicts.ts';
import { credentialFaults } from './credentials.ts';
import { parseConfigText, type ConfigDocument } from './document.ts';
import { Refusal } from './formats.ts';
import { OPTIONS, SCHEMA, type Config, type Option } from './schema.ts';
import { ConfigError, pathText, readSection, type Fault, type Path } from './section.ts';
import { SENSOR } from './sensor-schema.ts';
import { readTextFile } from './text-file.ts';
import { withUseDefaults } from './uses.ts';

const SYSTEM_STATE_DIR = '/var/lib/tof2mqtt';
/** The systemd credential that is the password when the configuration gives none. */
const PASSWORD_CREDENTIAL = 'mqtt_password';
/** Unlike the other variables it yields to the file. Compose sets it from BRIDGE_ID. */
export const DEFAULT_BRIDGE_ID = 'TOF2MQTT_DEFAULT_BRIDGE_ID';

export interface ConfigSources {
  file?: string;
  /** Stands in for the file's content. */
  text?: string;
  /** Values that stand in for a file. */
  preset?: object;
  env?: NodeJS.ProcessEnv;
  /** By configuration key. */
  flags?: Record<string, string>;
}

function readDocument(file: string, text: string | undefined): ConfigDocument {
  try {
    return parseConfigText(text ?? readTextFile(file), file);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new ConfigError([`${file}${error.message.startsWith('line') ? ',' : ''} ${error.message}`]);
  }
}

/** Lays the environment, then the flags, over the file. Values stay as typed: convict's own formats coerce silently. */
function overlay(values: Record<string, unknown>, env: NodeJS.ProcessEnv, flags: Record<string, string>): void {
  convict.addFormat({ name: 'as-typed', validate: () => undefined, coerce: (value: unknown) => value });
  const idOf = ({ key }: Option): string => key.replace('.', '_');
  const schema = OPTIONS.map((option) => [idOf(option), { format: 'as-typed', default: null, env: option.env }]);
  const layers = convict(Object.fromEntries(schema) as convict.Schema<Record<string, unknown>>, { env, args: [] });
  for (const option of OPTIONS) {
    if (option.key in flags) layers.set(idOf(option), flags[option.key]);
    const value = layers.get(idOf(option));
    // Compose files set variables that were left blank to the empty string.
    if (value === null || value === '') continue;
    const [outer, inner] = option.key.split('.');
    const holder = inner ? (values[outer] ??= {}) : values;
    if (isMapping(holder)) holder[inner ?? outer] = value;
  }
}

function defaultStateDir(env: NodeJS.ProcessEnv): string {
  if (env.STATE_DIRECTORY) return env.STATE_DIRECTORY;
  if (existsSync(SYSTEM_STATE_DIR) || process.getuid?.() === 0) return SYSTEM_STATE_DIR;
  return join(env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'tof2mqtt');
}

/** The unit gives a lone newline in place of a credential that is not there. */
function isBlank(path: string): boolean {
  try {
    return readTextFile(path).trim() === '';
  } catch {
    // A file that cannot be read is reported with the other faults.
    return false;
  }
}

/** Fills in the defaults that depend on other keys, and makes paths absolute. */
function complete(config: Config, env: NodeJS.ProcessEnv, folderOf: (key: string) => string): void {
  const { mqtt, sensors } = config;
  const absolute = (key: string, path: string): string => resolve(folderOf(key), path.replace(/^~(?=\/)/, homedir()));
  config.state_dir = absolute('state_dir', config.state_dir ?? defaultStateDir(env));

  const credential = (name: string | null): string | undefined => {
    const path = name && env.CREDENTIALS_DIRECTORY && resolve(env.CREDENTIALS_DIRECTORY, name);
    return path && existsSync(path) && !isBlank(path) ? path : undefined;
  };
  if (mqtt.password === null) mqtt.password_file ??= credential(PASSWORD_CREDENTIAL) ?? null;
  for (const key of ['password_file', 'ca_file', 'cert_file', 'key_file'] as const) {
    mqtt[key] &&= credential(mqtt[key]) ?? absolute(`mqtt.${key}`, mqtt[key]);
  }

  if (sensors.length === 0) sensors.push(readSection(SENSOR, {}, [], []));
  for (const sensor of sensors) {
    const alone = sensors.every((other) => other === sensor || other.bus !== sensor.bus);
    if (alone && sensor.address === null) sensor.address = BOOT_ADDRESS;
  }
}

/** `password: #hash` is no password to YAML. It passes for a comment only if something else gives the value. */
function commentedLogins({ mqtt, web }: Config, document: ConfigDocument | undefined): Fault[] {
  const url = URL.canParse(mqtt.url) ? new URL(mqtt.url) : undefined;
  const values: [Path, unknown][] = [
    [['mqtt', 'username'], mqtt.username ?? url?.username],
    [['mqtt', 'password'], mqtt.password ?? mqtt.password_file ?? url?.password],
    [['web', 'token'], web.token],
  ];
  const message = 'starts with #, which begins a comment in YAML. Put the value in quotes, or remove the line';
  return values.flatMap(([path, value]) => (!value && document?.lostToComment(path) ? { path, message } : []));
}

/** Flags override the environment, which overrides the file. Throws a ConfigError that lists every fault. */
export function loadConfig({ file, text, preset, env = {}, flags = {} }: ConfigSources): Config {
  const document = file === undefined ? undefined : readDocument(file, text);
  const values = structuredClone(document?.value ?? preset ?? {});
  if (!isMapping(values)) throw new ConfigError([`${file} must hold keys, such as "mqtt:" and "sensors:"`]);
  overlay(values, env, flags);
  values.bridge_id ||= env[DEFAULT_BRIDGE_ID];
  const overriddenBy = (key: string): string | undefined => {
    const option = OPTIONS.find((option) => option.key === key);
    if (key === 'bridge_id' && values.bridge_id === env[DEFAULT_BRIDGE_ID]) return DEFAULT_BRIDGE_ID;
    return option && (flags[key] ? option.flag : env[option.env] ? option.env : undefined);
  };

  const faults: Fault[] = [];
  const config = readSection(SCHEMA, values, [], faults) as Config;
  config.sensors = config.sensors.map((sensor, index) => withUseDefaults(sensor, (values.sensors as unknown[])[index]));
  const { mqtt } = config;
  if (mqtt.password && mqtt.password_file) {
    const [password, passwordFile] = [overriddenBy('mqtt.password'), overriddenBy('mqtt.password_file')];
    if (password && !passwordFile) mqtt.password_file = null;
    else if (passwordFile && !password) mqtt.password = null;
    else faults.push({ path: ['mqtt', 'password_file'], message: 'cannot go with password. Keep one' });
  }
  complete(config, env, (key) => (file === undefined || overriddenBy(key) ? '.' : dirname(file)));
  faults.push(...commentedLogins(config, document), ...credentialFaults(mqtt));
  faults.push(...findConflicts(config));
  if (faults.length === 0) return config;

  const located = faults.map(({ path, message }) => {
    const key = pathText(path);
    const line = document?.lineOf(path);
    const place = overriddenBy(key) ?? (line ? `${file}, line ${line}` : file);
    return { line: line ?? 0, text: `${place ? `${place}: ` : ''}${key} ${message}` };
  });
  throw new ConfigError(located.sort((a, b) => a.line - b.line).map(({ text }) => text));
}
