import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { subscribe } from '../support/subscriber.ts';

const WIRING = { xshut: 17, interrupt: 27, part: { modelId: 0xeb } };
const scene = (more) => ({ objects: [{ mm: 900 }], ...more });
const near = (mm) => (state) => Math.abs(state.distance_mm - mm) <= 8;

describe('the built bridge with a VL53L4CX on a modelled Pi', () => {
  afterEach(cleanUp);

  it('names the part, undoes 25 °C of warming, and reports a covered window', async () => {
    const board = await startRig({ sensors: [{ ...WIRING, scene: scene() }] });
    const broker = await startMosquitto();
    const client = await subscribe(broker.url);
    const sensors = [sensorConfig('garage', WIRING, { recalibrate_every_s: 0 })];
    startProgram(['--config', configFile({ mqtt: { url: broker.url }, sensors })], { env: board.env });
    await client.sees('garage/state', near(900), 30_000);
    const entity = 'homeassistant/binary_sensor/tof2mqtt_test_a28afe_sensor_garage/window_covered/config';
    await client.sees(`/${entity}`, ({ device }) => device.model === 'VL53L4CX or VL53L4CD');

    board.setScene(0, scene({ celsius: 45 }));
    await client.sees('garage/state', near(932));
    await client.publish('garage/set/recalibrate_every_s', '5');
    await client.sees('garage/state', near(900), 30_000);
    expect(client.last('garage/state')).to.include({ presence: false, window_covered: false });
    expect(client.all('garage/event')).to.be.empty;

    board.setScene(0, scene({ celsius: 45, smudgeMcps: 15 }));
    await client.sees('garage/state', (state) => state.window_covered, 30_000);
  });
});
