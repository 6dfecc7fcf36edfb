// The package's life on a real kernel and systemd, in one guest. run.sh starts this.
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'chai';
import { SYSTEM_CONFIG_FILE as CONFIG } from '../../src/config/schema.ts';
import { VERSION } from '../../src/text/version.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { ROOT, succeed } from '../support/tree.ts';
import { until } from '../support/wait.ts';
import { FIRST_RELEASE, makeDisk, PACKAGED_RELEASE, SUITES } from './disk.ts';
import { bootGuest, LIMIT_MS } from './guest.ts';

const ARCH = process.env.GUEST_ARCH;
const WIRING = [
  { name: 'Hallway', xshut: 17, interrupt: 27 },
  { name: 'Kitchen', xshut: 22, interrupt: 23 },
];
const INSTALL = 'sudo apt install ./tof2mqtt_*.deb';
/** The emulated processor does not keep up with the usual 33 ms. */
const BUDGET_MS = 500;
const ENTER = '\r';

describe(`the ${ARCH} package on Debian ${SUITES[ARCH]}`, function () {
  this.timeout(3 * LIMIT_MS);
  let deb, guest;
  let distanceMm = 600;

  const sh = (script) => guest.sh(script);
  const asUser = (command) => guest.type(command).done;
  const property = (name) => sh(`systemctl show --value -p ${name} tof2mqtt`);
  /** Each look takes the guest's one processor from the daemon, so there is a rest between them. */
  const eventually = (check, what = String(check)) => until(async () => (await check()) || delay(3000), what, LIMIT_MS);
  const place = (index, mm) => (guest.sensors[index].chip.scene = { objects: [{ mm }] });
  const retained = (topic) => sh(`mosquitto_sub -h 127.0.0.1 -t tof2mqtt/pi/${topic} -C 1 -W 300`);
  const publish = (topic, text) => sh(`mosquitto_pub -h 127.0.0.1 -t tof2mqtt/pi/${topic} -m '${text}'`);
  const retainedJson = async (topic) => JSON.parse(await retained(topic));
  const runningNode = () => sh('readlink /proc/$(systemctl show --value -p MainPID tof2mqtt)/exe');

  async function setBudget(name, ms) {
    await publish(`${name}/set/timing_budget_ms`, ms);
    await eventually(async () => (await retainedJson(`${name}/settings`)).timing_budget_ms === ms);
  }

  async function interruptCounts() {
    const lines = (await sh('grep tofbridge /proc/interrupts')).split('\n');
    return lines.map((line) => Number(/: +(\d+)/.exec(line)[1]));
  }

  /** The objects move first, so that no retained message can pass for a reading. */
  async function expectReadings() {
    for (const [index, { name }] of WIRING.entries()) {
      const mm = (distanceMm += 60);
      place(index, mm);
      let state;
      const right = async () => {
        state = await retainedJson(`${name}/state`);
        return Math.abs(state.distance_mm - mm) < 20 && state.polled === false;
      };
      await eventually(right, () => `${mm} mm on interrupts, not ${JSON.stringify(state)}`);
    }
    expect((await interruptCounts()).filter((count) => count > 0)).to.have.length(WIRING.length);
  }

  before('build the package', async () => {
    const main = join(ROOT, 'packaging/main.js');
    deb = (await succeed(process.execPath, [main, '--arch', ARCH, '--out', scratchFolder()])).trim();
  });
  before('boot', async () => {
    guest = await bootGuest(ARCH, makeDisk(ARCH, deb), WIRING);
    WIRING.forEach((_, index) => place(index, distanceMm));
  });
  afterEach(async function () {
    if (this.currentTest.state === 'failed') console.log(await sh('journalctl -n 60 -o short-monotonic'));
  });
  after(cleanUp);

  it('has no lintian errors', async () => {
    await succeed('lintian', ['--fail-on', 'error', deb], { cwd: dirname(deb) });
  });

  describe('for a new user', () => {
    it('installs with apt where there is no Node, and waits for setup', async () => {
      expect((await guest.attempt('command -v node || command -v cc')).code).to.equal(1);
      expect(await asUser(INSTALL)).to.include('sudo tof2mqtt setup');
      expect(await property('ActiveState')).to.equal('inactive');
      expect(await asUser('tof2mqtt --version'))
        .to.include(VERSION)
        .and.include('in /usr/lib/tof2mqtt');
    });

    it('is set up in a conversation, which finds the interrupt wires and the sensor that is waved at', async () => {
      const { answer, done } = guest.type('sudo tof2mqtt setup');
      await answer('Which pins have an XSHUT wire?', `17, 22${ENTER}`);
      await answer('Are those all?', ENTER);
      await answer('A name for any one', `Kitchen${ENTER}`);
      await answer('Wave at');
      place(1, 120);
      await answer('A name for the last', `Hallway${ENTER}`);
      for (const { name } of WIRING) await answer(`What is ${name} for?`, ENTER);
      await answer('Where is the MQTT broker?', `127.0.0.1${ENTER}`);
      await answer('Its user name', ENTER);
      await answer('Open the live view', 'n');
      await answer('Save this', ENTER);
      expect(await done).to.include('Home Assistant');
      expect(await sh(`stat -c '%U:%G %a' ${CONFIG}`)).to.equal('root:tof2mqtt 640');
      for (const { name } of WIRING) await setBudget(name, BUDGET_MS);
    });

    it('publishes readings on interrupts', expectReadings);

    it('logs under its own name, and nothing of a missing credential', async () => {
      expect(await sh('journalctl -t tof2mqtt -o cat')).to.include('Hallway: online');
      expect(await sh('journalctl -o cat')).not.to.match(/mqtt_password/);
    });

    it('feeds the watchdog, and is restarted by it when it hangs', async () => {
      await sh('sleep 35');
      expect(await property('NRestarts')).to.equal('0');
      await sh('kill -STOP $(systemctl show --value -p MainPID tof2mqtt)');
      await eventually(async () => (await property('NRestarts')) === '1');
      await expectReadings();
    });

    it('runs on, with its file unchanged, after Ctrl-C in a second setup', async () => {
      const [pid, config] = [await property('MainPID'), await sh(`cat ${CONFIG}`)];
      const { answer, done } = guest.type('sudo tof2mqtt setup; test $? = 1');
      await answer('Pause it', ENTER);
      await answer('Which pins have an XSHUT wire?', '\x03');
      expect(await done).to.include('Nothing was changed');
      expect(await property('MainPID')).not.to.be.oneOf(['0', pid]);
      expect(await sh(`cat ${CONFIG}`)).to.equal(config);
    });

    it('is restarted by an upgrade, with its configuration and state, and takes a credential', async () => {
      const [pid, config] = [await property('MainPID'), await sh(`cat ${CONFIG}`)];
      await sh('mkdir -p /etc/credstore; echo secret >/etc/credstore/tof2mqtt.mqtt_password');
      await asUser(`${INSTALL} --reinstall`);
      const now = await property('MainPID');
      expect(now).not.to.be.oneOf(['0', pid]);
      expect(await sh(`cat /proc/${now}/root/run/credentials/tof2mqtt.service/mqtt_password`)).to.equal('secret');
      expect(await sh(`cat ${CONFIG}`)).to.equal(config);
      await expectReadings();
      expect(await retainedJson('Hallway/settings')).to.include({ timing_budget_ms: BUDGET_MS });
    });

    it('stops at a removal, which keeps the configuration and state', async () => {
      await asUser('sudo apt remove -y tof2mqtt');
      expect(await retained('availability')).to.equal('offline');
      await sh(`test -s ${CONFIG} -a -s /var/lib/tof2mqtt/settings.json -a ! -e /usr/lib/tof2mqtt`);
    });

    it('leaves no file after a purge', async () => {
      await asUser('sudo apt purge -y tof2mqtt');
      expect(await sh('find /etc /usr/bin /usr/lib/systemd /var/lib -name "*tof2mqtt*"')).to.equal('');
    });
  });

  const calibration = async () => JSON.parse(await sh('tof2mqtt calibrate Hallway export'));
  let calibrated;

  /** Starts an earlier release that has been installed, and has it store a setting and a calibration. */
  async function useEarlierRelease(more = {}) {
    const sensors = WIRING.map(({ name, xshut, interrupt }) => ({
      name,
      xshut_pin: xshut,
      interrupt_pin: interrupt,
      timing_budget_ms: BUDGET_MS,
    }));
    await sh(`
      echo '${JSON.stringify({ mqtt: { url: 'mqtt://127.0.0.1' }, sensors, ...more })}' >${CONFIG}
      systemctl start tof2mqtt`);
    await expectReadings();
    await setBudget('Kitchen', 450);
    await sh('tof2mqtt calibrate Hallway ref-spad --yes');
    calibrated = await calibration();
  }

  async function expectStateKept() {
    await expectReadings();
    expect(await runningNode()).to.equal('/usr/lib/tof2mqtt/node');
    expect(await retainedJson('Kitchen/settings')).to.include({ timing_budget_ms: 450 });
    expect(await calibration()).to.deep.include(calibrated);
  }

  describe(`for a user of ${PACKAGED_RELEASE}'s package`, () => {
    let earlier;

    /** Each retained discovery message, by its topic. The first message that is not retained ends the list. */
    async function entities() {
      const lines = await sh(`
        (while sleep 2; do mosquitto_pub -h 127.0.0.1 -t homeassistant/end -n; done) >/dev/null 2>&1 &
        mosquitto_sub -h 127.0.0.1 -t "homeassistant/#" --retained-only -F "%t %p"
        kill $!`);
      return new Map(lines.split('\n').map((line) => [line.split(' ')[0], JSON.parse(line.slice(line.indexOf(' ')))]));
    }

    async function expectAllKept() {
      await expectStateKept();
      expect((await retainedJson('Hallway/state')).zones).to.have.keys('sofa');
      expect(await retainedJson('room/den/state')).to.include({ count: 3 });
      const now = await entities();
      for (const [topic, { unique_id, state_topic }] of earlier) {
        expect(now.get(topic), topic).to.include({ unique_id, ...(state_topic && { state_topic }) });
      }
      expect([...new Set([...now.values()].map(({ origin }) => origin.sw_version))]).to.deep.equal([VERSION]);
    }

    before('install, set, calibrate and count', async () => {
      // The broker then holds nothing that this release announced above.
      await sh('systemctl restart guest-broker');
      await asUser('sudo apt install ./earlier/tof2mqtt_*.deb');
      await useEarlierRelease({ rooms: [{ name: 'den', sensors: ['Kitchen'] }] });
      await publish('Hallway/set/add_zone', '{"name":"sofa","min_mm":200,"max_mm":400}');
      await publish('room/den/set/count', 3);
      await eventually(async () => 'sofa' in (await retainedJson('Hallway/state')).zones);
      await eventually(async () => (await retainedJson('room/den/state')).count === 3);
      earlier = await entities();
      expect(earlier).to.have.length.above(80);
      expect(new Set([...earlier.values()].map(({ origin }) => origin.sw_version))).to.have.keys('0.1.0');
    });
    after('purge', () => sh('dpkg --purge tof2mqtt'));

    it('is upgraded by apt, with its entities, settings, zones, calibration and counts', async () => {
      expect(await asUser(INSTALL)).to.include(`Unpacking tof2mqtt (${VERSION}) over (0.1.0+`);
      await expectAllKept();
      expect(await sh('journalctl -t tof2mqtt -o cat')).not.to.match(/damaged|another bridge/);
    });

    it('restores a backup into the running service, which systemd lets pause', async () => {
      const pid = await property('MainPID');
      await asUser('sudo tof2mqtt backup pi.tar.gz');
      expect(await sh('stat -c "%U %a" /home/pi/pi.tar.gz')).to.equal('pi 600');
      await setBudget('Kitchen', BUDGET_MS);
      const { answer, done } = guest.type('sudo tof2mqtt restore pi.tar.gz');
      await answer('Restore it?', `y${ENTER}`);
      expect(await done).to.include('has started again');
      await expectAllKept();
      expect([await property('MainPID'), await property('ActiveState')]).to.deep.equal([pid, 'active']);
    });

    it("writes a report with the service's journal", async () => {
      await asUser('sudo tof2mqtt report report.tar.gz');
      const text = await sh('tar -xzOf /home/pi/report.tar.gz tof2mqtt-report/journal.txt');
      expect(text).to.include('tof2mqtt 0.1.0 starts').and.include('pausing for a restore');
    });
  });

  describe(`for a user of ${FIRST_RELEASE}, installed from a clone`, () => {
    before('install, set and calibrate', async () => {
      await sh(`
        systemctl restart guest-broker
        ln -s /home/pi/node /usr/local/bin/node
        ln -s /home/pi/tof2mqtt/dist/cli/tof2mqtt.cjs /usr/local/bin/tof2mqtt
        tof2mqtt install-service`);
      await useEarlierRelease();
      expect(await runningNode()).to.equal('/home/pi/node');
    });

    it('takes over the service and the command, with the state', async () => {
      expect(await asUser(INSTALL)).to.include('takes over the service');
      expect(await sh('command -v tof2mqtt')).to.equal('/usr/bin/tof2mqtt');
      await expectStateKept();
    });

    it('comes back after a reboot', async () => {
      await guest.reboot();
      await expectStateKept();
    });

    it("has doctor notice when the service is given back to the clone, and install-service's cure works", async () => {
      await sh('node /home/pi/tof2mqtt/dist/cli/tof2mqtt.cjs install-service');
      const { output } = await guest.attempt('tof2mqtt doctor');
      expect(output).to.match(/^FAULT +service: it runs another copy, the one in \/home\/pi\/tof2mqtt\./m);
      await sh('tof2mqtt install-service');
      await expectReadings();
      expect(await runningNode()).to.equal('/usr/lib/tof2mqtt/node');
      expect(await sh('tof2mqtt doctor')).to.match(/^ok +program: .* in \/usr\/lib\/tof2mqtt,/m);
    });

    it('stops cleanly, and lets go of the pins', async () => {
      await sh('systemctl stop tof2mqtt');
      expect(await property('Result')).to.equal('success');
      expect(await property('ExecMainStatus')).to.equal('0');
      expect(await retained('availability')).to.equal('offline');
      expect(await sh('cat /proc/interrupts')).not.to.include('tof2mqtt');
    });
  });
});
