import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, startProcess, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const NAMES = ['hall', 'desk', 'shelf'];
const WIRING = [{ xshut: 17, interrupt: 27 }, { xshut: 22 }, { interrupt: 24 }];
const sceneOf = (distances) => ({
  objects: distances.map((mm, index) => ({ mm, reflectance: 0.8, fill: index < distances.length - 1 ? 0.2 : 1 })),
});

describe('the built bridge on a modelled Pi, with Mosquitto', () => {
  afterEach(cleanUp);

  for (const [model, driver] of [
    ['pi4', 'sysfs'],
    ['pi5', 'sysfs'],
    ['legacy', 'sysfs'],
    ['pi4', 'cdev'],
    ['pi5', 'auto'],
  ]) {
    it(`ranges three sensors on a ${model} with ${driver} pins, also after kill -9`, async () => {
      const board = await startRig({ model, sensors: WIRING });
      const broker = await startMosquitto();
      const sensors = WIRING.map((wiring, index) => sensorConfig(NAMES[index], wiring));
      const file = configFile({ mqtt: { url: broker.url }, gpio: { driver }, sensors });
      const listener = startProcess('mosquitto_sub', ['-h', '127.0.0.1', '-p', broker.port, '-v', '-t', 'tof2mqtt/#']);
      const shown = (name) => {
        const line = listener.output.stdout
          .split('\n')
          .slice(0, -1)
          .findLast((line) => line.includes(`/${name}/state `));
        return line ? JSON.parse(line.slice(line.indexOf(' '))).objects.map((object) => object.distance_mm) : [];
      };
      const runWith = async (scenes) => {
        scenes.forEach((distances, index) => board.setScene(index, sceneOf(distances)));
        const daemon = startProgram(['--config', file], { env: board.env });
        const matches = (distances, index) =>
          shown(NAMES[index]).length === distances.length &&
          shown(NAMES[index]).every((mm, slot) => Math.abs(mm - distances[slot]) <= 20);
        await until(
          () => scenes.every(matches),
          () => JSON.stringify(NAMES.map(shown)) + daemon.output.stdout,
        );
        expect(daemon.output.stdout).to.match(/hall: online.*on interrupts/);
        return daemon;
      };

      await (await runWith([[620], [450, 1500], [1100]])).kill('SIGKILL');
      expect(board.chips.map((chip) => chip.registers[1])).to.have.members([0x30, 0x31, 0x32]);
      if (model === 'pi5') rmSync(join(dirname(file), 'state'), { recursive: true });
      const daemon = await runWith([[900, 1900], [300], [750]]);

      const client = await subscribe(broker.url);
      expect((await daemon.kill()).code).to.equal(0);
      for (const topic of ['availability', ...NAMES.map((name) => `${name}/availability`)]) {
        await client.sees(topic, 'offline');
      }
      expect(board.chips.map((chip) => chip.running)).to.deep.equal([undefined, undefined, undefined]);
    });
  }
});
