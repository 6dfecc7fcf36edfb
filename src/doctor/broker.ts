import type { Config } from '../config/schema.ts';
import * as advice from '../mqtt/advice.ts';
import { isProvisional, rosterOf } from '../mqtt/identity.ts';
import type { Roster } from '../mqtt/roster.ts';
import { connectOptions, endSession, listenTo, probe, visitBroker, type Session } from '../mqtt/session.ts';
import { State } from '../storage/state.ts';
import { fault, ok, type Finding } from './finding.ts';

/** About as long as a discovery message, to meet the same limits of size. */
const LONG_MESSAGE = ' '.repeat(800);
const CREDENTIAL_HINT =
  '. No password was sent: if the service gets it as a systemd credential, name that file with --mqtt-password-file';

/** Why readings or entities would not get through, if so. Nothing that is sent is retained. */
async function accessFault(roster: Roster, config: Config): Promise<string | undefined> {
  const { session, topics } = roster;
  let broken: Error | undefined;
  session.client.on('error', (error) => (broken ??= error));
  const call = await roster.call({ awaitAnswers: true });
  const long = call.heard ? await probe(session, topics.rollCall, LONG_MESSAGE) : call;
  // To Home Assistant this removes an entity that has never been.
  const entity = `${config.homeassistant.prefix}/binary_sensor/${topics.id}/doctor/config`;
  const mustComeBack = session.qos === 0;
  if (mustComeBack) await listenTo(session, [entity]);
  const discovery = config.homeassistant.discovery ? await probe(session, entity, '', mustComeBack) : undefined;

  const rejections = [long, discovery].flatMap((echo) => echo?.rejection ?? []);
  if (!session.client.connected) return broken ? advice.explainBrokerError(broken) : advice.THROWN_OUT;
  if (rejections.length > 0) return advice.explainRejections(rejections, config);
  if (!call.heard) return advice.explainSilence(config, !mustComeBack);
  return mustComeBack && discovery?.heard === false ? advice.explainSilentDiscovery(config) : undefined;
}

async function examine(session: Session, config: Config, shownUrl: string, login: string): Promise<Finding[]> {
  // Damage to the state has a finding of its own.
  const state = new State(config.state_dir, () => undefined, { readOnly: true });
  const roster = rosterOf(session, config, state);
  let twin = false;
  roster.on('twin', () => (twin = true));
  const reason = await accessFault(roster, config);
  if (reason) return [fault('broker', `${shownUrl}: ${reason}`)];

  const findings = [ok('broker', `${shownUrl} accepts ${login}, and takes our messages`)];
  if (!session.retains) findings.push(ok('broker', advice.NO_RETAIN));
  if (twin && !isProvisional(config, state)) findings.push(fault('bridge_id', advice.explainTwin(roster.topics.root)));
  return findings;
}

/** Logs in, tries what the daemon needs, and leaves. The first finding says whether messages get through. */
export async function examineBroker(config: Config): Promise<Finding[]> {
  const { shownUrl, options } = connectOptions(config.mqtt);
  let session: Session;
  try {
    session = await visitBroker(config.mqtt);
  } catch (error) {
    const reason = advice.explainBrokerError(error as Error);
    const hint =
      options.username && options.password === undefined && reason.includes('refused the login') ? CREDENTIAL_HINT : '';
    return [fault('broker', `${shownUrl}: ${reason}${hint}`)];
  }
  const login = options.username ? 'the login' : 'clients without a login';
  return examine(session, config, shownUrl, login).finally(() => endSession(session));
}
