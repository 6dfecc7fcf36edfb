import { setTimeout as delay, setImmediate } from 'node:timers/promises';
import { Refusal } from '../config/formats.ts';
import type { Log } from '../text/log.ts';
import { suggest } from '../text/nearest.ts';
import { messageOf, quote } from '../text/quote.ts';
import { sameName, slugOf } from '../text/slug.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import type { Connection } from './connection.ts';
import type { Publisher } from './publishers.ts';
import type { Topics } from './topics.ts';

const MAX_COMMAND_BYTES = 1024;
const COMMANDS_PER_SECOND = 20;
const COMMAND_BURST = 200;
/** The commands of a burst arrive together, and ranging gets this long between two of them. */
const TURN_MS = 2;
/** Reached only by a machine that cannot keep up with the rate. */
const MOST_WAITING = 2000;

/** What follows the bridge's id: a kind and a name, a sensor's name, or two levels that name nothing. */
const COMMAND_TOPIC = /^((?:(doorway|room)\/(?=[^/]*\/set\/))?(.*?))\/set\/(.*)$/is;
/** What a doorway or a room that is called "set" publishes. */
const OWN_TOPIC = /^(doorway|room)\/set\/(state|event|error|value\/.*)$/i;
const ANY_PAYLOAD = ['nobody_here', 'someone_here'];

type Target = Pick<Publisher, 'name' | 'topic' | 'run' | 'echo'>;

/** A payload is plain text, or JSON if it looks like it. */
function valueOf(payload: Buffer): unknown {
  const text = payload.toString().trim();
  try {
    return /^["{[]/.test(text) ? JSON.parse(text) : text;
  } catch {
    throw new Refusal('the command is not valid JSON');
  }
}

/** Finds what a command is for, and tells of every one that is not carried out. */
export class CommandRouter {
  private readonly commands: TokenBucket;
  private readonly refusals: TokenBucket;
  /** The first has been run, and holds the others back for a turn. */
  private readonly queue: (() => void)[] = [];

  constructor(
    private readonly publishers: () => Publisher[],
    private readonly topics: Topics,
    private readonly connection: Connection,
    clock: Clock,
    private readonly log: Log,
  ) {
    this.commands = new TokenBucket(clock, COMMAND_BURST, 1000 / COMMANDS_PER_SECOND);
    this.refusals = new TokenBucket(clock, 50, 10_000);
  }

  get filters(): string[] {
    return [`${this.topics.root}/+/set/+/#`, `${this.topics.root}/+/+/set/+/#`];
  }

  route(topic: string, payload: Buffer, retained: boolean): void {
    const { root } = this.topics;
    const below = topic.startsWith(`${root}/`) ? topic.slice(root.length + 1) : '';
    const match = !OWN_TOPIC.test(below) && COMMAND_TOPIC.exec(below);
    if (!match) return;
    const [, address, kind = 'sensor', name, path] = match;
    const takesAny = ANY_PAYLOAD.includes(path.toLowerCase());
    // An empty message is how a retained command is removed.
    if (payload.length === 0 && !takesAny) return;
    const find = (): Target => this.find(kind.toLowerCase(), name, address);
    const objection = this.objectionTo(payload, retained);
    if (objection) return this.refuse(find, path, objection);
    const run = (): void => {
      try {
        find().run(path.toLowerCase(), takesAny ? '' : valueOf(payload));
      } catch (error) {
        this.refuse(find, path, messageOf(error));
      }
    };
    if (this.queue.push(run) === 1) void this.runQueue();
  }

  close(): void {
    this.queue.length = 0;
  }

  private objectionTo({ length }: Buffer, retained: boolean): string | undefined {
    if (retained) return 'it is retained, and would run again at every connect. Publish it unretained';
    if (this.queue.length >= MOST_WAITING || !this.commands.take()) {
      return `the limit is ${COMMANDS_PER_SECOND} commands a second`;
    }
    return length > MAX_COMMAND_BYTES
      ? `the command has ${length} bytes, and the limit is ${MAX_COMMAND_BYTES}`
      : undefined;
  }

  private async runQueue(): Promise<void> {
    for (; this.queue.length > 0; this.queue.shift()) {
      this.queue[0]();
      await delay(TURN_MS);
      // Timers that are overdue run one after another, before any frame is read.
      await setImmediate();
    }
  }

  /** Names that differ only in case are refused by the configuration, so at most one fits. */
  private find(kind: string, name: string, address: string): Target {
    const peers = this.publishers().filter((each) => each.kind === kind);
    const run = (): never => {
      const slugs = peers.map((peer) => slugOf(peer.name));
      throw new Refusal(`no ${kind} is called that. ${slugs.length > 0 ? suggest(name, slugs) : 'There are none.'}`);
    };
    const topic = (leaf: string): string => `${this.topics.root}/${address}/${leaf}`;
    const nobody = { name: quote(name), topic, run, echo: () => undefined };
    return peers.find((peer) => !name.includes('/') && sameName(peer.name, name)) ?? nobody;
  }

  private refuse(find: () => Target, path: string, reason: string): void {
    const logged = this.refusals.take();
    if (!logged && !this.commands.take()) return;
    const target = find();
    if (logged) this.log.warn(`${target.name}: refused the command ${quote(path)}: ${reason}`);
    this.connection.send(target.topic('error'), JSON.stringify({ command: path.slice(0, 128), error: reason }));
    target.echo();
  }
}
