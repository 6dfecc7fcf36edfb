import { expect } from 'chai';
import { Measurer } from '../../src/calibration/measurer.ts';
import { readCapture } from '../../src/capture/reader.ts';
import { decodeFrame } from '../../src/vl53l3cx/frame.ts';
import { Limits } from '../../src/web/limits.ts';
import { cleanUp } from '../support/cleanup.ts';
import { startSite } from './site.ts';

const PATH = '/api/sensors/a/capture';
const SLOW = { timing_budget_ms: 200 };

async function captureOf({ ask }) {
  const entries = [];
  for await (const entry of readCapture([Buffer.from((await ask(PATH)).body)])) entries.push(entry);
  const [{ header }, ...frames] = entries;
  expect(new Set(frames.map(({ kind }) => kind))).to.deep.equal(new Set(['frame']));
  return { header, frames };
}

describe('the last minute', () => {
  afterEach(cleanUp);

  it("is the sensor's newest frames, byte for byte, and replays to the same wall", async () => {
    const site = await startSite({ settings: SLOW });
    const seen = [];
    site.sensors[0].on('frame', ({ bytes }) => seen.push(Buffer.from(bytes)));
    await site.clock.run(140_000);
    const { header, frames } = await captureOf(site);
    expect(frames[0].ms).to.equal(0);
    expect(frames.at(-1).ms).to.be.within(59_000, 60_000);
    expect(frames.map(({ bytes }) => bytes)).to.deep.equal(seen.slice(-frames.length));
    expect(Date.now() - Date.parse(header.startedAt)).to.be.within(59_000, 90_000);
    const measurer = new Measurer(header);
    const measurements = frames.map(({ bytes }) => measurer.measure(decodeFrame(bytes)));
    expect(measurements.at(-1).objects[0].distanceMm).to.be.closeTo(600, 15);
  });

  it('spans a restart, starts afresh with another budget, and is kept once frames have stopped', async () => {
    const site = await startSite({ settings: SLOW });
    const { clock, sensors } = site;
    await clock.run(5000);
    sensors[0].restart();
    await clock.run(5000);
    expect((await captureOf(site)).frames.at(-1).ms).to.be.above(9500);

    sensors[0].set('timing_budget_ms', 100);
    await clock.run(3000);
    sensors[0].set('ranging', false);
    await clock.run(120_000);
    const { header, frames } = await captureOf(site);
    expect(header.timingBudgetMs).to.equal(100);
    expect(frames.length).to.be.within(24, 30);
  });

  it('needs the token, and is rationed', async () => {
    const { ask } = await startSite({ web: { token: 'a-long-secret' } });
    expect((await ask(PATH)).status).to.equal(401);
    expect((await ask('/api/sensors/a/settings')).status).to.equal(401);
    const statuses = [];
    for (let count = 0; count <= Limits.CaptureBurst; count++) {
      statuses.push((await ask(PATH, { headers: { authorization: 'Bearer a-long-secret' } })).status);
    }
    expect(statuses).to.deep.equal([...Array(Limits.CaptureBurst).fill(200), 429]);
  });
});
