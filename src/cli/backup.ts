import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { packBackup, travels, unpackBackup, type Backup } from '../archive/backup.ts';
import { Replacement } from '../archive/replacement.ts';
import { readArchive, requireFreePath, STREAM, writeArchive } from '../archive/tarball.ts';
import { loadConfig, type ConfigSources } from '../config/load.ts';
import { SYSTEM_CONFIG_FILE, type Config } from '../config/schema.ts';
import { savedState } from '../control/operations.ts';
import type { Owner } from '../control/protocol.ts';
import { ANSWER_LIMIT_MS, ask, findDaemon } from '../control/socket.ts';
import { bridgeIdOf } from '../daemon/bridge.ts';
import { State } from '../storage/state.ts';
import { messageOf, quote } from '../text/quote.ts';
import { sleep, systemClock as clock } from '../time/clock.ts';
import { afterWaking } from '../time/waking.ts';
import { Exit, stopSignal, UsageError } from './exit.ts';
import { openToService } from './install-service.ts';

const CREDENTIAL = '/etc/credstore/tof2mqtt.mqtt_password';
/** Loading the configuration and opening the control socket, on the slowest Pi. */
const RESTART_LIMIT_MS = 20_000;

export interface RestoreOptions {
  yes?: boolean;
  stateOnly?: boolean;
}

const openState = (folder: string): State => new State(folder, () => undefined, { readOnly: true });

/** A running daemon gives its state from memory, so that nothing which it has yet to write is missed. */
export async function backup(sources: ConfigSources, file: string, { force = false }): Promise<number> {
  const config = loadConfig(sources);
  requireFreePath(file, force);
  const daemon = await findDaemon(config.state_dir);
  if (!daemon && !sources.file && !existsSync(config.state_dir)) {
    throw new Error(`There is nothing to back up: no ${SYSTEM_CONFIG_FILE}, and no ${config.state_dir}`);
  }
  const { bridgeId, files } = daemon ? await ask(daemon, 'state', {}) : savedState(config, openState(config.state_dir));
  const fault = files.filter(travels).find((each) => each.fault)?.fault;
  if (fault)
    throw new Error(
      `Nothing was saved. ${fault.includes('(EACCES)') ? `${config.state_dir} is closed to this user. Use sudo` : fault}`,
    );

  const { password_file, ca_file, cert_file, key_file } = config.mqtt;
  const named = [password_file, ca_file, cert_file, key_file].filter((path) => path !== null);
  const beside = named.filter((path) => sources.file && dirname(path) === dirname(resolve(sources.file)));
  const bytes = await packBackup({
    bridgeId,
    madeAt: new Date().toISOString(),
    config: sources.file ? readFileSync(sources.file) : undefined,
    beside: new Map(beside.map((path) => [basename(path), readFileSync(path)])),
    state: new Map(files.filter(travels).map(({ name, text }) => [name, Buffer.from(text)])),
  });
  writeArchive(file, bytes);

  const say = file === STREAM ? console.error : console.log;
  say(`Saved the ${sources.file ? 'configuration and the ' : ''}state of ${bridgeId} to ${file}.`);
  if (sources.file) say('It holds any password that the configuration holds, so keep it private.');
  const elsewhere = [...named.filter((path) => !beside.includes(path)), ...[CREDENTIAL].filter(existsSync)];
  for (const path of elsewhere) say(`${path} is not in it. Copy that file too.`);
  return Exit.Ok;
}

async function readBackup(file: string): Promise<Backup> {
  try {
    return await unpackBackup(await readArchive(file));
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const why = code === 'ENOENT' ? 'does not exist' : code ? `cannot be read (${code})` : messageOf(cause);
    throw new Error(`${file} ${why}`, { cause });
  }
}

async function requireConsent({ bridgeId, madeAt, beside }: Backup, configFile?: string): Promise<void> {
  const configFiles = configFile
    ? [configFile, ...[...beside.keys()].map((name) => join(dirname(configFile), name))]
    : [];
  console.log(`This is a backup of ${bridgeId}, made at ${madeAt}. It replaces:`);
  for (const what of [...configFiles, 'the settings, zones, calibration, backgrounds and counts'])
    console.log(`  ${what}`);
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await new Promise<string>((done) => {
    terminal.on('close', () => done('')).question('Restore it? [y/N] ', done);
  });
  terminal.close();
  if (!process.stdin.isTTY) console.log();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error('It was not confirmed, and --yes was not given');
}

