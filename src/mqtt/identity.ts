import { bridgeIdOf, type Bridge } from '../daemon/bridge.ts';
import type { Config } from '../config/schema.ts';
import { State } from '../storage/state.ts';
import type { Log } from '../text/log.ts';
import { sameName } from '../text/slug.ts';
import { explainPredecessor } from './advice.ts';
import { installationOf, inventoryJson, Roster, UNSIGNED } from './roster.ts';
import { endSession, visitBroker, type Session } from './session.ts';
import { Topics } from './topics.ts';

/** Leaves room for a suffix in a name's 64 characters. */
const LONGEST_STEM = 59;

/** Whether the bridge id is a default that no broker has yet shown to be free. */
export const isProvisional = ({ bridge_id: configured }: Config, { identity }: State): boolean =>
  configured === null && (!identity.get('bridge_id') || !!identity.get('provisional'));

/** The roster of the id that a configuration and its state give. */
export const rosterOf = (session: Session, config: Config, state: State): Roster =>
  new Roster(
    session,
    new Topics(config.mqtt.base_topic, bridgeIdOf(config, state)),
    installationOf(config.state_dir, state),
  );

/** With an ACL that hides the answer, no id is taken. */
async function isTaken(roster: Roster): Promise<boolean> {
  const { heard } = await roster.call();
  const { inventories, installation, availability } = roster;
  return heard && !inventories.has(installation) && (inventories.size > 0 || !!availability);
}

/** The id to take in place of one that is taken, and whether the bridge that has it looks like this one's former self. */
function stepAside(roster: Roster, config: Config, taken: string): { id: string; predecessor?: string } {
  const left = [...roster.inventories.keys()].flatMap((owner) => roster.sensorsLeftBy(owner));
  const familiar = config.sensors.some(({ name }) => left.some((slug) => sameName(slug, name)));
  const id = `${taken.slice(0, LONGEST_STEM)}-${roster.installation.slice(-4)}`;
  return familiar ? { id, predecessor: taken } : { id };
}

/** The id for `setup` to write. It changes nothing, and with no broker to ask it gives the default. */
export async function suggestBridgeId(config: Config): Promise<{ id: string; predecessor?: string }> {
  const state = new State(config.state_dir, () => undefined, { readOnly: true });
  const id = bridgeIdOf(config, state);
  const session = isProvisional(config, state) && (await visitBroker(config.mqtt).catch(() => undefined));
  if (!session) return { id };
  // A broken session hears nothing, which leaves the default.
  session.client.on('error', () => undefined);
  const roster = rosterOf(session, config, state);
  const taken = await isTaken(roster);
  await endSession(session);
  return taken ? stepAside(roster, config, id) : { id };
}

async function claim(roster: Roster, { id, state }: Bridge): Promise<boolean> {
  const { session, topics, installation, inventories } = roster;
  if (await isTaken(roster)) {
    // With a state_dir that cannot be written every start is a first one, and unsigned traces may be our own.
    const unsigned = [...inventories.keys()].every((owner) => owner === UNSIGNED);
    return (
      unsigned &&
      !(await state.identity.commit('bridge_id', id).then(
        () => true,
        () => false,
      ))
    );
  }
  if (inventories.has(installation)) return true;
  // Of two that start at once, the broker's order decides.
  const bid = (payload: string): unknown =>
    session.client.publish(topics.inventoryOf(installation), payload, { retain: session.retains }, () => undefined);
  bid(inventoryJson(installation, []));
  await roster.call({ awaitAnswers: false });
  const [first = installation] = inventories.keys();
  if (first !== installation) bid('');
  return first === installation;
}

/** Keeps a provisional id if no other bridge has it, and else takes another. False if the session ended too soon. */
export async function settleBridgeId(session: Session, bridge: Bridge, log: Log): Promise<boolean> {
  const { config, state, id: wanted } = bridge;
  const roster = rosterOf(session, config, state);
  const won = await claim(roster, bridge);
  if (!session.client.connected || session.client.disconnecting) return false;
  if (!won) {
    const { id, predecessor } = stepAside(roster, config, wanted);
    state.identity.set('bridge_id', id);
    log.info(`the broker knows another bridge as ${wanted}, so this one is ${id}. Set bridge_id to choose a name`);
    if (predecessor) log.warn(explainPredecessor(predecessor));
  }
  state.identity.set('provisional', undefined);
  return true;
}
