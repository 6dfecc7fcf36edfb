import { connectAsync } from 'mqtt';
import { startBroker } from '../../src/simulator/broker.ts';
import { defer } from './cleanup.ts';
import { until } from './wait.ts';

export async function startAedes(port = 0) {
  const broker = await startBroker(port);
  defer(() => broker.close());
  return broker;
}

/** A client that hears everything. Its methods take topics below `root`, or whole ones after a slash. */
export async function subscribe(url, { root = 'tof2mqtt/test', ...options } = {}) {
  const client = await connectAsync(url, { reconnectPeriod: 100, ...options });
  defer(() => client.end(true));
  const messages = [];
  const newest = new Map();
  client.on('error', () => {});
  client.on('message', (topic, payload, { retain }) => {
    const text = payload.toString();
    const value = text.startsWith('{') && !topic.includes('/set/') ? JSON.parse(text) : text;
    messages.push({ topic, value, retain });
    newest.set(topic, value);
  });
  await client.subscribeAsync('#');
  const full = (topic) => (topic.startsWith('/') ? topic.slice(1) : `${root}/${topic}`);
  const last = (topic) => newest.get(full(topic));
  return {
    client,
    messages,
    newest,
    last,
    all: (topic) => messages.filter((message) => message.topic === full(topic)).map(({ value }) => value),
    forget() {
      messages.length = 0;
      newest.clear();
    },
    publish: (topic, payload, more = {}) => client.publishAsync(full(topic), payload, { qos: 1, ...more }),
    /** Waits until the newest message of a topic is this text, or passes this test. */
    async sees(topic, test = () => true, limitMs = undefined) {
      const passes = (value) => value !== undefined && (typeof test === 'function' ? test(value) : value === test);
      await until(
        () => passes(last(topic)),
        () => `${test} on ${topic}, which has ${JSON.stringify(last(topic))}`,
        limitMs,
      );
      return last(topic);
    },
  };
}

/** The topics that a broker retains, with their values. */
export async function retainedAt(url, options = {}) {
  const client = await subscribe(url, options);
  await client.publish('/barrier', 'passed');
  await client.sees('/barrier');
  client.client.end(true);
  return new Map(client.messages.filter(({ retain }) => retain).map(({ topic, value }) => [topic, value]));
}
