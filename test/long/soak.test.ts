import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { MqttService } from '../../src/mqtt/service.ts';
import { isValid } from '../../src/ranging/types.ts';
import { startBroker } from '../../src/simulator/broker.ts';
import { random } from '../../src/simulator/random.ts';
import { sleep } from '../../src/time/clock.ts';
import { cleanUp, defer } from '../support/cleanup.ts';
import { simulate, wiringOf } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const FRAMES = 1_000_000;
const BROKER_RESTARTS = 20;
const WALL_MM = 1900;
const SCENE = {
  loopMs: 30_000,
  objects: [
    { mm: WALL_MM },
    {
      mm: [
        [20_000, 1200],
        [21_500, 500],
        [23_000, 1200],
      ],
      reflectance: 0.3,
      fill: 0.3,
    },
  ],
};

function heapBytes() {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  collect();
  collect();
  return process.memoryUsage().heapUsed;
}

/** Each lasts for `ms` at most. */
function faultsOf(board, clock) {
  const during = (ms, beforeTransfer) => {
    const end = clock.now() + ms;
    board.beforeTransfer = () => (clock.now() < end ? beforeTransfer(end - clock.now()) : undefined);
  };
  return [
    (sensor) => sensor.brownOut(),
    (sensor) => (sensor.chip.frozen = true),
    (sensor, ms) => (sensor.corruption = Math.floor(ms) % 256),
    (sensor, ms) => (sensor.edgesToDrop = Math.ceil(ms / 100)),
    (sensor, ms) => (sensor.plug(false), clock.after(ms, () => sensor.plug(true))),
    (_, ms) => during(ms / 50, () => 'EREMOTEIO'),
    (_, ms) => during(ms, (left) => sleep(clock, left).then(() => 'ETIMEDOUT')),
    () => board.sensors.forEach((sensor) => sensor.brownOut()),
  ];
}

describe('a soak', () => {
  after(cleanUp);

  it('ends a million frames of faults and broker restarts with every sensor online and a flat heap', async function () {
    this.timeout(1_800_000);
    let broker = await startBroker();
    defer(() => broker.close());
    const pins = [{}, {}, { interrupt: undefined }, { xshut: undefined }];
    const { bridge, sensors, board, clock, log } = simulate({
      wiring: wiringOf(4).map((each, index) => ({ ...each, ...pins[index], scene: SCENE })),
      settings: { zones: [{ name: 'near', max_mm: 800 }] },
      config: { mqtt: { url: broker.url }, doorways: [{ name: 'door', outer: 'a', inner: 'b' }] },
    });
    const service = new MqttService(bridge, clock, log);
    defer(() => service.close());
    let wrong = 0;
    const isReal = ({ distanceMm: mm }) => Math.abs(mm - WALL_MM) < 100 || (mm > 400 && mm < 1300);
    for (const sensor of sensors) {
      sensor.on(
        'frame',
        (_, { objects }) => (wrong += objects.filter((each) => isValid(each) && !isReal(each)).length),
      );
    }

    const [uniform, faults] = [random(6), faultsOf(board, clock)];
    const pick = (list) => list[Math.floor(uniform() * list.length)];
    const frames = () => sensors.reduce((sum, { counters }) => sum + counters.frames, 0);
    let [injected, earlyHeap] = [0, 0];
    for (let restart = 1; restart <= BROKER_RESTARTS; restart++) {
      await broker.close();
      await clock.run(20_000);
      broker = await startBroker(broker.port);
      await until(() => service.connected);
      for (; frames() < (restart * FRAMES) / BROKER_RESTARTS; injected++) {
        pick(faults)(pick(board.sensors), 6000 * uniform());
        await clock.run(15_000 * uniform());
        log.lines.length = 0;
      }
      if (restart === BROKER_RESTARTS / 10) earlyHeap = heapBytes();
    }
    await clock.run(10_000);
    const growth = heapBytes() / earlyHeap;
    console.log(
      `      ${frames()} frames, ${injected} faults, ${wrong} wrong distances, heap ${growth.toFixed(3)} times`,
    );

    expect(growth).to.be.at.most(1.1);
    expect(wrong).to.equal(0);
    const client = await subscribe(broker.url);
    for (const { slug, health, reading } of sensors) {
      expect([health.online, clock.now() - reading.ms < 100]).to.deep.equal([true, true]);
      await client.sees(`${slug}/availability`, 'online');
    }
  });
});
