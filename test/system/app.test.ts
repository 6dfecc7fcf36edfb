import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { serviceOf, startApp, startIngress, startSupervisor, TOKEN } from '../app/stand-in.ts';
import { startChromium } from '../support/chromium.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { startRig } from '../support/rig.ts';
import { wall } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const LOGIN = { username: 'addons', password: 'ohb7 #Qu/a@' };
const near = (mm) => (state) => Math.abs(state.distance_mm - mm) < 30;

async function startBroker() {
  const file = join(scratchFolder(), 'passwords');
  execFileSync('mosquitto_passwd', ['-c', '-b', file, LOGIN.username, LOGIN.password]);
  const broker = await startMosquitto({ lines: [`password_file ${file}`] });
  return { ...broker, client: await subscribe(broker.url, { root: 'tof2mqtt/home-assistant', ...LOGIN }) };
}

describe('the Home Assistant app, with a stand-in Supervisor', () => {
  afterEach(cleanUp);

  it('ranges with no options, takes a broker that comes later, and keeps its state in the data folder', async () => {
    const board = await startRig({ gpio: 'cdev', sensors: [{ scene: wall(620) }] });
    const supervisor = await startSupervisor();
    const app = await startApp({ board, supervisor });
    await app.printed(/has no MQTT broker yet/);
    await app.printed(/sensor: online/);
    const ingress = await startIngress(app.port);
    await until(async () => (await fetch(`${ingress.appUrl}/api/state`)).ok);

    const broker = await startBroker();
    supervisor.service = serviceOf(broker, LOGIN);
    await broker.client.sees('sensor/state', near(620));
    await until(() => [...broker.client.newest.keys()].join().includes('homeassistant/binary_sensor/'));
    await broker.client.publish('sensor/set/off_delay_s', '7');
    await broker.client.sees('sensor/settings', ({ off_delay_s }) => off_delay_s === 7);
    const { code, stdout, stderr } = await app.kill();
    expect(code).to.equal(0);
    expect(stdout + stderr)
      .not.to.include(LOGIN.password)
      .and.not.include(TOKEN)
      .and.not.include('{"level"');
    expect(readdirSync(app.data)).to.include('settings.json');

    await broker.client.sees('availability', 'offline');
    broker.client.forget();
    await startApp({ board, supervisor, data: app.data });
    await broker.client.sees('sensor/settings', ({ off_delay_s, use }) => off_delay_s === 7 && use === 'presence');
  });

  it('uses the sensors and broker of its options, and names a bus that is not enabled', async () => {
    const board = await startRig({ gpio: 'cdev', sensors: [{ xshut: 17, interrupt: 27, scene: wall(900) }] });
    const [supervisor, { url, client }] = [await startSupervisor(), await startBroker()];
    const sensors = [
      { name: 'Hall', xshut_pin: 17, interrupt_pin: 27 },
      { name: 'Attic', bus: 3 },
    ];
    const options = { sensors, mqtt_url: url, mqtt_username: LOGIN.username, mqtt_password: LOGIN.password };
    const app = await startApp({ board, supervisor, options });
    await client.sees('Hall/state', near(900));
    await app.printed(/Attic: .*\/dev\/i2c-3 is not enabled. "Enable I2C"/);
    expect(app.output.stdout).not.to.include('raspi-config');
    expect(supervisor.asked).to.equal(0);
  });

  it('shows the live view in a frame under a prefix, with no token, and to nobody else', async () => {
    const board = await startRig({ gpio: 'cdev', sensors: [{ scene: wall(1800) }] });
    const broker = await startBroker();
    const supervisor = await startSupervisor(serviceOf(broker, LOGIN));
    const file = 'sensors:\n  - name: hall\n    zones: [{ name: door, min_mm: 300, max_mm: 1200 }]\n';
    const app = await startApp({ board, supervisor, file });
    await app.printed(/live view at/);
    for (const path of ['/', '/healthz', '/api/state', '/metrics']) {
      expect((await fetch(`http://127.0.0.1:${app.port}${path}`)).status, path).to.equal(403);
    }

    const ingress = await startIngress(app.port);
    const page = await (await startChromium()).newPage({ viewport: { width: 1200, height: 900 } });
    const troubles = [];
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('console', (message) => message.type() === 'error' && troubles.push(message.text()));
    await page.goto(ingress.url);
    const hall = page.frameLocator('iframe').getByRole('region', { name: 'hall' });
    await until(async () => /\b1(7[89]|8[01])\d\b/.test(await hall.innerText()));
    await hall.getByRole('slider', { name: 'door, far edge' }).press('ArrowRight');
    await broker.client.sees('hall/settings', ({ zones }) => zones.door.max_mm > 1200);
    expect([...troubles, ...ingress.strays]).to.deep.equal([]);
  });
});
