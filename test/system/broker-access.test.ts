import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { makeCertificates } from '../support/certificates.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { install } from '../support/installation.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, runProgram, startProgram } from '../support/program.ts';
import { retainedAt, subscribe } from '../support/subscriber.ts';
import { freePort, until } from '../support/wait.ts';

const ANYONE = 'allow_anonymous true';
const ADMIN = { username: 'admin' };
const isPresence = (topic) => topic.endsWith('_sensor_a/presence/config');

/** A broker whose ACL has these lines for the bridge, and lets `admin` do anything. */
async function withAcl(lines, more = []) {
  const file = join(scratchFolder(), 'acl');
  const write = (rules) => writeFileSync(file, [...rules, 'user admin', 'topic readwrite #', ''].join('\n'));
  write(lines);
  const broker = await startMosquitto({ lines: [ANYONE, `acl_file ${file}`, ...more] });
  const add = (added) => {
    write([...lines, ...added]);
    broker.child.kill('SIGHUP');
  };
  return { ...broker, add };
}

const curesIn = (text) => text.match(/topic readwrite [^"\\]+/g);

describe('a broker that does not take everything', () => {
  afterEach(cleanUp);

  for (const [what, lines, words] of [
    ['all publishing', ['topic read #'], /denies publishing under tof2mqtt\/# and homeassistant\/#/],
    [
      'discovery',
      ['topic readwrite tof2mqtt/#'],
      /denies publishing under homeassistant\/#, so Home Assistant gets no/,
    ],
  ]) {
    it(`is named if its ACL denies ${what}, and the cure works without a restart`, async () => {
      const broker = await withAcl(lines);
      const pi = await install(broker.url);
      const daemon = pi.start();
      await daemon.printed(words);
      expect(await pi.doctor())
        .to.match(/^FAULT/)
        .and.match(words);
      expect(daemon.output.stdout).not.to.contain('connected to');

      broker.add(curesIn(daemon.output.stdout));
      await daemon.printed(/connected to/);
      const client = await subscribe(broker.url, ADMIN);
      const { topics } = await client.sees('inventory');
      await until(() => topics.every((topic) => client.newest.get(topic)));
      await client.sees('availability', 'online');
      expect(await pi.doctor()).to.match(/^ok/);
    });
  }

  it('is named if its ACL denies reading, and readings go out all the same', async () => {
    const broker = await withAcl(['topic write #']);
    const [pi, client] = [await install(broker.url), await subscribe(broker.url, ADMIN)];
    const [daemon, findings] = [pi.start(), await (await install(broker.url, { bridge_id: 'other' })).doctor()];
    await daemon.printed(/commands cannot arrive/);
    expect(findings).to.match(/^FAULT.*commands cannot arrive/);
    await client.sees('availability', 'online');
    broker.add(curesIn(findings));
    await until(async () => {
      await client.publish('a/set/off_delay_s', '5');
      return client.last('a/settings')?.off_delay_s === 5;
    });
  });

  it('is content with the least ACL, and notices when that is taken away', async () => {
    const broker = await withAcl(['topic readwrite tof2mqtt/test/#', 'topic write homeassistant/+/+/+/config']);
    const pi = await install(broker.url);
    const daemon = await pi.publish();
    expect(await pi.doctor()).to.match(/^ok/);
    expect(daemon.output.stdout).not.to.contain('ACL');
    broker.add(['topic deny tof2mqtt/test/a/settings']);
    const client = await subscribe(broker.url, ADMIN);
    await until(async () => {
      await client.publish('a/set/off_delay_s', '5');
      return daemon.output.stdout.includes('denies publishing under tof2mqtt/#');
    });
  });

  it('is named by what does not come back, if it gives no answers', async () => {
    const broker = await withAcl(['topic readwrite tof2mqtt/#'], ['max_qos 0']);
    const pi = await install(broker.url);
    const daemon = await pi.publish();
    expect(await pi.doctor()).to.match(/^FAULT.*discovery messages do not come back/);
    await daemon.printed(/discovery messages do not come back/);
    await daemon.kill();
    broker.add(curesIn(daemon.output.stdout));
    await pi.publish();
    const client = await subscribe(broker.url, ADMIN);
    await until(() => [...client.newest.keys()].some(isPresence));
  });

  for (const limit of ['message_size_limit', 'max_packet_size']) {
    it(`is named if its ${limit} is too low for discovery, and works once it is raised`, async () => {
      const low = await startMosquitto({ lines: [ANYONE, `${limit} 400`] });
      const pi = await install(low.url);
      const daemon = pi.start();
      await daemon.printed(new RegExp(`Raise.*${limit}`));
      expect(await pi.doctor())
        .to.match(/^FAULT/)
        .and.contain(limit);
      await low.stop();
      const { url } = await startMosquitto({ port: low.port, lines: [ANYONE, `${limit} 2048`] });
      await daemon.printed(/connected to/);
      expect([...(await retainedAt(url)).keys()].some(isPresence)).to.equal(true);
    });
  }

  it('works without retained messages, and says what is lost', async () => {
    const broker = await startMosquitto({ lines: [ANYONE, 'retain_available false'] });
    const pi = await install(broker.url);
    const daemon = await pi.publish();
    expect(daemon.output.stdout).to.match(/keeps no retained messages.*retain_available true/);
    expect(await pi.doctor())
      .to.contain('keeps no retained messages')
      .and.not.contain('FAULT');

    // Home Assistant subscribes to an entity's state only once it has read its discovery.
    const client = await subscribe(broker.url);
    await client.publish('/homeassistant/status', 'online');
    await until(() => [...client.newest.keys()].some(isPresence));
    const late = await subscribe(broker.url);
    for (const topic of ['availability', 'a/availability']) await late.sees(topic, 'online');
    await late.sees('a/state', ({ distance_mm: mm }) => mm > 0);

    await broker.stop();
    await startMosquitto({ port: broker.port, lines: [ANYONE, 'retain_available true'] });
    await until(async () => (await retainedAt(broker.url)).get('tof2mqtt/test/availability') === 'online');
  });
});

describe('a client key that TLS cannot use', () => {
  afterEach(cleanUp);

  it('is a bad configuration, whose cure works', async () => {
    const [port, { file, openssl }] = [await freePort(), makeCertificates()];
    openssl('pkey', '-in', 'client.key', '-aes128', '-passout', 'pass:secret', '-out', 'locked.key');
    openssl('ec', '-in', 'client.key', '-aes128', '-passout', 'pass:secret', '-out', 'old-locked.key');
    openssl(
      'req',
      '-x509',
      '-newkey',
      'rsa:512',
      '-nodes',
      '-keyout',
      'weak.key',
      '-out',
      'weak.crt',
      '-subj',
      '/CN=a',
    );
    writeFileSync(file('cut.crt'), '-----BEGIN CERTIFICATE-----\nMIIB\n');
    const mqttWith = ({ cert = 'client.crt', key = 'client.key', ca = 'ca.crt' }) => ({
      url: `mqtts://127.0.0.1:${port}`,
      ca_file: file(ca),
      cert_file: file(cert),
      key_file: file(key),
    });
    for (const [command, files, words] of [
      ['run', { key: 'locked.key' }, /key_file .* is encrypted.*openssl pkey/],
      ['doctor', { key: 'old-locked.key' }, /key_file .* is encrypted/],
      ['run', { key: 'broker.key' }, /key_file .* is not the key of the first certificate/],
      ['doctor', { key: 'weak.key' }, /key_file .* is not the key/],
      ['config', { key: 'client.crt', cert: 'client.key' }, /holds no certificate[^]*holds no private key/],
      ['config', { key: 'weak.key', cert: 'weak.crt' }, /cert_file .* TLS refuses \(ee key too small/],
      ['config', { ca: 'cut.crt' }, /ca_file .* is damaged/],
    ]) {
      const { code, stderr } = await runProgram([command, '--config', configFile({ mqtt: mqttWith(files) })]);
      expect(stderr).to.match(words);
      expect(code).to.equal(78);
    }

    openssl('pkey', '-in', 'locked.key', '-out', 'open.key', '-passin', 'pass:secret');
    const tls = [`cafile ${file('ca.crt')}`, `certfile ${file('broker.crt')}`, `keyfile ${file('broker.key')}`];
    await startMosquitto({ lines: [ANYONE, `listener ${port} 127.0.0.1`, ...tls, 'require_certificate true'] });
    await (await install('', { mqtt: mqttWith({ key: 'open.key' }) })).publish();
  });
});

describe('a slow name lookup', () => {
  let resolver;
  beforeEach(() => {
    const library = join(scratchFolder(), 'slow-lookup.so');
    const source = fileURLToPath(new URL('slow-lookup.c', import.meta.url));
    execFileSync('cc', ['-shared', '-fPIC', '-o', library, source, '-ldl']);
    resolver = (seconds) => ({ env: { LD_PRELOAD: library, LOOKUP_S: `${seconds}` } });
  });
  afterEach(cleanUp);

  it('holds up no exit, is named, and is waited for', async () => {
    const { port } = await startMosquitto();
    // The demo's board is simulated, and leaves LD_PRELOAD to the resolver.
    const demo = (name, seconds) =>
      startProgram(['demo', '--web-enabled', 'no', '--mqtt', `${name}:${port}`], resolver(seconds));
    const doctor = (seconds) => {
      const file = configFile({ mqtt: { url: `absent.test:${port}` }, sensors: [{ bus: 99 }] });
      return runProgram(['doctor', '--config', file], resolver(seconds));
    };
    const [endless, slow, ...doctors] = [demo('absent.test', 3600), demo('slow.test', 11), doctor(3600), doctor(5)];
    await endless.printed(/looking up its name takes too long. Use its IP address/);
    expect((await endless.kill()).code).to.equal(0);
    expect((await doctors[0]).stdout).to.match(/FAULT.*looking up its name takes too long/);
    expect((await doctors[1]).stdout).to.match(/FAULT.*its name is unknown/);
    await slow.printed(/connected to/);
  });
});
