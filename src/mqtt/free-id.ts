import type { Bridge } from '../daemon/bridge.ts';
import type { Log } from '../text/log.ts';
import type { Clock } from '../time/clock.ts';
import { Connection } from './connection.ts';
import { installationOf } from './installation.ts';
import { inventoryJson } from './inventory.ts';
import { Roster } from './roster.ts';
import { MqttService } from './service.ts';
import type { Session } from './session.ts';
import { Topics } from './topics.ts';

/** Leaves room for a suffix in a name's 64 characters. */
const LONGEST_STEM = 59;

/** Whether an id is ours to take. With an ACL that hides the answer, it is. */
async function isFree(session: Session, bridge: Bridge, installation: string): Promise<boolean> {
  const topics = new Topics(bridge.config.mqtt.base_topic, bridge.id);
  const roster = new Roster(session, topics, installation);
  const { heard } = await roster.call();
  if (!heard || roster.own) return true;
  if (roster.others.size > 0) return false;
  if (roster.unsigned ?? roster.availability) {
    // With a state_dir that cannot be written every start is a first one, and these may be our own traces.
    return bridge.state.identity.commit('bridge_id', bridge.id).then(
      () => false,
      () => true,
    );
  }
  // Of two that start at once, the broker's order decides.
  const bid = (payload: string): unknown =>
    session.client.publish(topics.inventoryOf(installation), payload, { retain: session.retains }, () => undefined);
  bid(inventoryJson(installation, []));
  await roster.call({ awaitAnswers: false });
  if (roster.first === false) bid('');
  return roster.first !== false;
}

/** The MQTT service. A new installation first makes sure that no other bridge has its default id. */
export function startMqtt(bridge: Bridge, clock: Clock, log: Log): Pick<MqttService, 'connected' | 'close'> {
  const { config, state } = bridge;
  if (config.bridge_id !== null || !state.identity.get('provisional')) return new MqttService(bridge, clock, log);

  const installation = installationOf(config.state_dir, state);
  // It has no will, which would mark the other bridge as offline.
  const scout = new Connection(config.mqtt, { clientId: `tof2mqtt_${installation}` }, clock, log);
  let service: MqttService | undefined;
  let closed = false;
  const choose = async (session: Session): Promise<void> => {
    const free = await isFree(session, bridge, installation);
    if (!scout.connected || !session.client.connected) return;
    if (!free) {
      const taken = bridge.id;
      state.identity.set('bridge_id', `${taken.slice(0, LONGEST_STEM)}-${installation.slice(-4)}`);
      log.info(
        `the broker knows another bridge as ${taken}, so this one is ${bridge.id}. Set bridge_id to choose a name`,
      );
    }
    state.identity.set('provisional', undefined);
    await scout.close();
    if (!closed) service = new MqttService(bridge, clock, log);
  };
  scout.on('connect', (session) => void choose(session));
  return {
    get connected() {
      return service?.connected ?? false;
    },
    close() {
      closed = true;
      return (service ?? scout).close();
    },
  };
}
