import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { machine, release, totalmem } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { pack, requireFreePath, STREAM, writeArchive, type Files } from '../archive/tarball.ts';
import type { Config } from '../config/schema.ts';
import type { Owner } from '../control/protocol.ts';
import { ask, findDaemon } from '../control/socket.ts';
import { checkup, type CheckupOptions } from '../doctor/checkup.ts';
import { CLIPS_FOLDER } from '../storage/clips.ts';
import { messageOf } from '../text/quote.ts';
import { configInEffect } from './config.ts';
import { checkCopy, describeCopy } from './copy.ts';
import { Exit } from './exit.ts';
import { RECENT_LINES } from './logger.ts';

const FOLDER = 'tof2mqtt-report';
const PRIVACY =
  "Passwords and tokens are masked. Names, the broker's address and its user name are not,\n" +
  'and the log and the clips show when someone was there.';

/** A file, or a folder of clips. If it cannot be read, the report says why and goes on. */
type Part = [name: string, about: string, read: () => Promise<string | Files> | string];

export interface Report {
  bytes: Buffer;
  /** What is in it, as its README says. */
  contents: string;
}

const json = (value: unknown): string => JSON.stringify(value, null, 2);

async function versions(): Promise<string> {
  const text = (path: string): Promise<string> => readFile(path, 'utf8').catch(() => '');
  return [
    describeCopy(),
    `System: ${/^PRETTY_NAME="?([^"\n]*)/m.exec(await text('/etc/os-release'))?.[1] ?? 'unknown'}`,
    `Kernel: ${release()} on ${machine()}, with ${Math.round(totalmem() / 2 ** 20)} MB`,
    `Board: ${(await text('/proc/device-tree/model')).replace('\0', '') || 'unknown'}`,
  ].join('\n');
}

async function journal(): Promise<string> {
  const args = ['--unit=tof2mqtt', `--lines=${RECENT_LINES}`, '--output=short-iso', '--quiet', '--no-pager'];
  const { stdout } = await promisify(execFile)('journalctl', args, { timeout: 20_000 }).catch(() => ({ stdout: '' }));
  if (!stdout) throw new Error('the journal has no lines of the service that this user can read');
  return stdout.trimEnd();
}

/** One at a time, so that the daemon goes on ranging between them. */
async function recentClips(daemon: Owner): Promise<Files> {
  const files: Files = new Map();
  for (const { file, ...clip } of await ask(daemon, 'clips', {})) {
    const text = await ask(daemon, 'clip', clip);
    if (text !== null) files.set(file, text);
    // Inside the daemon the answer comes with no turn of the event loop.
    await nextTurn();
  }
  return files;
}

async function labelledClips(folder: string): Promise<Files> {
  const files: Files = new Map();
  for (const entry of existsSync(folder) ? await readdir(folder, { withFileTypes: true }) : []) {
    if (entry.isFile() && entry.name.endsWith('.jsonl'))
      files.set(entry.name, await readFile(join(folder, entry.name)));
  }
  return files;
}

function partsOf(config: Config, options: CheckupOptions): Part[] {
  const daemon = async (): Promise<Owner> =>
    options.daemon ?? (await findDaemon(config.state_dir)) ?? Promise.reject(new Error('no daemon is running'));
  return [
    ['config.json', 'the configuration in effect', () => json(configInEffect(config, () => undefined))],
    ['status.json', 'the readings', async () => json(await ask(await daemon(), 'readings', {}))],
    ['log.txt', "the daemon's recent log", async () => (await ask(await daemon(), 'log', {})).join('\n')],
    ['clips/recent/', 'raw frames around the latest changes of presence', async () => recentClips(await daemon())],
    ['clips/labelled/', 'raw frames that you corrected', () => labelledClips(join(config.state_dir, CLIPS_FOLDER))],
    ['doctor.txt', 'what doctor finds', async () => (await checkup(config, options)).text.trimEnd()],
  ];
}

/** No log holds a secret, so none is searched for one: a masked "tof2****" would give the password "mqtt" away. */
async function gather(parts: Part[]): Promise<Report> {
  const all: Part[] = [
    ['versions.txt', 'the versions of tof2mqtt, Node and the system', versions],
    ...parts,
    ['journal.txt', "the service's log, across restarts", journal],
  ];
  const files: Files = new Map();
  const lines: string[] = [];
  for (const [name, about, read] of all) {
    let note = about;
    try {
      const content = await read();
      if (typeof content === 'string') files.set(`${FOLDER}/${name}`, `${content}\n`);
      else {
        for (const [file, clip] of content) files.set(`${FOLDER}/${name}${file}`, clip);
        note += ` (${content.size || 'none'})`;
      }
    } catch (error) {
      note = `left out: ${messageOf(error)}`;
    }
    lines.push(`  ${name.padEnd(17)}${note}`);
  }
  const contents = `${lines.join('\n')}\n${PRIVACY}`;
  files.set(`${FOLDER}/README.txt`, `A report of tof2mqtt, made at ${new Date().toISOString()}.\n${contents}\n`);
  return { bytes: await pack(files), contents };
}

export const makeReport = (config: Config, options: CheckupOptions): Promise<Report> =>
  gather(partsOf(config, options));

/** A configuration that is refused is a common reason for a report. Its faults never quote a secret. */
export async function report(loadConfig: () => Promise<Config>, file: string, { force = false }): Promise<number> {
  requireFreePath(file, force);
  const { bytes, contents } = await loadConfig().then(
    (config) => makeReport(config, { findings: checkCopy() }),
    (error) => gather([['config.txt', 'why the configuration is refused', () => messageOf(error)]]),
  );
  writeArchive(file, bytes);
  (file === STREAM ? console.error : console.log)(`Saved a report to ${file}. It holds:\n${contents}`);
  return Exit.Ok;
}
