import type { Bridge } from '../daemon/bridge.ts';
import type { Connection } from './connection.ts';
import { ownershipOf, removable } from './ownership.ts';
import { Roster } from './roster.ts';
import type { Session } from './session.ts';
import { Topics } from './topics.ts';

/** The topics that this installation published under before a change of `bridge_id` or `base_topic`. */
export class FormerIds {
  private roots: string[];
  /** Those whose removal has been sent in this session. */
  private cleared: string[] = [];

  constructor(
    private readonly bridge: Bridge,
    private readonly topics: Topics,
    private readonly installation: string,
    private readonly connection: Connection,
    /** What the present configuration would retain under another id. */
    private readonly retainedUnder: (topics: Topics) => string[],
  ) {
    const { identity, announced } = bridge.state;
    // Release 0.1.0 remembered only its default id.
    const firstId = identity.get('provisional') ? undefined : identity.get('bridge_id');
    const known = announced.get('roots') ?? (firstId ? [new Topics(bridge.config.mqtt.base_topic, firstId).root] : []);
    this.roots = known.filter((root) => root !== topics.root);
  }

  /** To be done before the new entities are announced, so that Home Assistant gives them the old ones' names. */
  async clear(session: Session): Promise<void> {
    this.cleared = [];
    this.save();
    for (const root of this.roots) {
      const roster = new Roster(session, Topics.at(root), this.installation);
      const { heard } = await roster.call();
      if (!session.client.connected) return;
      roster.leave();
      if (heard) this.remove(roster);
      else {
        this.connection.warn(
          `the entities of our former ${root} cannot be removed. Give this user "topic readwrite ${root}/#" in the ` +
            "broker's ACL, and restart the bridge",
        );
      }
    }
  }

  /** To be called once the broker has taken all that was sent. */
  forgetCleared(): void {
    this.roots = this.roots.filter((root) => !this.cleared.includes(root));
    this.save();
  }

  private save(): void {
    this.bridge.state.announced.set('roots', [...this.roots, this.topics.root]);
  }

  private remove(roster: Roster): void {
    const { topics } = roster;
    const { ours, theirs } = ownershipOf(roster, this.bridge);
    const shared = theirs.size > 0 ? [] : [topics.availability, topics.inventory];
    const gone = removable([...shared, ...this.retainedUnder(topics), ...ours], theirs);
    for (const topic of [...gone, topics.inventoryOf(this.installation)]) this.connection.retain(topic, '');
    this.cleared.push(topics.root);
    const but = theirs.size > 0 ? ', but for those that another bridge has too' : '';
    this.connection.say('info', `removing the topics and entities of our former ${topics.root}${but}`);
  }
}
