import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { cleanUp, defer, scratchFolder } from '../support/cleanup.ts';
import { BIN, configFile } from '../support/program.ts';
import { freePort, until } from '../support/wait.ts';

/** Runs the daemon with its output in a file, which JOURNAL_STREAM names or does not. Gives its first lines. */
async function linesOf(config, { inherited = false } = {}) {
  const file = join(scratchFolder(), 'output');
  const fd = openSync(file, 'a');
  const { dev, ino } = fstatSync(fd, { bigint: true });
  const env = { ...process.env, JOURNAL_STREAM: `${dev}:${inherited ? ino + 1n : ino}` };
  const defaults = { mqtt: { url: `127.0.0.1:${await freePort()}` }, sensors: [{ bus: 99 }] };
  const args = [BIN, '--config', configFile({ ...defaults, ...config })];
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', fd, fd] });
  const ended = once(child, 'exit');
  closeSync(fd);
  defer(() => (child.kill('SIGKILL'), ended));
  await until(() => child.exitCode !== null || /nothing listens.*\n/.test(readFileSync(file, 'utf8')));
  return readFileSync(file, 'utf8').split('\n').slice(0, -1);
}

describe('the log in the journal', () => {
  afterEach(cleanUp);

  it('is readable lines with priorities', async () => {
    const lines = await linesOf({});
    expect(lines[0]).to.match(/^<6>tof2mqtt \S+ starts as test/);
    expect(lines.find((line) => line.includes('nothing listens'))).to.match(/^<4>broker mqtt:/);
  });

  it('has every line of a bad configuration as an error', async () => {
    const lines = await linesOf({ bogus: 1 });
    expect(lines.map((line) => line.slice(0, 3))).to.deep.equal(['<3>', '<3>']);
  });

  it('is JSON when that is asked for, and in a pipe that only inherited the variable', async () => {
    for (const lines of await Promise.all([linesOf({ log: { format: 'json' } }), linesOf({}, { inherited: true })])) {
      expect(lines.map((line) => JSON.parse(line).level)).to.include.members([30, 40]);
    }
  });
});
