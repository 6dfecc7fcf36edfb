import { Refusal } from '../config/formats.ts';
import type { Counter } from '../counting/counters.ts';
import { quote } from '../text/quote.ts';
import type { Connection } from './connection.ts';
import { plainMessages, type Message } from './plain.ts';

/** Publishes the topics of a doorway or a room, and takes its command. */
export class CounterPublisher {
  readonly name: string;
  readonly prefix: string;
  readonly errorTopic: string;

  constructor(
    private readonly counter: Counter,
    private readonly connection: Connection,
    private readonly topic: (leaf: string) => string,
    private readonly plain: boolean,
  ) {
    this.name = counter.name;
    this.prefix = topic('set/');
    this.errorTopic = topic('error');
    counter.on('counts', () => this.echo());
    counter.on('passed', (direction) => connection.send(topic('event'), JSON.stringify({ event_type: direction })));
  }

  get retainedTopics(): string[] {
    return this.messages().map(([leaf]) => this.topic(leaf));
  }

  run(path: string, value: unknown): void {
    if (path !== 'count') throw new Refusal(`${quote(path)} is not a setting. A ${this.counter.kind} has only count`);
    this.counter.correct(value);
  }

  /** Publishes the counts in force. */
  echo(): void {
    for (const [leaf, payload] of this.messages()) this.connection.retain(this.topic(leaf), payload);
  }

  private messages(): Message[] {
    const { counts } = this.counter;
    return [['state', JSON.stringify(counts)], ...(this.plain ? plainMessages(counts) : [])];
  }
}
