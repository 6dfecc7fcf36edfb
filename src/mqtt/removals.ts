import { systemClock } from '../time/clock.ts';
import { during, listenTo, type Session } from './session.ts';

/** A topic rests until no entity has been removed for this long, which is time for Home Assistant to answer. */
const REST_MS = 1000;
/** Later than this, an empty message is the user's own deletion. */
const LATEST_ANSWER_MS = 5 * 60_000;

/**
 * The discovery topics that were emptied lately. Home Assistant answers the removal of a disabled entity with a retained
 * empty message of its own, which removes the entity again if it has been announced in between. So an emptied topic
 * rests before it is used, and is listened to in case the answer is later still.
 */
export class Removals {
  private readonly resting = new Set<string>();
  private readonly watched = new Set<string>();
  private lastMs = 0;

  constructor(
    private readonly session: Session,
    /** These topics are empty at the broker, and may be used again. */
    private readonly onRested: (topics: Set<string>) => void,
  ) {
    session.client.on('message', (topic, payload) => {
      if (payload.length === 0 && this.watched.has(topic)) void this.rest([topic]);
    });
  }

  /** To be called as the topics are emptied. */
  add(topics: string[]): void {
    if (topics.length === 0) return;
    void this.rest(topics);
    void this.watch(topics);
  }

  isResting(topic: string): boolean {
    return this.resting.has(topic);
  }

  private async rest(topics: string[]): Promise<void> {
    this.lastMs = systemClock.now();
    const rested = await this.gather(this.resting, topics, REST_MS);
    if (rested) this.onRested(new Set(rested));
  }

  private async watch(topics: string[]): Promise<void> {
    void listenTo(this.session, topics);
    const expired = await this.gather(this.watched, topics, LATEST_ANSWER_MS);
    if (expired) this.session.client.unsubscribe(expired, () => undefined);
  }

  /** Adds to a set. The caller that began it gets its content, once nothing has been emptied for `quietMs`. */
  private async gather(set: Set<string>, topics: string[], quietMs: number): Promise<string[] | undefined> {
    const isFirst = set.size === 0;
    for (const topic of topics) set.add(topic);
    if (!isFirst) return undefined;
    for (let left = quietMs; left > 0; left = this.lastMs + quietMs - systemClock.now()) {
      if (!(await during(this.session, left))) return undefined;
    }
    const content = [...set];
    set.clear();
    return content;
  }
}
