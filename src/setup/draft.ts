import { chmodSync, chownSync, existsSync, mkdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { isCollection, isNode, isScalar, isSeq, parseDocument, Scalar, type Document } from 'yaml';
import { loadConfig } from '../config/load.ts';
import { mendConfigText } from '../config/mend.ts';
import type { Config } from '../config/schema.ts';
import type { Path } from '../config/section.ts';
import { readTextFile } from '../config/text-file.ts';
import { writeAtomically } from '../storage/atomic-write.ts';

const SAMPLE = new URL('../../config/one-sensor.yaml', import.meta.url);

const TEMPLATE = `# Written by "tof2mqtt setup", which keeps your changes when you run it again.
# After an edit: sudo systemctl restart tof2mqtt
# "tof2mqtt config" checks this file, and shows every key with its value.

mqtt:

# Pins go by their BCM numbers. Each of a sensor's zones is an occupancy entity:
#     zones:
#       - { name: Door, min_mm: 300, max_mm: 1200 }
sensors:
`;

/** As `install-service` left it, with a made-up login. */
const isSample = (text: string): boolean => existsSync(SAMPLE) && text === readFileSync(SAMPLE, 'utf8');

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
  }

  get text(): string {
    if (!this.edited) return this.original;
    return this.json ? `${JSON.stringify(this.document, null, 2)}\n` : this.document.toString({ lineWidth: 0 });
  }

  /** As the daemon would read it, with `flags` laid over it. */
  config(flags: Record<string, string> = {}): Config {
    return loadConfig({ file: this.file, text: this.text, flags });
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
