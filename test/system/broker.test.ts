import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { makeCertificates } from '../support/certificates.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { BIN, configFile, startProcess, startProgram } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { wall } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';
import { freePort, until } from '../support/wait.ts';

const near = (mm) => (state) => Math.abs(state.distance_mm - mm) < 20;

async function startBridge(config, { env = {}, mm = 600 } = {}) {
  const board = await startRig({ sensors: [{ scene: wall(mm) }] });
  const file = configFile({ sensors: [{ name: 'a' }], ...config });
  const daemon = startProgram(['--config', file], { env: { ...board.env, ...env } });
  const keepsRanging = async () => {
    const { frames } = board.chips[0];
    await until(() => board.chips[0].frames > frames + 20);
  };
  return { board, daemon, keepsRanging };
}

async function expectEverything(client, mm) {
  await client.sees('a/state', near(mm));
  await client.sees('availability', 'online');
  await client.sees('a/availability', 'online');
  const { topics } = await client.sees('inventory');
  await until(() => topics.every((topic) => client.newest.get(topic)));
}

describe('the bridge and Mosquitto', () => {
  afterEach(cleanUp);

  it('ranges while the broker is down at start or restarted, and then sends the current state', async () => {
    const port = await freePort();
    const { board, daemon, keepsRanging } = await startBridge({ mqtt: { url: `127.0.0.1:${port}` } });
    await daemon.printed(/nothing listens there/);
    for (const mm of [800, 1000]) {
      board.setScene(0, wall(mm));
      await keepsRanging();
      const broker = await startMosquitto({ port });
      const client = await subscribe(broker.url);
      await expectEverything(client, mm);
      expect(client.all('a/state').every(near(mm))).to.equal(true);
      client.client.end(true);
      await broker.stop();
    }
    expect((await daemon.kill()).code).to.equal(0);
  });

  it('publishes and takes commands over WebSockets', async () => {
    const port = await freePort();
    const lines = ['allow_anonymous true', `listener ${port} 127.0.0.1`, 'protocol websockets', 'socket_domain ipv4'];
    const client = await subscribe((await startMosquitto({ lines })).url);
    await startBridge({ mqtt: { url: `ws://127.0.0.1:${port}` } });
    await expectEverything(client, 600);
    await client.publish('a/set/off_delay_s', '9');
    await client.sees('a/settings', (settings) => settings.off_delay_s === 9);
  });

  it('ranges while the broker stalls, and stops without it', async () => {
    const broker = await startMosquitto();
    const client = await subscribe(broker.url);
    const { board, daemon, keepsRanging } = await startBridge({ mqtt: { url: broker.url } });
    await expectEverything(client, 600);
    broker.child.kill('SIGSTOP');
    board.setScene(0, wall(800));
    await keepsRanging();
    broker.child.kill('SIGCONT');
    await client.sees('a/state', near(800));
    broker.child.kill('SIGSTOP');
    expect((await daemon.kill()).code).to.equal(0);
    broker.child.kill('SIGCONT');
    await client.sees('availability', 'offline');
  });

  it('stamps events, and drops those that a stalled broker would deliver late', async () => {
    const broker = await startMosquitto();
    const client = await subscribe(broker.url);
    const sensors = [{ name: 'a', zones: [{ name: 'near', max_mm: 1000, off_delay_s: 0 }] }];
    const { board, keepsRanging } = await startBridge({ mqtt: { url: broker.url }, sensors }, { mm: 2000 });
    await client.sees('a/state', (state) => state.learning_background === false);
    broker.child.kill('SIGSTOP');
    board.setScene(0, wall(600));
    for (let turn = 0; turn < 7; turn++) await keepsRanging();
    broker.child.kill('SIGCONT');
    await client.sees('a/state', ({ zones }) => zones.near);
    board.setScene(0, wall(2000));
    const { timestamp } = await client.sees('a/event', ({ event_type: type }) => type === 'zone_left');
    expect(Date.parse(timestamp)).to.be.closeTo(Date.now(), 60_000);
    expect(client.all('a/event').map(({ event_type: type }) => type)).not.to.include('zone_entered');
  });

  it('has the broker drop a huge command, and stays connected', async () => {
    const { url } = await startMosquitto();
    const client = await subscribe(url);
    const { daemon } = await startBridge({ mqtt: { url } });
    await daemon.printed(/connected to/);
    await client.publish('a/set/roi', Buffer.alloc(2_000_000, 'x'));
    await client.publish('a/set/ranging', Buffer.alloc(2000, 'x'));
    await client.sees('a/error', ({ command }) => command === 'ranging');
    expect(client.all('a/error')).to.have.length(1);
    expect(daemon.output.stdout).not.to.contain('was lost');
  });

  it('keeps trying a refused login, and takes the password from a file or a systemd credential', async () => {
    const folder = scratchFolder();
    const passwords = join(folder, 'passwords');
    const allow = (password) => execFileSync('mosquitto_passwd', ['-b', '-c', passwords, 'tof', password]);
    allow('another');
    writeFileSync(join(folder, 'mqtt_password'), 'hunter2\n');
    const broker = await startMosquitto({ lines: [`password_file ${passwords}`] });
    const [mqtt, log] = [{ url: broker.url, username: 'tof' }, { level: 'debug' }];
    const bridges = [
      await startBridge({ log, mqtt: { ...mqtt, password_file: join(folder, 'mqtt_password') } }),
      await startBridge({ log, mqtt, bridge_id: 'credential' }, { env: { CREDENTIALS_DIRECTORY: folder } }),
      await startBridge({ log, mqtt: { url: broker.url.replace('//', '//tof:hunter2@') }, bridge_id: 'url' }),
    ];
    for (const { daemon } of bridges) await daemon.printed(/refused the login/);
    await bridges[0].keepsRanging();
    allow('hunter2');
    broker.child.kill('SIGHUP');
    for (const { daemon } of bridges) await daemon.printed(/connected to/);
    await expectEverything(await subscribe(broker.url, { username: 'tof', password: 'hunter2' }), 600);
    for (const { daemon } of bridges) expect(JSON.stringify(await daemon.kill())).to.not.contain('hunter2');
  });

  for (const scheme of ['mqtts', 'ws', 'wss']) {
    it(`connects by ${scheme}${scheme === 'ws' ? '' : ', with a private CA and a client certificate'}`, async () => {
      const [port, { file }] = [await freePort(), makeCertificates()];
      const tls = [`cafile ${file('ca.crt')}`, `certfile ${file('broker.crt')}`, `keyfile ${file('broker.key')}`];
      const lines = ['allow_anonymous true', `listener ${port} 127.0.0.1`, 'socket_domain ipv4'];
      if (scheme !== 'mqtts') lines.push('protocol websockets');
      if (scheme !== 'ws') lines.push(...tls, 'require_certificate true');
      const broker = await startMosquitto({ lines });
      const url = `${scheme}://127.0.0.1:${port}`;
      const files = { ca_file: file('ca.crt'), cert_file: file('client.crt'), key_file: file('client.key') };
      const { daemon } = await startBridge({ mqtt: { url, ...(scheme !== 'ws' && files) } });
      const client = await subscribe(broker.url);
      await expectEverything(client, 600);
      expect((await daemon.kill()).code).to.equal(0);
      await client.sees('a/availability', 'offline');
      if (scheme !== 'mqtts') return;
      await (await startBridge({ mqtt: { url } })).daemon.printed(/certificate is not trusted/);
      await (await startBridge({ mqtt: { url, ca_file: files.ca_file } })).daemon.printed(/wants a client certificate/);
    });
  }

  it('shares the broker with a bridge that has the same sensor names', async () => {
    const { url } = await startMosquitto();
    const clients = [await subscribe(url), await subscribe(url, { root: 'tof2mqtt/other' })];
    await startBridge({ mqtt: { url } });
    await startBridge({ mqtt: { url }, bridge_id: 'other' }, { mm: 900 });
    await expectEverything(clients[0], 600);
    await expectEverything(clients[1], 900);
    const ids = clients.flatMap((client) =>
      client.last('inventory').topics.flatMap((topic) => client.newest.get(topic).unique_id ?? []),
    );
    expect(new Set(ids).size).to.equal(ids.length).and.be.above(50);
    expect(clients[0].all('availability')).to.deep.equal(['online']);
  });

  for (const [what, options, fill, words] of [
    ['full', 'size=4k', 'head -c 4096 /dev/zero > "$0/filler"', /the disk is full/],
    ['read-only', 'ro', 'true', /it is read-only/],
  ]) {
    it(`warns of a ${what} state_dir, and ranges and takes commands all the same`, async () => {
      const [{ url }, board] = [await startMosquitto(), await startRig({ sensors: [{ scene: wall(600) }] })];
      const folder = scratchFolder();
      mkdirSync(join(folder, 'state'));
      const file = configFile({ mqtt: { url }, sensors: [{ name: 'a' }] }, folder);
      // The file system exists only in the daemon's own mount namespace.
      const script = `mount -t tmpfs -o ${options} none "$0" && ${fill} && exec "$@"`;
      const args = ['-rm', 'sh', '-c', script, join(folder, 'state'), process.execPath, BIN, '--config', file];
      const daemon = startProcess('unshare', args, { env: board.env });
      const client = await subscribe(url);
      await daemon.printed(words);
      await client.sees('a/state', near(600));
      await client.publish('a/set/off_delay_s', '5');
      await client.sees('state', ({ storage_fault: fault }) => words.test(fault));
      await client.sees('a/settings', ({ off_delay_s: delay }) => delay === 5);
      expect((await daemon.kill()).code).to.equal(0);
    });
  }

  it('is not upset by jumps in the time of day', async () => {
    const { url } = await startMosquitto();
    const client = await subscribe(url);
    const jumpy = `data:text/javascript,${encodeURIComponent(`
      const [Real, now] = [Date, Date.now];
      const jumped = () => now() + (Math.floor(performance.now() / 300) % 3 - 1) * 1e10;
      globalThis.Date = class extends Real {
        constructor(...args) { super(...(args.length ? args : [jumped()])); }
        static now = jumped;
      };`).replaceAll("'", '%27')}`;
    const { board } = await startBridge({ mqtt: { url } }, { env: { NODE_OPTIONS: `--import=${jumpy}` } });
    await client.sees('a/state', ({ learning_background: learning }) => learning === false);
    expect(board.chips[0].frames).to.be.above(60);
    board.setScene(0, wall(300));
    await client.sees('a/state', ({ presence }) => presence);
    board.setScene(0, wall(600));
    expect(await client.sees('a/state', ({ presence }) => !presence)).to.include({ recoveries: 0 });
    expect(client.all('a/state')).to.have.length.below(15);
    expect(client.all('a/availability').lastIndexOf('offline')).to.be.below(1);
  });
});
