import { CounterPublisher, SensorPublisher } from '../../src/mqtt/publishers.ts';
import { Topics } from '../../src/mqtt/topics.ts';
import { simulate } from './simulation.ts';

/** A simulated bridge whose messages are noted with their virtual time. Topics are given without the bridge's part. */
export function published(options) {
  const run = simulate(options);
  const { bridge, clock } = run;
  const [topics, plain] = [new Topics('t', 'b'), bridge.config.mqtt.plain_topics];
  const messages = [];
  const note = (topic, payload) => messages.push({ topic: topic.slice('t/b/'.length), payload, ms: clock.now() });
  const connection = { send: note, retain: note, sendEvent: (topic, event) => note(topic, JSON.stringify(event)) };
  const publishers = bridge.sensors.map((sensor) => new SensorPublisher(sensor, connection, topics, clock, plain));
  for (const publisher of publishers) publisher.publishAll();
  for (const counter of bridge.counting.counters) new CounterPublisher(counter, connection, topics, plain).publishAll();
  const texts = (topic) => messages.filter((each) => each.topic === topic);
  const on = (topic) => texts(topic).map(({ payload, ms }) => ({ ...JSON.parse(payload), ms }));
  return {
    ...run,
    publishers,
    messages,
    on,
    text: (topic) => texts(topic).at(-1)?.payload,
    setScene: (scene, index = 0) => run.board.sensors[index].setScene(scene),
  };
}
