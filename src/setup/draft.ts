import { chmodSync, chownSync, existsSync, mkdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { isCollection, isNode, isScalar, isSeq, parseDocument, Scalar, type Document } from 'yaml';
import { DEFAULT_BRIDGE_ID, loadConfig } from '../config/load.ts';
import { mendConfigText } from '../config/mend.ts';
import { OPTIONS, type Config } from '../config/schema.ts';
import type { Path } from '../config/section.ts';
import { readTextFile } from '../config/text-file.ts';
import { writeAtomically } from '../storage/atomic-write.ts';
import { State } from '../storage/state.ts';

const SAMPLE = new URL('../../config/one-sensor.yaml', import.meta.url);

const TEMPLATE = `# Written by "tof2mqtt setup", which keeps your changes when you run it again.
# After an edit: sudo systemctl restart tof2mqtt
# "tof2mqtt config" checks this file, and shows every key with its value.

# Every entity's id is made from this. Keep it, and a new card or a new Pi has the same entities.
bridge_id:

mqtt:

# Pins go by their BCM numbers. Zones, tanks, doorways and rooms can be made in the live view.
sensors:
`;

/** As `install-service` left it, with a made-up login. Version 0.1's had no `use`. */
function isSample(text: string): boolean {
  const sample = existsSync(SAMPLE) ? readFileSync(SAMPLE, 'utf8') : '';
  return text === sample || text === sample.replace(/^ +use:.*\n/m, '');
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** A configuration file that is being edited, with its comments. Nothing reaches the disk before `save`. */
export class Draft {
  /** The names of the sensors that the file had. */
  readonly listedBefore: readonly string[];
  private readonly original: string;
  private readonly json: boolean;
  private readonly document: Document;
  private edited = false;

  /** Throws a ConfigError for a file that the daemon would refuse. */
  constructor(readonly file: string) {
    const exists = existsSync(file);
    if (exists) loadConfig({ file });
    const text = exists ? readTextFile(file) : '';
    this.original = text.trim() === '' || isSample(text) ? TEMPLATE : text;
    this.json = isJson(this.original);
    // The failsafe schema keeps every value as it was typed, such as a password of 007.
    this.document = parseDocument(mendConfigText(this.original), {
      schema: this.json ? 'json' : 'failsafe',
      merge: true,
    });
    this.listedBefore = this.sensorCount > 0 ? this.config().sensors.map(({ name }) => name) : [];
  }

  get text(): string {
    if (!this.edited) return this.original;
    return this.json ? `${JSON.stringify(this.document, null, 2)}\n` : this.document.toString({ lineWidth: 0 });
  }

  /** As the daemon would read it, with `flags` laid over it. */
  config(flags: Record<string, string> = {}): Config {
    return loadConfig({ file: this.file, text: this.text, flags });
  }

  /** What the daemon has stored. It is never written. */
  state(): State {
    return new State(this.config().state_dir, () => undefined, { readOnly: true });
  }

  has(path: Path): boolean {
    const node = this.document.getIn(path, true);
    return isScalar(node) ? node.value !== '' && node.value !== null : isNode(node);
  }

  /** How many sensors the file lists. */
  get sensorCount(): number {
    const sensors = this.document.get('sensors');
    return isSeq(sensors) ? sensors.items.length : 0;
  }

  /** Null takes the key out. */
  set(path: Path, value: string | number | boolean | null): void {
    const { document } = this;
    const old = document.getIn(path, true);
    if (value === null) {
      if (old !== undefined && document.deleteIn(path)) this.edited = true;
      return;
    }
    if (isScalar(old) && String(old.value) === String(value)) return;
    this.makeParents(path);
    const node = new Scalar(this.json ? value : String(value));
    // Bare, the daemon would read these as no value, or mend their odd spaces.
    if (/^(~|null)$|[^\S ]|\p{Cf}/iu.test(String(value))) node.type = Scalar.QUOTE_SINGLE;
    if (isNode(old)) node.comment = old.comment;
    document.setIn(path, node);
    this.edited = true;
  }

  /** The key goes with its last item. */
  removeItem(path: Path, index: number): void {
    const list = this.document.getIn(path, true);
    this.set(isSeq(list) && list.items.length > 1 ? [...path, index] : path, null);
  }

  /** A new file is closed to others, as it may hold a password. An old one keeps its owner and mode. */
  async save(): Promise<boolean> {
    if (!this.edited) return false;
    const old = statSync(this.file, { throwIfNoEntry: false });
    const path = old ? realpathSync(this.file) : this.file;
    mkdirSync(dirname(path), { recursive: true });
    const mask = process.umask(0o077);
    await writeAtomically(path, this.text).finally(() => process.umask(mask));
    if (old) chmodSync(path, old.mode);
    if (old && process.getuid?.() === 0) chownSync(path, old.uid, old.gid);
    return true;
  }

  /** A key with nothing after it holds an empty scalar, into which yaml sets nothing. */
  private makeParents(path: Path): void {
    for (const [depth, step] of path.entries()) {
      const parent = path.slice(0, depth);
      const old = this.document.getIn(parent, true);
      if (isCollection(old)) continue;
      const node = this.document.createNode(typeof step === 'number' ? [] : {});
      if (isNode(old)) node.commentBefore = old.comment ?? old.commentBefore;
      this.document.setIn(parent, node);
    }
  }
}

export function setPassword(draft: Draft, password: string | null): void {
  draft.set(['mqtt', 'password_file'], null);
  draft.set(['mqtt', 'password'], password);
}

/** A login in the URL goes to the keys of its own, which would otherwise win over it. */
export function setUrl(draft: Draft, href: string): void {
  const url = new URL(href);
  const { username, password } = url;
  url.username = url.password = '';
  draft.set(['mqtt', 'url'], url.href);
  if (username) draft.set(['mqtt', 'username'], unescape(username));
  if (password) setPassword(draft, unescape(password));
}

/** Enters the keys that came as flags or in the environment, of which the service would know nothing. */
export function enterGivenKeys(draft: Draft, flags: Record<string, string>, env: NodeJS.ProcessEnv): void {
  // A fault is found here, where its message can still name the flag.
  loadConfig({ file: draft.file, text: draft.text, flags, env });
  if (env[DEFAULT_BRIDGE_ID] && !draft.has(['bridge_id'])) draft.set(['bridge_id'], env[DEFAULT_BRIDGE_ID]);
  for (const { key, env: variable, field } of OPTIONS) {
    const typed = flags[key] || env[variable];
    if (!typed) continue;
    const value = field.format.parse(typed) as string | number | boolean;
    if (key === 'mqtt.url') setUrl(draft, String(value));
    else if (key === 'mqtt.password') setPassword(draft, typed);
    else draft.set(key.split('.'), /_(file|dir)$/.test(key) && !typed.startsWith('~') ? resolve(typed) : value);
    if (key === 'mqtt.password_file') draft.set(['mqtt', 'password'], null);
  }
}
