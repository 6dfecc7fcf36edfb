import { devNull } from 'node:os';
import { State } from '../storage/state.ts';
import { isMapping } from '../text/mapping.ts';
import { messageOf, quote } from '../text/quote.ts';
import { VERSION } from '../text/version.ts';
import { pack, unpack } from './tarball.ts';

const FORMAT = 1;
const MANIFEST = 'backup.json';
const CONFIG = 'config.yaml';
/** Neither folder has folders in it. */
const ENTRY = /^(config\.yaml|(state|beside)\/(?!\.\.?$)[^/\p{Cc}]+)$/u;

export interface Backup {
  bridgeId: string;
  madeAt: string;
  /** The configuration file, if there was one. */
  config?: Buffer;
  /** By name, the certificates and password file that lay in its folder. */
  beside: Map<string, Buffer>;
  /** By name. */
  state: Map<string, Buffer>;
}

interface Manifest {
  backup: number;
  tof2mqtt: string;
  made_at: string;
  bridge_id: string;
  files: string[];
}

/** These describe a machine, its bus and what it has left on the broker, so they stay with it. */
const LOCAL_FILES = ['bridge.json', 'addresses.json', 'announced.json'];
export const travels = ({ name }: { name: string }): boolean => !LOCAL_FILES.includes(name);

export function packBackup({ bridgeId, madeAt, config, beside, state }: Backup): Promise<Buffer> {
  const files = new Map<string, Buffer>(config && [[CONFIG, config]]);
  for (const [name, content] of beside) files.set(`beside/${name}`, content);
  for (const [name, content] of state) files.set(`state/${name}`, content);
  const manifest: Manifest = {
    backup: FORMAT,
    tof2mqtt: VERSION,
    made_at: madeAt,
    bridge_id: bridgeId,
    files: [...files.keys()],
  };
  return pack(new Map<string, Buffer | string>([[MANIFEST, `${JSON.stringify(manifest, null, 2)}\n`], ...files]));
}

function parseManifest(content: Buffer | undefined): Manifest {
  let json: unknown;
  try {
    json = JSON.parse(content?.toString() ?? '');
  } catch {
    // Judged below.
  }
  if (!isMapping(json) || typeof json.backup !== 'number') throw new Error('is not a backup of tof2mqtt');
  if (json.backup > FORMAT)
    throw new Error(`is from the newer tof2mqtt ${quote(json.tof2mqtt)}. Upgrade this one first`);
  const { bridge_id: id, made_at: madeAt, files } = json;
  const isWhole =
    typeof id === 'string' &&
    /^\P{Cc}+$/u.test(id) &&
    typeof madeAt === 'string' &&
    /^[\d:.TZ-]+$/.test(madeAt) &&
    Array.isArray(files) &&
    files.every((name) => typeof name === 'string' && ENTRY.test(name));
  if (!isWhole) throw new Error(`is damaged: its ${MANIFEST} is wrong`);
  return json as unknown as Manifest;
}

function checkState(texts: Map<string, Buffer>): void {
  const known = new State(devNull, () => undefined, { readOnly: true }).files;
  for (const [name, content] of texts) {
    const file = known.find((each) => each.name === name);
    if (!file) throw new Error(`holds ${quote(name)}, which tof2mqtt ${VERSION} does not know. Upgrade it first`);
    try {
      file.check(content.toString());
    } catch (cause) {
      throw new Error(`cannot be used: its ${name} ${messageOf(cause)}`, { cause });
    }
  }
}

/** Checks all but the configuration, which can only be judged in its place. Throws what is wrong with the file. */
export async function unpackBackup(bytes: Buffer): Promise<Backup> {
  const files = await unpack(bytes);
  const manifest = parseManifest(files.get(MANIFEST));
  const missing = manifest.files.find((name) => !files.has(name));
  if (missing) throw new Error(`is damaged: it lacks ${missing}`);
  const stray = [...files.keys()].find((name) => name !== MANIFEST && !manifest.files.includes(name));
  if (stray) throw new Error(`holds ${quote(stray)}, which is no part of a backup`);
  const within = (folder: string): Map<string, Buffer> =>
    new Map(
      [...files].flatMap(([name, content]) => (name.startsWith(folder) ? [[name.slice(folder.length), content]] : [])),
    );
  const state = within('state/');
  if (state.size === 0) throw new Error('is damaged: it holds no state');
  checkState(state);
  return {
    bridgeId: manifest.bridge_id,
    madeAt: manifest.made_at,
    config: files.get(CONFIG),
    beside: within('beside/'),
    state,
  };
}
