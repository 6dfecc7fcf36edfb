import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'chai';
import { loadConfig } from '../../src/config/load.ts';
import { cleanUp, defer, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { BIN, startProgram } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { wall, wiringOf } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const LOGIN = { username: 'tof', password: '#007 ü' };
const [ENTER, CTRL_C] = ['\r', '\x03'];

/** setup in a pseudo-terminal, which util-linux's `script` provides. */
function converse(board, folder) {
  const flags = `--no-service --config ${folder}/config.yaml --state-dir ${folder}/state --bridge-id test --web-enabled no`;
  const command = `stty cols 160 rows 50; exec '${process.execPath}' '${BIN}' setup ${flags}`;
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    env: { ...process.env, ...board.env, SHELL: '/bin/sh' },
  });
  defer(() => child.kill('SIGKILL'));
  const closed = once(child, 'close');
  let [raw, seen] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (text) => (raw += text));
  const screen = () => stripVTControlCharacters(raw);
  async function sees(pattern) {
    const found = await until(
      () => pattern.exec(screen().slice(seen)),
      () => `${pattern} in:\n${screen()}`,
      45_000,
    );
    seen += found.index + found[0].length;
  }
  const answer = (question, keys) => sees(question).then(() => child.stdin.write(keys));
  return { screen, sees, answer, exitCode: async () => (await closed)[0] };
}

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

  it('changes nothing on Ctrl-C, at a question or while ranging, and then keeps what the file has', async () => {
    const [board, folder] = [await startRig({ sensors: [{ interrupt: 27 }] }), scratchFolder()];
    const file = join(folder, 'config.yaml');
    const text = `# Mine\nmqtt:\n  url: ${(await startMosquitto()).url}\nsensors:\n  - name: Desk # left\n    off_delay_s: 30\n`;
    writeFileSync(file, text);
    const steps = [
      [/XSHUT wire/, ENTER],
      [/the only one/, ENTER],
      [/Keep this broker/, ENTER],
      [/Live: Desk/, ''],
      [/Save this/, ENTER],
    ];
    async function run(script) {
      const conversation = converse(board, folder);
      for (const [question, keys] of script) await conversation.answer(question, keys);
      return [await conversation.exitCode(), conversation.screen().includes('Nothing was changed')];
    }
    for (const count of [0, 3]) {
      expect(await run([...steps.slice(0, count), [steps[count][0], CTRL_C]])).to.deep.equal([1, true]);
      expect([readdirSync(folder), readFileSync(file, 'utf8')]).to.deep.equal([['config.yaml'], text]);
    }
    expect(await run(steps)).to.deep.equal([0, false]);
    expect(readFileSync(file, 'utf8')).to.include(text);
    expect(loadConfig({ file }).sensors[0].interrupt_pin).to.equal(27);
  });
});
