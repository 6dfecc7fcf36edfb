import { Refusal } from '../config/formats.ts';
import type { Log } from '../text/log.ts';
import { suggest } from '../text/nearest.ts';
import { messageOf, quote } from '../text/quote.ts';
import { sameName, slugOf } from '../text/slug.ts';
import type { Clock } from '../time/clock.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import { COMMAND_BURST, COMMANDS_PER_SECOND, commandValue } from './commands.ts';
import type { Connection } from './connection.ts';
import type { Topics } from './topics.ts';

/** What comes between the bridge's id and `/set/`: a sensor's name, or another kind and its name. */
const COMMAND_TOPIC = /^((?:(doorway|room)\/)?(.*?))\/set\/(.*)$/is;

/** A sensor, a doorway or a room, as something that takes commands. */
export interface Commandable {
  name: string;
  /** What its command topics start with. */
  prefix: string;
  errorTopic: string;
  run(path: string, value: unknown): void;
  /** Publishes the values in force. */
  echo(): void;
}

/** Finds what a command is for, and tells of every one that is not carried out. */
export class CommandRouter {
  private readonly commands: TokenBucket;
  private readonly refusals: TokenBucket;

  constructor(
    private readonly targets: Commandable[],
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
    const match = topic.startsWith(`${root}/`) && COMMAND_TOPIC.exec(topic.slice(root.length + 1));
    // An empty message is how a retained command is removed.
    if (!match || payload.length === 0) return;
    const [, address, kind = 'sensor', name, path] = match;
    this.run(this.find(kind.toLowerCase(), name, `${root}/${address}/error`), path, payload, retained);
  }

  /** Names that differ only in case are refused by the configuration, so at most one fits. */
  private find(kind: string, name: string, errorTopic: string): Commandable {
    const above = kind === 'sensor' ? this.topics.root : `${this.topics.root}/${kind}`;
    const peers = this.targets.filter((target) => target.prefix === `${above}/${slugOf(target.name)}/set/`);
    const run = (): never => {
      const slugs = peers.map((peer) => slugOf(peer.name));
      throw new Refusal(`no ${kind} is called that. ${slugs.length > 0 ? suggest(name, slugs) : 'There are none.'}`);
    };
    const nobody = { name: quote(name), prefix: '', errorTopic, run, echo: () => undefined };
    return peers.find((peer) => !name.includes('/') && sameName(peer.name, name)) ?? nobody;
  }

  private run(target: Commandable, path: string, payload: Buffer, retained: boolean): void {
    try {
      if (retained) throw new Refusal('it is retained, and would run again at every connect. Publish it unretained');
      if (!this.commands.take()) throw new Refusal(`the limit is ${COMMANDS_PER_SECOND} commands a second`);
      target.run(path.toLowerCase(), commandValue(payload));
    } catch (error) {
      const reason = messageOf(error);
      const logged = this.refusals.take();
      if (logged) this.log.warn(`${target.name}: refused the command ${quote(path)}: ${reason}`);
      if (!logged && !this.commands.take()) return;
      this.connection.send(target.errorTopic, JSON.stringify({ command: path.slice(0, 128), error: reason }));
      target.echo();
    }
  }
}
