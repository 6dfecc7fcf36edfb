import type { Bridge } from '../daemon/bridge.ts';
import { onOneMachine } from './installation.ts';
import type { Roster } from './roster.ts';
import { Topics } from './topics.ts';

/** Whose the topics under one bridge id are. */
export interface Ownership {
  ours: string[];
  /** Never to be removed, even if they are ours too. */
  theirs: Set<string>;
  /** Whether a bridge of release 0.1.0 is running under this id. */
  oldTwin: boolean;
}

/**
 * Two kinds of inventory are ours without bearing our name: one of release 0.1.0, and one that this machine left under
 * the configured id with another `state_dir`. Each only if its bridge is not running, and had a sensor that we know.
 */
export function ownershipOf(roster: Roster, bridge: Bridge): Ownership {
  const { own, others, unsigned = [], availability, topics, installation } = roster;
  const isOurSensor = (topic: string): boolean => {
    const slug = topic.slice(topics.root.length + 1, -'/state'.length);
    return topic === topics.sensor(slug, 'state') && !!(bridge.find(slug) ?? bridge.state.backgrounds.get(slug));
  };
  const isLeftToUs = (listed: string[]): boolean => availability !== 'online' && listed.some(isOurSensor);
  const { bridge_id: configured, mqtt } = bridge.config;
  const succeeds = !own && configured !== null && new Topics(mqtt.base_topic, configured).root === topics.root;

  const [ours, theirs] = [[own ?? []], [] as string[][]];
  (isLeftToUs(unsigned) ? ours : theirs).push(unsigned);
  for (const [other, { topics: listed, running }] of others) {
    const inherited = succeeds && !running && onOneMachine(other, installation) && isLeftToUs(listed);
    if (inherited) ours.push([topics.inventoryOf(other), ...listed]);
    else theirs.push(listed);
  }
  return {
    ours: ours.flat(),
    theirs: new Set(theirs.flat()),
    oldTwin: unsigned.length > 0 && availability === 'online',
  };
}

/** Entities go before their state, so that Home Assistant never reads an empty one. */
export function removable(candidates: string[], ...kept: Iterable<string>[]): string[] {
  const gone = new Set(candidates);
  for (const topics of kept) for (const topic of topics) gone.delete(topic);
  const isEntity = (topic: string): number => Number(topic.endsWith('/config'));
  return [...gone].reverse().sort((a, b) => isEntity(b) - isEntity(a));
}
