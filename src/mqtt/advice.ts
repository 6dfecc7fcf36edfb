import type { Config } from '../config/schema.ts';
import type { Rejection } from './session.ts';

const ADVICE: [pattern: RegExp, advice: string][] = [
  [/not authorized|bad user ?name/i, 'it refused the login. Check mqtt.username and mqtt.password'],
  [/ECONNREFUSED/, 'nothing listens there. Check mqtt.url, and that the broker runs'],
  [/ENOTFOUND|EAI_AGAIN/, 'its name is unknown. Check mqtt.url, or use its IP address'],
  [/SLOW_LOOKUP/, 'looking up its name takes too long. Use its IP address in mqtt.url'],
  [/invalid puback reason/i, 'it refuses long messages. Raise its message_size_limit'],
  [/EHOSTUNREACH|ENETUNREACH|ETIMEDOUT|timeout/i, 'it does not answer. Check the network and mqtt.url'],
  [/ALTNAME/, 'its certificate is for another name. Use that name in mqtt.url'],
  [/NOT_YET_VALID|HAS_EXPIRED/, "its certificate is out of date, or this machine's clock is wrong"],
  [/CERTIFICATE_REQUIRED|BAD_CERTIFICATE|UNKNOWN_CA/, 'it wants a client certificate. Check mqtt.cert_file'],
  [/SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_SIGNATURE/, 'its certificate is not trusted. Check mqtt.ca_file'],
  [/HUNG_UP|ECONNRESET|EPROTO|WRONG_VERSION/, 'it hung up. Check that the scheme and the port of mqtt.url go together'],
];

/** Why the broker cannot be used, and what to do about it. */
export function explainBrokerError(error: Error): string {
  const { code = '' } = error as NodeJS.ErrnoException;
  const advice = ADVICE.find(([pattern]) => pattern.test(`${code} ${error.message}`))?.[1];
  return advice ? `${advice} (${error.message.trim() || code})` : error.message;
}

const aclLine = (filter: string): string => `"topic readwrite ${filter}"`;

/** Why the broker refuses messages, and what to do about it. */
export function explainRejections(rejections: Rejection[], { mqtt, homeassistant }: Config): string {
  const denied = rejections.filter(({ error }) => /not authorized/i.test(error.message));
  if (denied.length === 0) {
    return `it refuses our messages (${rejections[0].error.message}). Raise its limits, such as max_packet_size`;
  }
  const [ours, discovery] = [`${mqtt.base_topic}/#`, `${homeassistant.prefix}/#`];
  const isDiscovery = (topic: string): boolean =>
    topic.startsWith(`${homeassistant.prefix}/`) && topic.endsWith('/config');
  const needed = new Set(denied.map(({ topic }) => (isDiscovery(topic) ? discovery : ours)));
  const filters = [ours, discovery].filter((filter) => needed.has(filter));
  return (
    `its ACL denies publishing under ${filters.join(' and ')}, so ` +
    `${needed.has(ours) ? 'readings do not get out' : 'Home Assistant gets no entities'}. ` +
    `Give this user ${filters.map(aclLine).join(' and ')} in the broker's ACL`
  );
}

/** Before MQTT 5, a broker does not tell a refused message from one that it took. */
export const explainSilence = ({ mqtt }: Config, taken: boolean): string =>
  `our own messages do not come back, so ${taken ? '' : 'readings may not get out, and '}commands cannot arrive. ` +
  `Give this user ${aclLine(`${mqtt.base_topic}/#`)} in the broker's ACL`;

export const explainSilentDiscovery = ({ homeassistant }: Config): string =>
  'our discovery messages do not come back, so Home Assistant may get no entities. ' +
  `Give this user ${aclLine(`${homeassistant.prefix}/#`)} in the broker's ACL, and restart the bridge`;

export const THROWN_OUT =
  'it ends the connection at once. Check that its ACL allows our topics, and that no other bridge has this bridge_id';

export const NO_RETAIN =
  'it keeps no retained messages. The state is repeated instead, so a new subscriber waits up to 30 s for it, and ' +
  'entities that leave the configuration are not removed. To mend that, set "retain_available true" at the broker';

export const explainTwin = (root: string): string =>
  `another bridge publishes under ${root} too, so the two mix their readings and commands. ` +
  'Give one of them another bridge_id';

export const explainFormerRoot = (root: string): string =>
  `the entities of our former ${root} cannot be removed. Give this user ${aclLine(`${root}/#`)} in the broker's ACL, ` +
  'and restart the bridge';

export const explainPredecessor = (id: string): string =>
  `the bridge ${id} is offline, and has this host name and sensors of the same names, so Home Assistant now has their ` +
  `entities twice. If this Pi replaces it, take it over: set "bridge_id: ${id}" in the configuration and restart, ` +
  'or run "sudo tof2mqtt restore FILE" with its backup. Either brings the old entities back and removes the new ones';
