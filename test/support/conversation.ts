import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'chai';
import { defer, scratchFolder } from './cleanup.ts';
import { BIN } from './program.ts';
import { startRig } from './rig.ts';
import { wall, wiringOf } from './simulation.ts';
import { until } from './wait.ts';

export const [ENTER, CTRL_C, DOWN] = ['\r', '\x03', '\x1b[B'];

/** setup in a pseudo-terminal, which util-linux's `script` provides. */
export function converse(board, folder, more = '--bridge-id test --web-enabled no') {
  const flags = `--no-service --config ${folder}/config.yaml --state-dir ${folder}/state ${more}`;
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

/**
 * Answers as a new user with four sensors: Desk for presence, Tank half full of 500 l, and the door House, at which
 * whoever enters passes Porch and then Hall. The file is config.yaml in `folder`, and opens the live view to the network.
 */
export async function setUpHome(broker) {
  const sensors = wiringOf(4).map((wires, at) => ({ ...wires, scene: wall(at === 1 ? 700 : 1800) }));
  const [board, folder] = [await startRig({ sensors }), scratchFolder()];
  const { sees, answer, screen, exitCode } = converse(board, folder, '');
  await answer(/Which pins have an XSHUT wire/, `4, 6, 8, 10${ENTER}`);
  await answer(/Are those all/, ENTER);
  for (const [at, name] of ['Desk', 'Tank', 'Hall'].entries()) {
    await answer(/A name for any one/, name + ENTER);
    await sees(/Wave at/);
    board.setScene(at, wall(150));
    await sees(new RegExp(`${name} is the one`));
    board.setScene(at, sensors[at].scene);
  }
  for (const [question, keys] of [
    [/A name for the last/, 'Porch'],
    [/What is Desk for/, ''],
    [/What is Tank for/, DOWN + DOWN],
    [/What is Hall for/, DOWN],
    [/What is Porch for/, DOWN],
    [/when the tank is empty/, '1200 mm'],
    [/when it is full/, '1300'],
    [/from 0 to 1199 mm/, `${'\x7f'.repeat(4)}200`],
    [/How many litres/, '500'],
    [/What shape/, ''],
    [/How does Hall count/, ''],
    [/pass first/, DOWN],
    [/A name for the count/, 'House'],
    [/Where is the MQTT broker/, `127.0.0.1:${broker.port}`],
    [/Its user name/, ''],
    [/Open the live view/, ''],
    [/Save this/, ''],
  ]) {
    await answer(question, keys + ENTER);
  }
  expect(await exitCode()).to.equal(0);
  return { board, folder, screen };
}
