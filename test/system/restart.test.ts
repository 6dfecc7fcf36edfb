import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, runProgram, startProgram } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { sitter, wall } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

describe('the built bridge with someone seated', () => {
  afterEach(cleanUp);

  it('publishes no absence and no arrival after kill -9 or SIGTERM, and records what it publishes', async () => {
    const board = await startRig({ sensors: [{ scene: wall(2600) }] });
    const { url } = await startMosquitto();
    const client = await subscribe(url);
    const sensors = [{ name: 'a', zones: [{ name: 'seat', max_mm: 1200 }] }];
    const file = configFile({ mqtt: { url }, log: { level: 'verbose' }, sensors });
    const start = () => startProgram(['--config', file], { env: board.env });
    const seated = () => client.sees('a/state', ({ presence, zones }) => presence && zones.seat);

    let daemon = start();
    await client.sees('a/state', (state) => state.learning_background === false, 30_000);
    await until(() => existsSync(join(dirname(file), 'state/backgrounds.json')));
    board.setScene(0, sitter(800));
    await seated();
    await daemon.printed(/a: presence is on: \w+ at \d+ mm/);
    await client.sees('a/event', ({ event_type: type }) => type === 'zone_entered');

    for (const signal of ['SIGKILL', 'SIGTERM']) {
      client.forget();
      await daemon.kill(signal);
      await client.sees('availability', 'offline');
      daemon = start();
      await client.sees('availability', 'online');
      await client.sees('a/state', ({ frame_rate_hz: rate }) => rate === null);
      await client.sees('a/state', ({ frame_rate_hz: rate }) => rate > 0);
      await seated();
      expect(client.all('a/state').flatMap(({ presence, zones }) => [presence, zones.seat])).not.to.include(false);
      expect(client.all('a/event')).to.eql([]);
    }

    const capture = join(dirname(file), 'capture.jsonl');
    await runProgram(['record', 'a', capture, '--frames', '30', '--config', file]);
    const lines = (await runProgram(['replay', '--presence', capture])).stdout
      .match(/.+/g)
      .map((line) => JSON.parse(line));
    expect(lines.map(({ presence, zones }) => [presence, zones])).to.eql(Array(30).fill([true, { seat: true }]));
  });
});
