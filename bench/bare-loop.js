// The yardstick: waits for the edge, reads, clears and publishes the raw bytes, with the daemon's libraries and options.
// Usage: node bare-loop.js BROKER_URL '[{"xshut":4,"interrupt":5}, …]'
import { createRequire } from 'node:module';
import { openCdevGpio } from '../dist/hardware/gpio-cdev.js';
import { openI2cBus } from '../dist/hardware/i2c.js';
import { systemClock } from '../dist/time/clock.js';
import { changeAddress, waitForBoot } from '../dist/vl53l3cx/boot.js';
import { Device } from '../dist/vl53l3cx/device.js';
import { Registers } from '../dist/vl53l3cx/registers.js';
import { DEFAULT_CHIP_SETTINGS, DISTANCE_MODES } from '../dist/vl53l3cx/settings.js';
import { readTrims } from '../dist/vl53l3cx/trims.js';

const [url, wiring] = [process.argv[2], JSON.parse(process.argv[3])];
const client = createRequire(import.meta.url)('mqtt').connect(url, { queueQoSZero: false, writeCache: false });
client.on('connect', () => client.stream.setNoDelay(true));
const [bus, gpio] = [openI2cBus(1), openCdevGpio()];
const model = { modes: DISTANCE_MODES, maxBudgetMs: 500 };

const devices = [];
for (const xshut of await Promise.all(wiring.map((pins) => gpio.output(pins.xshut)))) {
  xshut.set(true);
  const registers = new Registers(bus, 0x29);
  await waitForBoot(registers, systemClock);
  await changeAddress(registers, 0x30 + devices.length);
  devices.push(new Device(registers, { model, trims: await readTrims(registers) }));
}

let queue = Promise.resolve();
const opening = devices.map((device, index) =>
  gpio.input(wiring[index].interrupt, () => {
    queue = queue.then(async () => {
      const bytes = await device.readFrame();
      await device.startNextRange();
      client.publish(`tof2mqtt/test/s${index}/frame`, bytes);
    });
  }),
);
export const inputs = await Promise.all(opening);
for (const device of devices) queue = queue.then(() => device.start(DEFAULT_CHIP_SETTINGS));
