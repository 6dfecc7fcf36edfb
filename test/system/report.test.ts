import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { VERSION } from '../../src/text/version.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { BIN, configFile, runProgram, startProcess, startProgram } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { wall } from '../support/simulation.ts';
import { subscribe } from '../support/subscriber.ts';
import { succeed } from '../support/tree.ts';
import { freePort, until } from '../support/wait.ts';

const SECRET = 'hunter2';

/** The text of each file, as tar unpacks it. */
async function filesOf(archive) {
  const folder = scratchFolder();
  await succeed('tar', ['-xzf', archive, '--strip-components=1', '-C', folder]);
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
  expect(JSON.stringify(files)).not.to.include(SECRET);
  return { folder, files };
}

async function report(config, env = {}) {
  const archive = join(scratchFolder(), 'report.tar.gz');
  const said = await succeed(process.execPath, [BIN, 'report', archive, '--config', config], { env });
  const { folder, files } = await filesOf(archive);
  expect(said).to.include(files['README.txt'].replace(/.*\n/, ''));
  expect(files['versions.txt']).to.include(`tof2mqtt ${VERSION}`);
  return { folder, files };
}

describe('status, health and report', () => {
  let board, client, config, port, stateDir;

  beforeEach(async () => {
    const { url } = await startMosquitto();
    [board, client, port] = [
      await startRig({ sensors: [{ scene: wall(1500) }] }),
      await subscribe(url),
      await freePort(),
    ];
    stateDir = scratchFolder();
    config = configFile({
      state_dir: stateDir,
      mqtt: { url: `${url.replace('//', `//tof:${SECRET}-url@`)}/?key=${SECRET}-query`, password: `${SECRET}-key` },
      web: { port, token: `${SECRET}-token-of-the-page` },
      sensors: [{ name: 'hall' }],
    });
  });
  afterEach(cleanUp);

  const run = (...args) => runProgram([...args, '--config', config]);

  it("tell what a running daemon knows, and the page's button gives the same files", async () => {
    startProgram(['--config', config], { env: board.env });
    await client.sees('hall/state', (state) => state.presence === false && state.learning_background === false);
    board.setScene(0, { objects: [{ mm: 700 }, { mm: 1500 }] });
    await client.sees('hall/state', ({ presence }) => presence);
    expect((await run('status')).stdout).to.match(
      /is connected to the broker.\nhall {2}distance \d+ mm, presence on \(\w+, \d+ mm\)/,
    );
    const [sensor] = JSON.parse((await run('status', '--json')).stdout).sensors;
    expect(sensor).to.include({ name: 'hall', online: true, presence: true });
    expect(sensor.distance_mm).to.be.closeTo(700, 20);
    await client.publish('hall/set/nobody_here', '');
    await until(() => readdirSync(stateDir, { recursive: true }).some((name) => name.endsWith('.jsonl')));

    const { folder, files } = await report(config);
    expect(files['doctor.txt']).to.match(/ok +hall: it is online/);
    expect(files['log.txt'])
      .to.match(/info: hall: online/)
      .and.match(/verbose: hall: .*presence/);
    expect(JSON.parse(files['config.json']).mqtt.password).to.equal('********');
    expect(JSON.parse(files['status.json']).sensors[0].name).to.equal('hall');
    const names = Object.keys(files);
    expect(names.filter((name) => /^clips\/labelled\/.*\.jsonl$/.test(name))).not.to.be.empty;
    const clip = names.find((name) => /^clips\/recent\/hall-.*-on\.jsonl$/.test(name));
    expect((await runProgram(['replay', '--presence', join(folder, clip)])).stdout).to.include('"presence":true');

    const headers = { authorization: `Bearer ${SECRET}-token-of-the-page` };
    const response = await fetch(`http://127.0.0.1:${port}/api/report`, { headers });
    expect(response.status).to.equal(200);
    const archive = join(scratchFolder(), 'page.tar.gz');
    writeFileSync(archive, Buffer.from(await response.arrayBuffer()));
    expect((await filesOf(archive)).files).to.include.keys(names.filter((name) => !name.startsWith('clips/')));
  });

  it('say that no daemon runs, and the report then examines the wiring', async () => {
    const { code, stderr } = await run('status');
    expect([code, stderr.includes('No daemon is running')]).to.deep.equal([1, true]);
    const { files } = await report(config, board.env);
    expect(files['doctor.txt']).to.match(/ok +hall: .*VL53L3CX/);
    expect(files['README.txt']).to.match(/log\.txt +left out: no daemon is running/);
  });

  it('report why a configuration is refused, and none of its secrets', async () => {
    for (const text of [
      `mqtt: { pasword: ${SECRET}, url: "ftp://tof:${SECRET}@host", password: [${SECRET}] }`,
      `mqtt:\n  password: "${SECRET}`,
      `mqtt:\n  password:${SECRET}`,
      `mqtt: mqtt://tof:${SECRET}@127.0.0.1:1`,
      `mqtt:\n  url: 127.0.0.1:1\n  password ${SECRET}`,
      `mqtt:\n  - password: ${SECRET}\nweb: token ${SECRET}`,
    ]) {
      writeFileSync(config, `${text}\nbogus: 1\n`);
      expect((await report(config)).files['config.txt'], text).to.include(config);
    }
  });

  it('reach a daemon whose state folder is read-only, and keep a second one from starting', async () => {
    const readOnly = 'mount --bind -o ro $0 $0; exec "$@"';
    const args = ['--mount', 'sh', '-ec', readOnly, stateDir, process.execPath, BIN, '--config', config];
    const daemon = startProcess('unshare', args, { env: board.env });
    await client.sees('hall/state');
    expect(await run('health')).to.include({ code: 0 });
    expect((await run('status')).stdout).to.include('hall');
    expect((await run('run')).stderr).to.include('another tof2mqtt is running');
    expect(readdirSync(stateDir)).to.deep.equal([]);
    await daemon.kill();
    expect(await run('health')).to.include({ code: 1 });
  });
});
