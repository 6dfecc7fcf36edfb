import { createHash } from 'node:crypto';
import { slugOf } from '../text/slug.ts';

/** The topics and ids of one bridge. */
export class Topics {
  readonly root: string;
  readonly availability: string;
  /** The bridge's own. */
  readonly state: string;
  /** The list of every other retained topic. Below it, each installation keeps its own. */
  readonly inventory: string;
  readonly rollCall: string;
  /** The bridge's id in Home Assistant and at the broker. */
  readonly id: string;

  constructor(baseTopic: string, bridgeId: string) {
    this.root = `${baseTopic}/${slugOf(bridgeId)}`;
    this.availability = `${this.root}/availability`;
    this.state = `${this.root}/state`;
    this.inventory = `${this.root}/inventory`;
    this.rollCall = `${this.root}/roll_call`;
    // Slugs can hold the separator, so "a_b" with "c" would be "a" with "b_c" but for the digest.
    const digest = createHash('sha256').update(this.root).digest('hex').slice(0, 6);
    this.id = `tof2mqtt_${slugOf(bridgeId)}_${digest}`;
  }

  static at(root: string): Topics {
    const cut = root.lastIndexOf('/');
    return new Topics(root.slice(0, cut), root.slice(cut + 1));
  }

  inventoryOf(installation: string): string {
    return `${this.inventory}/${installation}`;
  }

  sensor(slug: string, leaf: string): string {
    return `${this.root}/${slug}/${leaf}`;
  }

  counter({ kind, slug }: { kind: string; slug: string }, leaf: string): string {
    return `${this.root}/${kind}/${slug}/${leaf}`;
  }
}
