import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ask, findDaemon, listen, sparePath } from '../../src/control/socket.ts';
import { cleanUp, defer, scratchFolder } from '../support/cleanup.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

describe('the control socket', () => {
  afterEach(cleanUp);

  async function daemonAt(stateDir, owner) {
    defer(await listen(stateDir, owner));
    return findDaemon(stateDir);
  }

  it('carries an answer of several MB', async () => {
    const text = 'é\n'.repeat(1_000_000);
    const daemon = await daemonAt(scratchFolder(), async () => text);
    expect((await ask(daemon, 'clip', {})) === text).to.equal(true);
  });

  it('lies elsewhere if the state folder cannot be made, and is removed from there', async () => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, '');
    const stateDir = join(file, 'state');
    expect(await ask(await daemonAt(stateDir, async () => 'here'), 'log', {})).to.equal('here');
    expect(await findDaemon(`${stateDir}2`)).to.equal(undefined);
    await cleanUp();
    expect(existsSync(sparePath(stateDir))).to.equal(false);
  });

  it('does not blame the daemon for a stall of the command, and gives up on a silent one after 10 s', async () => {
    const clock = new VirtualClock();
    const daemon = await daemonAt(scratchFolder(), (operation) =>
      operation === 'status' ? Promise.resolve('fine') : new Promise(() => {}),
    );
    const answer = ask(daemon, 'status', {}, clock);
    clock.stall(60_000);
    expect(await clock.through(answer)).to.equal('fine');

    const start = clock.now();
    const failure = await clock.through(ask(daemon, 'log', {}, clock).catch((error) => error.message));
    expect([failure, clock.now() - start]).to.deep.equal(['the daemon gave no answer in 10 s', 10_000]);
  });
});
