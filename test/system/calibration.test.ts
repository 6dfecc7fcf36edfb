import { expect } from 'chai';
import { mean } from '../../src/calibration/observation.ts';
import { cleanUp } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { TARGET, worstPart } from '../support/parts.ts';
import { configFile, runProgram, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const NAMES = ['a', 'b', 'c'];
const WIRING = NAMES.map((name, index) => ({
  bus: 1 + index,
  interrupt: 4 + index,
  part: { ...worstPart([1, 2, 4][index]), uid: name.padStart(16, '0') },
  scene: TARGET,
}));

describe('calibration of the worst parts, on the modelled board', () => {
  let board, client, start, daemon;
  const setAll = (key, value) => Promise.all(NAMES.map((name) => client.publish(`${name}/set/${key}`, value)));

  /** Each sensor's next frames of a scene, after some in which to settle. */
  async function framesOf(scene, count, settling = 10) {
    NAMES.forEach((_, index) => board.setScene(index, scene));
    client.forget();
    await until(() => NAMES.every((name) => client.all(`${name}/frame`).length >= settling + count), 'frames', 90_000);
    return NAMES.map((name) => client.all(`${name}/frame`).slice(settling));
  }

  async function expectAccuracy(distancesMm) {
    let worstMm = 0;
    for (const mode of ['short', 'long', 'medium']) {
      await setAll('distance_mode', mode);
      for (const name of NAMES) await client.sees(`${name}/state`, (state) => state.distance_mode === mode);
      for (const mm of distancesMm.map((mm) => Math.min(mm, mode === 'short' ? 1200 : 2000))) {
        for (const frames of await framesOf({ objects: [{ mm, reflectance: 0.8 }] }, mm > 1000 ? 45 : 15)) {
          worstMm = Math.max(worstMm, Math.abs(mean(frames.map(({ objects }) => objects[0].distance_mm)) - mm));
        }
      }
    }
    console.log(`      the worst mean error is ${worstMm.toFixed(1)} mm`);
    expect(worstMm).to.be.at.most(5);
  }

  before(async () => {
    board = await startRig({ sensors: WIRING });
    const { url } = await startMosquitto();
    client = await subscribe(url);
    const sensors = WIRING.map((each, index) => sensorConfig(NAMES[index], each, { publish_frames: true }));
    const file = configFile({ mqtt: { url }, sensors });
    start = async () => {
      daemon = startProgram(['--config', file], { env: board.env });
      for (const name of NAMES) await daemon.printed(new RegExp(`${name}: online`));
    };
    await start();
    for (const { code, stderr } of await Promise.all(
      NAMES.map((name) => runProgram(['calibrate', name, 'all', '--config', file])),
    )) {
      expect(code, stderr).to.equal(0);
    }
  });
  after(cleanUp);

  it('leaves a mean error of at most 5 mm in every mode', () => expectAccuracy([100, 900, 2000]));

  it('still does after a restart', async () => {
    await daemon.kill();
    await start();
    await expectAccuracy([350, 1500]);
  });

  it('shows no object in an empty scene, and finds a dark one at 200 mm', async () => {
    const empty = (await framesOf({}, 334)).flat();
    expect(empty.flatMap(({ objects }) => objects)).to.be.empty;
    for (const { objects } of (await framesOf({ objects: [{ mm: 200, reflectance: 0.03 }] }, 15)).flat()) {
      expect(objects[0].distance_mm).to.be.closeTo(200, 15);
    }
  });

  it('never learns a hand as a smudge, and corrects a real one within 10 s', async () => {
    await setAll('smudge_correction', 'continuous');
    const changes = async (...args) =>
      (await framesOf(...args)).map((frames) => frames.some((each) => each.crosstalk_changed));
    expect(await changes({ objects: [{ mm: 100, reflectance: 0.4 }] }, 100, 0)).to.deep.equal([false, false, false]);
    expect(await changes({ smudgeMcps: 1 }, 150, 0)).to.deep.equal([true, true, true]);
  });
});
