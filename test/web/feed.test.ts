import { Writable } from 'node:stream';
import { expect } from 'chai';
import { Feed, SNAPSHOT_MS } from '../../src/web/feed.ts';
import { Limits } from '../../src/web/limits.ts';
import { Snapshots } from '../../src/web/snapshots.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate } from '../support/simulation.ts';
import { until } from '../support/wait.ts';
import { startSite } from './site.ts';

/** A response whose network takes nothing while it is corked. A real socket would first fill megabytes of buffers. */
function viewer() {
  const times = [];
  const response = new Writable({
    highWaterMark: 16_384,
    write(event, _, done) {
      times.push(JSON.parse(event.toString().slice('data: '.length)).uptime_ms);
      done();
    },
  });
  return Object.assign(response, { times, setHeader: () => response, writeHead: () => response });
}

async function feedWithViewers() {
  const simulation = simulate();
  await simulation.allOnline();
  const feed = new Feed(new Snapshots({ ...simulation, broker: { connected: true } }), simulation.clock);
  const [quick, slow] = [viewer(), viewer()];
  feed.add(quick);
  feed.add(slow);
  return { ...simulation, quick, slow };
}

describe('the feed of snapshots', () => {
  afterEach(cleanUp);

  it('sends one at once and then ten a second, all of the same timing', async () => {
    const { watch, clock } = await startSite();
    const { snapshots, response } = await watch();
    expect(response.headers['content-type']).to.equal('text/event-stream');
    await until(() => snapshots.length === 1);
    await clock.run(3050);
    await until(() => snapshots.length >= 31);
    expect(snapshots).to.have.length(31);
    const bins = snapshots.slice(1).map(({ sensors }) => sensors[0].reading.histogram.mm.length);
    expect(new Set(bins)).to.deep.equal(new Set([16]));
  });

  it('listens to the readings only while someone watches', async () => {
    const { watch, ask, sensors, clock } = await startSite();
    const listeners = () =>
      [sensors[0], sensors[0].calibrator].flatMap((each) => each.eventNames().flatMap((name) => each.listeners(name)));
    const idle = listeners();
    for (const path of ['/', '/metrics', '/healthz', '/api/state']) await ask(path);
    expect(listeners()).to.deep.equal(idle);
    const [first, second] = [await watch(), await watch()];
    expect(listeners()).not.to.deep.equal(idle);
    first.response.destroy();
    await clock.run(1000);
    await until(() => second.snapshots.length > 10);
    second.response.destroy();
    await until(() => listeners().length === idle.length);
    expect(listeners()).to.deep.equal(idle);
  });

  it('turns away a viewer too many, until one leaves', async () => {
    const { open, ask } = await startSite();
    const viewers = await Promise.all(Array.from({ length: Limits.Viewers }, () => open('/api/events')));
    expect(viewers.map(({ statusCode }) => statusCode)).to.deep.equal(Array(Limits.Viewers).fill(200));
    expect((await ask('/api/events')).json.error).to.include('8 viewers');
    expect((await ask('/healthz')).status).to.equal(200);
    viewers[0].destroy();
    await until(async () => (await open('/api/events')).statusCode === 200);
  });

  it('drops snapshots for a slow viewer, and goes on with current ones', async () => {
    const { clock, quick, slow } = await feedWithViewers();
    slow.cork();
    await clock.run(9000);
    expect(slow.writableLength).to.be.below(16_384 + 4000);
    slow.uncork();
    await clock.run(1050);
    expect(quick.times).to.have.length(1 + 10_000 / SNAPSHOT_MS);
    expect(slow.times.length).to.be.below(50);
    expect(slow.times.slice(-5)).to.deep.equal(quick.times.slice(-5));
  });

  it('cuts off a real connection that is never read', async () => {
    const zones = Array.from({ length: 16 }, (_, index) => ({ name: `${index}`.padEnd(64, 'z'), max_mm: 900 }));
    const { open, clock, sensors } = await startSite({ settings: { zones } });
    sensors[0].set('ranging', false);
    const idle = sensors[0].listenerCount('reading');
    await open('/api/events');
    expect(sensors[0].listenerCount('reading')).to.equal(idle + 1);
    await clock.until(() => sensors[0].listenerCount('reading') === idle, 3_600_000);
  });

  it('cuts off a viewer that takes nothing, and no other', async () => {
    const { clock, quick, slow, sensors } = await feedWithViewers();
    slow.cork();
    await clock.run(2 * Limits.StallMs);
    expect([slow.destroyed, quick.destroyed]).to.deep.equal([true, false]);
    expect(sensors[0].counters.missedFrames).to.equal(0);
  });
});
