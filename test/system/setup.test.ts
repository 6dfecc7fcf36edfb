import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../src/config/load.ts';
import { slugOf } from '../../src/text/slug.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { converse, CTRL_C, ENTER, setUpHome } from '../support/conversation.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { startProgram } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { wall, wiringOf } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';

const LOGIN = { username: 'tof', password: '#007 ü' };

describe('the conversation of setup, in a terminal', function () {
  this.timeout(120_000);
  afterEach(cleanUp);

  it('leads past a wrong pin and a wrong password to sensors that are named by a wave, and publish', async () => {
    const passwords = join(scratchFolder(), 'passwords');
    execFileSync('mosquitto_passwd', ['-c', '-b', passwords, LOGIN.username, LOGIN.password]);
    const broker = await startMosquitto({ lines: [`password_file ${passwords}`] });
    const [board, folder] = [await startRig({ sensors: wiringOf(2) }), scratchFolder()];
    const { sees, answer, screen, exitCode } = converse(board, folder);

    await answer(/Which pins have an XSHUT wire/, `36${ENTER}`);
    await answer(/GPIO36 is not on the header/, `\x7f\x7f${ENTER}`);
    await sees(/Several sensors answer as one/);
    await answer(/Look again/, ENTER);
    await answer(/Which pins have an XSHUT wire/, `4, 6${ENTER}`);
    await sees(/Found a VL53L3CX on bus 1, XSHUT on GPIO6, interrupts on GPIO7/);
    await answer(/Are those all/, ENTER);
    await answer(/A name for any one/, `Küche${ENTER}`);
    await sees(/Wave at "Küche"/);
    board.setScene(1, wall(150));
    await sees(/Küche is the one on bus 1, XSHUT on GPIO6/);
    board.setScene(1, wall(900));
    await answer(/A name for the last/, `kuche${ENTER}`);
    await answer(/Another sensor is called "Küche"/, `${'\x7f'.repeat(5)}Hall${ENTER}`);
    await answer(/What is Hall for/, ENTER);
    await answer(/What is Küche for/, ENTER);
    await answer(/Where is the MQTT broker/, `127.0.0.1:${broker.port}${ENTER}`);
    await answer(/Its user name/, `tof${ENTER}`);
    await answer(/Its password/, `wrong${ENTER}`);
    await sees(/refused the login/);
    await answer(/Try again/, ENTER);
    await answer(/Where is the MQTT broker/, ENTER);
    await answer(/Its user name/, ENTER);
    await answer(/Its password/, LOGIN.password + ENTER);
    await sees(/Live: Hall: (5[89]|6[01])\d mm, Küche: (8[89]|9[01])\d mm/);
    await answer(/Save this/, ENTER);
    expect(await exitCode()).to.equal(0);
    expect(screen())
      .to.include('Devices & services')
      .and.not.match(/#007|Warning/);

    const client = await subscribe(broker.url, LOGIN);
    const daemon = startProgram(['--config', join(folder, 'config.yaml')], { env: board.env });
    await client.sees('kuche/state', ({ distance_mm }) => Math.abs(distance_mm - 900) < 30);
    await daemon.printed(/Hall: online.*on interrupts/);
  });

  it('takes a new user to a presence sensor, a tank and a door that work, with no file edited', async () => {
    const broker = await startMosquitto();
    const { board, folder, screen } = await setUpHome(broker);
    const file = join(folder, 'config.yaml');
    const [, token] = /live view is at http:\S+:8353\/[^]*Its token is (\S{19}) /.exec(screen());
    expect(loadConfig({ file })).to.nested.include({ bridge_id: hostname(), 'web.host': '0.0.0.0' });

    const client = await subscribe(broker.url, { root: `tof2mqtt/${slugOf(hostname())}` });
    const daemon = startProgram(['--config', file, '--web-host', '127.0.0.1', '--web-port', '0'], { env: board.env });
    const [, address] = await daemon.printed(/live view at (http:\S+\/)/);
    const status = async (headers) => (await fetch(`${address}api/state`, { headers })).status;
    expect([await status({}), await status({ authorization: `Bearer ${token}` })]).to.deep.equal([401, 200]);
    await client.sees('Tank/state', ({ level_litres: litres }) => Math.abs(litres - 250) < 15);
    for (const name of ['Desk', 'Hall', 'Porch'])
      await client.sees(`${name}/state`, (state) => state.learning_background === false);
    const person = (mm) => ({ objects: [{ mm: 1800 }, { mm, reflectance: 0.3, fill: 0.4 }] });
    board.setScene(0, person(800));
    await client.sees('Desk/state', ({ presence }) => presence);
    board.setScene(
      3,
      person([
        [0, 600],
        [900, 600],
      ]),
    );
    board.setScene(
      2,
      person([
        [500, 600],
        [1400, 600],
      ]),
    );
    await client.sees('doorway/House/state', ({ count, left }) => count === 1 && left === 0);
  });

  it('changes nothing on Ctrl-C, at a question or while ranging, and then keeps what the file has', async () => {
    const [board, folder] = [await startRig({ sensors: [{ interrupt: 27 }] }), scratchFolder()];
    const file = join(folder, 'config.yaml');
    const text = `# Mine\nmqtt:\n  url: ${(await startMosquitto()).url}\nsensors:\n  - name: Desk # left\n    off_delay_s: 30\n`;
    writeFileSync(file, text);
    const steps = [
      [/XSHUT wire/, ENTER],
      [/the only one/, ENTER],
      [/Change or remove a sensor/, ENTER],
      [/What is Desk for/, ENTER],
      [/Keep this broker/, ENTER],
      [/Live: Desk/, ''],
      [/Save this/, ENTER],
    ];
    async function run(script) {
      const conversation = converse(board, folder);
      for (const [question, keys] of script) await conversation.answer(question, keys);
      return [await conversation.exitCode(), conversation.screen().includes('Nothing was changed')];
    }
    for (const count of [0, 5]) {
      expect(await run([...steps.slice(0, count), [steps[count][0], CTRL_C]])).to.deep.equal([1, true]);
      expect([readdirSync(folder), readFileSync(file, 'utf8')]).to.deep.equal([['config.yaml'], text]);
    }
    expect(await run(steps)).to.deep.equal([0, false]);
    expect(readFileSync(file, 'utf8')).to.include(text);
    expect(loadConfig({ file }).sensors[0]).to.include({ interrupt_pin: 27, use: null });
  });
});
