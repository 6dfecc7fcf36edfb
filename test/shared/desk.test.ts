import { expect } from 'chai';
import { startBoard } from '../../../shared/rig/board.mjs';
import { dice, lighting, warmth } from '../../../shared/rooms/props.mjs';
import { stage } from '../../../shared/rooms/stage.mjs';
import { STORIES } from '../../../shared/rooms/stories.mjs';
import { cleanUp, defer } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, startProgram } from '../support/program.ts';
import { sensorConfig } from '../support/rig.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const WIRING = { xshut: 17, interrupt: 27, part: { bounce: 0.04, crosstalkMcps: 0.3, ambientBinsGain: 0.95 } };

describe('the built bridge at a ray-traced desk, with default settings', function () {
  this.timeout(400_000);
  afterEach(cleanUp);

  it('has presence while someone works there, and not a minute after they have pushed the chair back and gone', async () => {
    const luck = dice(4);
    const story = STORIES.desk(luck);
    const scene = stage({ ...story, ambientAt: lighting(luck, story.seconds), celsiusAt: warmth(luck) }, luck.uniform);
    const [broker, board] = await Promise.all([startMosquitto(), startBoard({ sensors: [{ ...WIRING, scene }] })]);
    defer(() => board.close());
    const client = await subscribe(broker.url);
    const config = configFile({ mqtt: { url: broker.url }, sensors: [sensorConfig('desk', WIRING)] });
    startProgram(['--config', config], { env: board.env });
    await client.sees('desk/state', (state) => state.learning_background === false, 30_000);
    const changes = () =>
      client
        .all('desk/state')
        .map(({ presence }) => presence)
        .filter((now, index, all) => now !== null && now !== all[index - 1]);

    await until(() => scene.truth.present, 'the worker to come', 30_000);
    await client.sees('desk/state', (state) => state.presence, 3000);
    await until(() => scene.truth.present === false, 'the worker to go', 200_000);
    expect(changes()).to.eql([false, true]);
    expect(client.all('desk/state').some(({ motion }) => motion)).to.equal(true);
    await client.sees('desk/state', (state) => !state.presence, 60_000);
    expect(changes()).to.eql([false, true, false]);
  });
});