/** A file keeps its owner and mode. A new one gets those of the configuration, which holds a password. */
function putConfig(replacement: Replacement, file: string, { config, beside }: Backup): void {
  const isNew = !existsSync(file);
  replacement.put(file, config, isNew ? { mode: 0o600 } : statSync(file));
  if (isNew && file === SYSTEM_CONFIG_FILE) openToService(file);
  for (const [name, content] of beside) {
    const path = join(dirname(file), name);
    replacement.put(path, content, statSync(existsSync(path) ? path : file));
  }
}

function putState(replacement: Replacement, folder: string, { state, bridgeId }: Backup): void {
  const { uid, gid } = statSync(folder, { throwIfNoEntry: false }) ?? {};
  const access = { mode: 0o640, uid, gid };
  const { files, identity } = openState(folder);
  for (const { name, path } of files.filter(travels)) replacement.put(path, state.get(name), access);
  // The id may have come from a variable, or from a configuration that is not restored.
  identity.set('bridge_id', bridgeId);
  identity.set('provisional', undefined);
  replacement.put(identity.path, identity.text, access);
}

/** Resolves once the daemon has let go of its files. It starts again when `resume` aborts, or this process ends. */
function pause(daemon: Owner, resume: AbortSignal): Promise<unknown> {
  return new Promise((onUpdate, reject) => {
    daemon('pause', {}, { onUpdate, signal: resume }).catch(reject);
    afterWaking(clock, ANSWER_LIMIT_MS, () =>
      reject(new Error('The daemon does not answer. Stop it, and restore again')),
    );
  });
}

/** A damaged configuration may be the very reason for a restore. */
function stateDirNow(sources: ConfigSources): string[] {
  try {
    return [loadConfig(sources).state_dir];
  } catch {
    return [];
  }
}

/** Replaces every file, or none. Gives the configuration that is then in effect, and whether a daemon was running. */
async function replaceFiles(
  saved: Backup,
  sources: ConfigSources,
  configFile: string | undefined,
): Promise<{ config: Config; wasRunning: boolean }> {
  const [replacement, resume, stop] = [new Replacement(), new AbortController(), stopSignal()];
  const before = stateDirNow(sources);
  try {
    if (configFile) putConfig(replacement, configFile, saved);
    const config = loadConfig({ ...sources, file: configFile ?? sources.file });
    let wasRunning = false;
    for (const folder of new Set([...before, config.state_dir])) {
      const daemon = await findDaemon(folder);
      if (daemon) await pause(daemon, resume.signal);
      wasRunning ||= daemon !== undefined;
    }
    putState(replacement, config.state_dir, saved);
    stop.throwIfAborted();
    replacement.keep();
    return { config, wasRunning };
  } finally {
    replacement.undo();
    resume.abort();
  }
}

async function comesBack(stateDir: string): Promise<boolean> {
  for (const deadline = clock.now() + RESTART_LIMIT_MS; clock.now() < deadline; await sleep(clock, 100)) {
    if (await findDaemon(stateDir)) return true;
  }
  return false;
}

export async function restore(
  sources: ConfigSources,
  file: string,
  { yes, stateOnly }: RestoreOptions,
): Promise<number> {
  if (file === STREAM && !yes) throw new UsageError('A backup on standard input needs --yes.');
  let saved, configFile, restored;
  try {
    saved = await readBackup(file);
    configFile = saved.config && !stateOnly ? resolve(sources.file ?? SYSTEM_CONFIG_FILE) : undefined;
    if (!yes) await requireConsent(saved, configFile);
    restored = await replaceFiles(saved, sources, configFile);
  } catch (error) {
    // Its class gives the exit code.
    if (error instanceof Error) error.message += `${error.message.includes('\n') ? '\n' : '. '}Nothing was changed.`;
    throw error;
  }

  const { config, wasRunning } = restored;
  console.log(`Restored ${configFile ? `${configFile} and ` : ''}the state in ${config.state_dir}.`);
  const id = bridgeIdOf(config, openState(config.state_dir));
  if (id !== saved.bridgeId) {
    console.error(
      `The bridge_id here is ${quote(id)}. For the same entities as before, set it to ${quote(saved.bridgeId)}.`,
    );
  }
  if (!wasRunning)
    console.log('Start the service with "sudo systemctl start tof2mqtt". On a new card, run "sudo tof2mqtt setup".');
  else if (await comesBack(config.state_dir)) console.log('The daemon has started again with them.');
  else throw new Error('The daemon has not started again. Restart it, and see "journalctl -u tof2mqtt"');
  return Exit.Ok;
}
