import { createHash, randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import type { State } from '../storage/state.ts';
import { isMapping } from '../text/mapping.ts';
import { during, listenTo, probe, type Echo, type Session } from './session.ts';
import type { Topics } from './topics.ts';

const INVENTORY_VERSION = 1;
/** How long running bridges get to answer a roll call. */
const ANSWER_MS = 700;
const MOST_INSTALLATIONS = 64;
/** An installation is named by two digests: of its machine, and of its `state_dir` there. */
const DIGITS = 6;
const INSTALLATION = new RegExp(`^[0-9a-f]{${2 * DIGITS}}$`);
/** Stands for the installation of an inventory that names none, as the first release wrote them. */
export const UNSIGNED = '';

/** A board's serial number comes first, since a copied SD card takes the machine id along. */
const MACHINE_MARKS: [file: string, mark: RegExp][] = [
  ['/proc/cpuinfo', /^Serial\s*: *0*([1-9a-f][0-9a-f]*)$/m],
  ['/proc/device-tree/serial-number', /^0*([1-9a-f][0-9a-f]*)/],
  ['/etc/machine-id', /^([0-9a-f]{32})$/m],
];

function machineMark(): string | undefined {
  for (const [file, pattern] of MACHINE_MARKS) {
    try {
      const mark = pattern.exec(readFileSync(file, 'utf8'))?.[1];
      if (mark) return mark;
    } catch {
      // Not every machine has each.
    }
  }
  return undefined;
}

/**
 * Tells this installation from any other with the same bridge id. It is not stored: a copy of the state must count as
 * another, and the same Pi with its state lost or read-only as the same. Only a machine with no mark is given one.
 */
export function installationOf(stateDir: string, { identity }: State): string {
  let mark = machineMark() ?? identity.get('machine');
  if (mark === undefined) identity.set('machine', (mark = randomUUID()));
  return [mark, `${mark} ${stateDir}`]
    .map((text) => createHash('sha256').update(`tof2mqtt ${text}`).digest('hex').slice(0, DIGITS))
    .join('');
}

export const inventoryJson = (installation: string, topics: string[]): string =>
  JSON.stringify({ version: INVENTORY_VERSION, installation, topics });

/** Whatever the payload says, only topics of this bridge id are named. */
function parseInventory(payload: Buffer, { root, id }: Topics, signed: boolean): string[] | undefined {
  let content: unknown;
  try {
    content = JSON.parse(payload.toString());
  } catch {
    return undefined;
  }
  if (!isMapping(content) || !Array.isArray(content.topics) || 'installation' in content !== signed) return undefined;
  return content.topics.filter(
    (topic): topic is string =>
      typeof topic === 'string' &&
      /^[^+#\p{Cc}]{1,4096}$/u.test(topic) &&
      (topic.startsWith(`${root}/`) || (topic.endsWith('/config') && !!topic.split('/').at(-3)?.startsWith(id))),
  );
}

interface RosterEvents {
  /** Another installation wants to hear from ours. */
  called: [];
  /** Another installation runs under this id. */
  twin: [installation: string];
  /** Another installation has moved to another id. */
  left: [];
}

/** Who publishes what under one bridge id, from the inventories that the broker holds and that running bridges send. */
export class Roster extends EventEmitter<RosterEvents> {
  /** Each installation's retained topics, in the order in which the broker sent them. Ours are as we found them. */
  readonly inventories = new Map<string, string[]>();
  /** As it was before we came. */
  availability: string | undefined;
  private readonly running = new Set<string>();
  private listening: Promise<unknown> | undefined;

  constructor(
    readonly session: Session,
    readonly topics: Topics,
    /** Ours. */
    readonly installation: string,
  ) {
    super();
    session.client.on('message', (topic, payload, { retain }) => this.hear(topic, payload, retain));
  }

  /** Whether a bridge that writes unsigned inventories is running under this id. */
  get hasUnsignedTwin(): boolean {
    return !!this.inventories.get(UNSIGNED)?.length && !this.isOffline(UNSIGNED);
  }

  /** The broker hands over what it retains before the call comes back. Where it retains nothing, answers must do. */
  async call({ awaitAnswers = !this.session.retains } = {}): Promise<Echo> {
    const { session, topics } = this;
    await (this.listening ??= listenTo(session, this.filters));
    const outcome = await probe(session, topics.rollCall, this.installation);
    if (outcome.heard && awaitAnswers) await during(session, ANSWER_MS);
    return outcome;
  }

  leave(): void {
    this.session.client.unsubscribe(this.filters, () => undefined);
  }

  /** The slugs of an installation's sensors, or none while it runs. */
  sensorsLeftBy(installation: string): string[] {
    const listed = this.isOffline(installation) ? (this.inventories.get(installation) ?? []) : [];
    return listed.flatMap((topic) => /^\/([^/]+)\/state$/.exec(topic.replace(this.topics.root, ''))?.[1] ?? []);
  }

  /**
   * Whose the topics are. `theirs` must never be removed, even if they are ours too. An unsigned inventory is ours if it
   * is offline and has a sensor that we know. With `succeeding`, an installation that has no inventory here yet also
   * takes over an offline one: from this machine on the same terms, and from another if we know all of its sensors.
   */
  divide(knows: (slug: string) => boolean, succeeding = false): { ours: string[]; theirs: string[] } {
    const { inventories, installation, topics } = this;
    const [ours, theirs]: string[][][] = [[], []];
    for (const [owner, listed] of inventories) {
      const sensors = this.sensorsLeftBy(owner);
      const related = sensors.some(knows) && (owner.startsWith(installation.slice(0, DIGITS)) || sensors.every(knows));
      if (owner === installation || (owner === UNSIGNED && sensors.some(knows))) ours.push(listed);
      else if (succeeding && related && !inventories.has(installation)) ours.push([topics.inventoryOf(owner)], listed);
      else theirs.push(listed);
    }
    return { ours: ours.flat(), theirs: theirs.flat() };
  }

  private get filters(): string[] {
    return [this.topics.availability, this.topics.inventory, this.topics.inventoryOf('+'), this.topics.rollCall];
  }

  private isOffline(installation: string): boolean {
    return this.availability !== 'online' && !this.running.has(installation);
  }

  private hear(topic: string, payload: Buffer, retained: boolean): void {
    const { topics } = this;
    if (topic === topics.rollCall) {
      if (payload.toString() !== this.installation) this.emit('called');
    } else if (topic === topics.availability) {
      if (retained) this.availability = payload.toString();
    } else if (topic === topics.inventory) {
      const listed = parseInventory(payload, topics, false);
      if (listed) this.note(UNSIGNED, listed, retained);
    } else if (topic.startsWith(topics.inventoryOf(''))) {
      const owner = topic.slice(topics.inventoryOf('').length);
      const isEcho = owner === this.installation && this.inventories.has(owner);
      if (INSTALLATION.test(owner) && !isEcho) this.note(owner, parseInventory(payload, topics, true), retained);
    }
  }

  private note(owner: string, listed: string[] | undefined, retained: boolean): void {
    const { inventories, running } = this;
    if (!listed) {
      inventories.delete(owner);
      if (running.delete(owner)) this.emit('left');
    } else if (inventories.size < MOST_INSTALLATIONS || inventories.has(owner) || owner === this.installation) {
      inventories.set(owner, listed);
      // An empty one is a new installation's bid for the id, which it will withdraw.
      if (retained || listed.length === 0 || owner === this.installation) return;
      running.add(owner);
      this.emit('twin', owner);
    }
  }
}
