import { expect } from 'chai';
import { MqttService } from '../../src/mqtt/service.ts';
import { cleanUp, defer } from '../support/cleanup.ts';
import { simulate } from '../support/simulation.ts';
import { startAedes, subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

/** The names of the zones' occupancy entities, and how many entities the zones have in all. */
function zoneEntities(client) {
  const live = [...client.newest].filter(([topic, value]) => /\/zone_.*\/config$/.test(topic) && value);
  const names = live.filter(([topic]) => topic.endsWith('_occupancy/config')).map(([, { name }]) => name);
  return `${names.sort().join(', ')}: ${live.length}`;
}

describe('zones over MQTT', () => {
  afterEach(cleanUp);

  it('come, change their name and go, with their entities and state', async () => {
    const { url } = await startAedes();
    const client = await subscribe(url);
    const run = simulate({ settings: { zones: [{ name: 'door', max_mm: 1200 }] }, config: { mqtt: { url } } });
    const service = new MqttService(run.bridge, run.clock, run.log);
    defer(() => service.close());
    await run.allOnline();
    const expectZones = async (...names) => {
      const wanted = `${names.toSorted().join(', ')}: ${6 * names.length}`;
      await until(
        () => zoneEntities(client) === wanted,
        () => `${wanted}, not ${zoneEntities(client)}`,
      );
      await run.clock.run(100);
      await client.sees('a/state', ({ zones }) => Object.keys(zones).join() === names.join());
    };
    await expectZones('door');

    await client.publish('a/set/add_zone', '{"name": "my desk", "min_mm": 300, "max_mm": 900, "off_delay_s": 5}');
    await expectZones('door', 'my desk');
    const { zones } = await client.sees('a/settings', ({ zones }) => zones.my_desk);
    expect(zones.my_desk).to.include({ min_mm: 300, max_mm: 900, off_delay_s: 5 });
    await client.sees('inventory', ({ topics }) => topics.some((topic) => topic.includes('zone_my_desk_occupancy')));

    await client.publish('a/set/zones/my_desk', '{"name": "My Desk"}');
    await expectZones('door', 'My Desk');
    await client.publish('a/set/zones/my_desk', '{"name": "table"}');
    await expectZones('door', 'table');
    await client.publish('a/set/remove_zone', 'table');
    await expectZones('door');

    await client.publish('a/set/remove_zone', 'table');
    await client.sees('a/error', ({ error }) => error.includes('"table" is not a zone'));
    await client.publish('a/set/ignore', '[{"max_mm": 200}]');
    const { ignore } = await client.sees('a/settings', ({ ignore }) => ignore.length > 0);
    expect(ignore).to.deep.equal([{ min_mm: 0, max_mm: 200 }]);
  });
});
