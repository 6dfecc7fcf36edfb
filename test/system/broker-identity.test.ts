import { cpSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { expect } from 'chai';
import { loadConfig } from '../../src/config/load.ts';
import { suggestBridgeId } from '../../src/mqtt/identity.ts';
import { slugOf } from '../../src/text/slug.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { install } from '../support/installation.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { retainedAt, subscribe } from '../support/subscriber.ts';
import { freePort, until } from '../support/wait.ts';

const HOST_ROOT = `tof2mqtt/${slugOf(hostname())}`;
const TWIN = /another bridge publishes under tof2mqtt\/raspberrypi too.*another bridge_id/;

describe('bridges that share a broker', () => {
  let url, client;
  beforeEach(async () => {
    ({ url } = await startMosquitto());
    client = await subscribe(url);
  });
  afterEach(cleanUp);

  const unnamed = (sensor, more = {}) => install(url, { sensor, bridge_id: null, ...more });
  const named = (sensor) => unnamed(sensor, { rememberedId: 'raspberrypi' });
  const removals = () =>
    client.messages.filter(({ topic, value }) => value === '' && /(?<!doctor)\/config$/.test(topic));
  const retained = async () => [...(await retainedAt(url)).keys()];
  const entitiesOf = async (sensor) => (await retained()).filter((topic) => topic.includes(`_sensor_${sensor}/`));
  /** Nothing is retained but what belongs to these roots, and all of that. */
  async function expectOnly(...roots) {
    const all = await retainedAt(url);
    const expected = roots.flatMap((root) => {
      const claims = [...all.keys()].filter((topic) => topic.startsWith(`${root}/inventory/`));
      expect(claims).to.have.length(1);
      return [`${root}/availability`, `${root}/inventory`, claims[0], ...all.get(claims[0]).topics];
    });
    expect([...all.keys()])
      .to.have.members(expected)
      .and.have.length.above(50);
  }

  /** Leaves the broker as release 0.1.0 would have: with one inventory that does not say whose it is. */
  async function asFirstRelease(pi, { root, kill }) {
    await kill();
    const { installation, topics } = (await retainedAt(url)).get(`${root}/inventory`);
    await client.publish(`/${root}/inventory/${installation}`, '', { retain: true });
    await client.publish(`/${root}/inventory`, JSON.stringify({ version: 1, topics }), { retain: true });
    rmSync(`${pi.stateDir}/announced.json`);
  }

  it('take different ids if they start at once with one host name, and keep them', async () => {
    const pis = [await unnamed('hall'), await unnamed('desk')];
    const first = await Promise.all(pis.map((pi) => pi.publish()));
    const roots = first.map(({ root }) => root);
    expect(new Set(roots)).to.have.length(2).and.include(HOST_ROOT);
    await expectOnly(...roots);
    for (const daemon of first) expect((await daemon.kill()).stdout).not.to.match(/was lost|another bridge publishes/);
    for (const index of [1, 0]) expect((await pis[index].publish()).root).to.equal(roots[index]);
    expect(removals()).to.be.empty;
  });

  it('leave an id to one that is switched off, even if their first start reached no broker', async () => {
    const [old, fresh] = [await unnamed('sensor'), await unnamed('sensor')];
    await asFirstRelease(old, await old.publish());
    const lonely = fresh.start({ mqtt: { url: `127.0.0.1:${await freePort()}` } });
    await lonely.printed(/nothing listens/);
    await lonely.kill();
    const { root, output } = await fresh.publish();
    expect(root).to.match(new RegExp(`^${HOST_ROOT}-\\w{4}$`));
    expect(output.stdout).to.contain('the broker knows another bridge as');
    expect(`tof2mqtt/${slugOf(JSON.parse((await fresh.run('config')).stdout).bridge_id)}`).to.equal(root);
    expect(removals()).to.be.empty;
  });

  it('warn a new Pi of an offline one with its host name and sensors, and let it take that one over', async () => {
    const [old, fresh] = [await unnamed('hall'), await unnamed('hall')];
    const suggest = (name) =>
      suggestBridgeId(loadConfig({ preset: { state_dir: scratchFolder(), mqtt: { url }, sensors: [{ name }] } }));
    expect(await suggest('hall')).to.deep.equal({ id: hostname() });
    const running = await old.publish({ sensors: [{ name: 'hall', zones: [{ name: 'door', max_mm: 900 }] }] });
    expect(await suggest('hall'))
      .to.have.keys('id')
      .and.not.include({ id: hostname() });
    await running.kill();
    expect(await suggest('hall')).to.include({ predecessor: hostname() });
    expect(await suggest('desk')).to.have.keys('id');
    // Its inventory becomes that of another machine.
    const inventory = (await retainedAt(url)).get(`${HOST_ROOT}/inventory`);
    await client.publish(`/${HOST_ROOT}/inventory/${inventory.installation}`, '', { retain: true });
    const moved = JSON.stringify({ ...inventory, installation: '0123456789ab' });
    await client.publish(`/${HOST_ROOT}/inventory/0123456789ab`, moved, { retain: true });

    const doubled = await fresh.publish();
    const [, id] = await doubled.printed(
      /is offline, and has this host name.*take it over: set \\"bridge_id: (\S+)\\"/,
    );
    await doubled.kill();
    await fresh.publish({ bridge_id: id });
    await expectOnly(HOST_ROOT);
    expect(await entitiesOf('hall')).to.have.members(
      inventory.topics.filter((topic) => topic.includes('_sensor_hall/') && !topic.includes('/zone_')),
    );
  });

  it('take different ids on a broker that retains nothing', async () => {
    ({ url } = await startMosquitto({ lines: ['allow_anonymous true', 'retain_available false'] }));
    expect((await (await unnamed('hall')).publish()).root).to.equal(HOST_ROOT);
    expect((await (await unnamed('desk')).publish()).root).not.to.equal(HOST_ROOT);
  });

  it('get their id back after losing their state', async () => {
    const pi = await unnamed('hall');
    await (await pi.publish()).kill();
    rmSync(pi.stateDir, { recursive: true });
    expect((await pi.publish({ sensors: [{ name: 'porch' }] })).root).to.equal(HOST_ROOT);
    await expectOnly(HOST_ROOT);
  });

  it('keep an id that both have, remove nothing, name the clash, and part cleanly', async () => {
    const [one, other] = [await named('hall'), await named('desk')];
    await (await one.publish()).kill();
    const daemons = [await other.publish(), await one.publish()];
    for (const daemon of daemons) await daemon.printed(TWIN);
    expect(await one.doctor()).to.match(TWIN);
    expect((await daemons[1].kill()).stdout).not.to.contain('was lost');
    expect(removals()).to.be.empty;

    await one.publish({ bridge_id: 'attic' });
    await expectOnly('tof2mqtt/raspberrypi', 'tof2mqtt/attic');
    expect(
      removals()
        .map(({ topic }) => topic)
        .join(),
    )
      .to.contain('sensor_hall')
      .and.not.match(/sensor_desk|connected/);
    expect(client.last('/tof2mqtt/raspberrypi/availability')).to.equal('online');
    expect(daemons[0].output.stdout).not.to.contain('was lost');
    expect(await other.doctor()).not.to.contain('FAULT');
  });

  it("leave the original's entities alone when a copy of its card gets another id", async () => {
    const [original, copy] = [await named('hall'), await unnamed('hall')];
    await (await original.publish()).kill();
    cpSync(original.stateDir, copy.stateDir, { recursive: true });
    await copy.publish({ bridge_id: 'copy' });
    await expectOnly('tof2mqtt/raspberrypi', 'tof2mqtt/copy');
    expect(removals()).to.be.empty;
  });

  it('keep a sensor available when a twin with a sensor of that name stops', async () => {
    const [stays, goes] = [await (await named('hall')).publish(), await (await named('hall')).publish()];
    await stays.printed(/hall: online/);
    await goes.kill();
    await until(() => client.all('/tof2mqtt/raspberrypi/availability').includes('offline'));
    await client.sees('/tof2mqtt/raspberrypi/hall/availability', 'online');
  });

  it('remove their own entities, before announcing new ones, after each change of id or base topic', async () => {
    const pi = await named('hall');
    await asFirstRelease(pi, await pi.publish());
    for (const config of [
      { bridge_id: 'attic' },
      { bridge_id: 'attic', mqtt: { base_topic: 'my/home' }, homeassistant: { prefix: 'ha' }, sensors: [{}] },
    ]) {
      await client.publish('/barrier', 'before');
      await client.sees('/barrier', 'before');
      client.forget();
      const daemon = await pi.publish(config);
      await expectOnly(daemon.root);
      const firstNew = client.messages.findIndex(({ topic, value }) => topic.endsWith('/config') && value);
      expect(client.messages.indexOf(removals().at(-1))).to.be.within(50, firstNew);
      await daemon.kill();
    }
  });

  it("take over release 0.1.0's inventory only if it is their own", async () => {
    const [one, other] = [await named('hall'), await named('desk')];
    const sensors = [{ name: 'hall', zones: [{ name: 'door', max_mm: 900 }] }];
    await asFirstRelease(one, await one.publish({ sensors }));
    await asFirstRelease(one, await one.publish());
    expect((await entitiesOf('hall')).join())
      .to.contain('presence')
      .and.not.contain('zone_door');
    const before = await entitiesOf('hall');
    await other.publish();
    expect(await entitiesOf('hall')).to.have.members(before);
  });

  it('announce again what a twin of release 0.1.0 removes', async () => {
    const daemon = await (await named('hall')).publish();
    const before = await entitiesOf('hall');
    const theirs = { version: 1, topics: ['tof2mqtt/raspberrypi/desk/state'] };
    await client.publish('/tof2mqtt/raspberrypi/inventory', JSON.stringify(theirs), { retain: true });
    await client.publish(`/${before[0]}`, '', { retain: true });
    await daemon.printed(TWIN);
    await until(async () => (await entitiesOf('hall')).length === before.length);
    expect((await retainedAt(url)).get('tof2mqtt/raspberrypi/inventory')).to.deep.equal(theirs);
  });
});
