import { randomUUID } from 'node:crypto';
import { closeSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import koffi from 'koffi';
import { reportToSystemd } from '../../src/cli/systemd.ts';
import { cleanUp, defer, scratchFolder } from '../support/cleanup.ts';
import { startProgram } from '../support/program.ts';
import { memoryLog, simulate } from '../support/simulation.ts';
import { VirtualClock } from '../support/virtual-clock.ts';
import { until } from '../support/wait.ts';

const [AF_UNIX, SOCK_DGRAM, SOCK_CLOEXEC, MSG_DONTWAIT] = [1, 2, 0x80000, 0x40];
const libc = koffi.load(null);
const socket = libc.func('int socket(int domain, int type, int protocol)');
const bind = libc.func('int bind(int fd, void *address, unsigned int length)');
const recv = libc.func('long recv(int fd, void *data, size_t length, int flags)');

/** A datagram socket such as systemd's. `take` gives what came since its last call. */
function notifySocket(name = join(scratchFolder(), 'notify')) {
  const fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  defer(() => closeSync(fd));
  const address = Buffer.from(`\0\0${name.replace(/^@/, '\0')}`);
  address.writeUInt16LE(AF_UNIX);
  expect(bind(fd, address, address.length)).to.equal(0);
  const take = () => {
    const data = Buffer.alloc(256);
    const length = recv(fd, data, data.length, MSG_DONTWAIT);
    return length < 0 ? [] : [data.toString('utf8', 0, length), ...take()];
  };
  return { name, take };
}

describe('notifying systemd', () => {
  afterEach(cleanUp);

  it('says that it is ready and that it stops, on a path and on an abstract socket', async () => {
    for (const { name, take } of [notifySocket(), notifySocket(`@tof2mqtt-${randomUUID()}`)]) {
      const clock = new VirtualClock();
      const leave = reportToSystemd({ NOTIFY_SOCKET: name }, () => true, clock, memoryLog());
      await clock.run(60_000);
      leave();
      expect(take()).to.deep.equal(['READY=1', 'STOPPING=1']);
    }
  });

  it('feeds the watchdog while a sensor is missing, but not while a loop is stuck', async () => {
    const { name, take } = notifySocket();
    const { bridge, board, clock, log, allOnline } = simulate({ settings: { timing_budget_ms: 500 } });
    const leave = reportToSystemd({ NOTIFY_SOCKET: name, WATCHDOG_USEC: '30000000' }, () => bridge.alive, clock, log);
    const during = async (ms) => (take(), await clock.run(ms), take());
    await allOnline();
    expect(await during(30_000)).to.deep.equal(['WATCHDOG=1', 'WATCHDOG=1', 'WATCHDOG=1']);

    board.sensors[0].plug(false);
    expect(await during(60_000)).to.have.length(6);
    board.sensors[0].plug(true);
    await allOnline();

    let free;
    board.beforeTransfer = () => new Promise((resolve) => (free = resolve));
    await clock.run(21_000);
    expect(await during(60_000)).to.deep.equal([]);

    board.beforeTransfer = undefined;
    free();
    expect(await during(30_000)).to.include('WATCHDOG=1');
    leave();
    expect(await during(30_000)).to.deep.equal([]);
  });

  it('warns once when nobody listens', async () => {
    const [clock, log] = [new VirtualClock(), memoryLog()];
    const env = { NOTIFY_SOCKET: join(scratchFolder(), 'gone'), WATCHDOG_USEC: '3000000' };
    const leave = reportToSystemd(env, () => true, clock, log);
    await clock.run(10_000);
    leave();
    expect(log.lines).to.deep.equal(['warn: systemd cannot be notified: ENOENT']);
  });

  it('works in the built program', async () => {
    const { name, take } = notifySocket();
    const env = { NOTIFY_SOCKET: name, WATCHDOG_USEC: '1500000' };
    const demo = startProgram(['demo', '--web-enabled', 'false'], { env });
    const heard = [];
    await until(() => heard.push(...take()) >= 2);
    expect((await demo.kill()).code).to.equal(0);
    expect([...new Set([...heard, ...take()])]).to.deep.equal(['READY=1', 'WATCHDOG=1', 'STOPPING=1']);
  });
});
