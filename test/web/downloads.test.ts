import { expect } from 'chai';
import { readCapture } from '../../src/capture/reader.ts';
import { Limits } from '../../src/web/limits.ts';
import { cleanUp } from '../support/cleanup.ts';
import { wall } from '../support/simulation.ts';
import { startSite } from './site.ts';

const PATH = '/api/sensors/a/capture';
const SLOW = { timing_budget_ms: 200, recalibrate_every_s: 0 };

async function captureOf({ ask }, path = PATH) {
  const entries = [];
  for await (const entry of readCapture([Buffer.from((await ask(path)).body)])) entries.push(entry);
  const [{ header }, ...frames] = entries;
  expect(new Set(frames.map(({ kind }) => kind))).to.deep.equal(new Set(['frame']));
  return { header, frames };
}

describe('downloads', () => {
  afterEach(cleanUp);

  it("give the last minute as the sensor's newest frames, byte for byte", async () => {
    const site = await startSite({ settings: SLOW });
    const seen = [];
    site.sensors[0].on('frame', ({ bytes }) => seen.push(Buffer.from(bytes)));
    await site.clock.run(90_000);
    const { header, frames } = await captureOf(site);
    expect(frames[0].ms).to.equal(0);
    expect(frames.at(-1).ms).to.be.within(59_000, 75_000);
    expect(frames.map(({ bytes }) => bytes)).to.deep.equal(seen.slice(-frames.length));
    expect(Date.now() - Date.parse(header.startedAt)).to.be.within(59_000, 90_000);
  });

  it('give the clip around each change of presence that is listed', async () => {
    const site = await startSite({ settings: SLOW, wiring: [{ scene: wall(1500) }] });
    await site.clock.run(40_000);
    site.board.sensors[0].setScene(wall(700));
    await site.clock.run(2000);
    const change = (await site.sensorView()).changes.at(-1);
    expect(change).to.include({ presence: true, reason: 'moving' });
    expect(change.uptime_ms).to.be.closeTo(site.clock.now() - 2000, 1000);
    const { frames } = await captureOf(site, `/api/sensors/a/clips/${change.id}`);
    expect(frames.at(-1).ms).to.be.within(20_000, 35_000);
    expect((await site.ask(`/api/sensors/a/clips/${change.id + 1}`)).status).to.equal(404);
  });

  it('give the report or why there is none, to no other site, and not too often', async () => {
    const outcomes = [() => Promise.resolve(Buffer.from('archive')), () => Promise.reject(new Error('no memory'))];
    const { ask } = await startSite({ report: () => outcomes.shift()() });
    expect((await ask('/api/report', { headers: { 'sec-fetch-site': 'cross-site' } })).status).to.equal(403);
    const { body, headers } = await ask('/api/report');
    expect([body, headers['content-type']]).to.deep.equal(['archive', 'application/gzip']);
    expect((await ask('/api/report')).json.error).to.equal('the report could not be made: no memory');
    expect((await ask('/api/report')).status).to.equal(429);
  });

  it('need the token, and are rationed', async () => {
    const { ask } = await startSite({ web: { token: 'a-long-secret' } });
    for (const path of [PATH, '/api/sensors/a/settings', '/api/sensors/a/clips/1', '/api/fields', '/api/report']) {
      expect((await ask(path)).status, path).to.equal(401);
    }
    const statuses = [];
    for (let count = 0; count <= Limits.CaptureBurst; count++) {
      statuses.push((await ask(PATH, { headers: { authorization: 'Bearer a-long-secret' } })).status);
    }
    expect(statuses).to.deep.equal([...Array(Limits.CaptureBurst).fill(200), 429]);
  });
});
