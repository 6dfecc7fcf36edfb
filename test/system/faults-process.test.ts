import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { bench, HALL, SHELF } from '../support/doctor.ts';
import { startProcess, startProgram } from '../support/program.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A copy of the program whose i2c-bus needs a library of Node, as one built for apt's does. That hangs any exit. */
function copyWithForeignAddon(abi) {
  const home = scratchFolder();
  mkdirSync(join(home, 'node_modules'));
  for (const path of ['dist/cli/tof2mqtt.cjs', 'package.json', 'node_modules/i2c-bus']) {
    cpSync(join(ROOT, path), join(home, path), { recursive: true });
  }
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => name !== 'i2c-bus')) {
    symlinkSync(join(ROOT, 'node_modules', name), join(home, 'node_modules', name));
  }
  const [library, cwd] = [`libnode.so.${abi}`, join(home, 'node_modules/i2c-bus/build/Release')];
  const input = '#include <unistd.h>\n__attribute__((destructor)) static void hang(void) { for (;;) pause(); }';
  execFileSync('cc', ['-shared', '-fPIC', '-x', 'c', '-', '-o', library], { cwd, input });
  const linking = ['-L.', '-Wl,--no-as-needed,-rpath,$ORIGIN', `-l:${library}`];
  execFileSync('c++', ['-shared', '-o', 'i2c.node', 'obj.target/i2c/src/i2c.o', ...linking], { cwd });
  return join(home, 'dist/cli/tof2mqtt.cjs');
}

describe('faults of our own process, on the modelled board', () => {
  afterEach(cleanUp);

  it('are not blamed on sensors when the daemon or record is paused', async () => {
    const [served, recorded] = [await bench({ told: [HALL, SHELF] }), await bench({ told: [HALL] })];
    const client = await subscribe(served.url);
    const daemon = await served.startDaemon();
    await client.sees('desk/availability', 'online');
    await client.sees('hall/availability', 'online');
    const capture = join(scratchFolder(), 'capture.jsonl');
    const record = startProgram(['record', 'hall', capture, '--seconds', '600', '--config', recorded.file], {
      env: recorded.board.env,
    });
    await record.printed(/Recording/);

    client.forget();
    for (const { child } of [daemon, record]) child.kill('SIGSTOP');
    await delay(3000);
    const lines = () => readFileSync(capture, 'utf8').split('\n').length;
    const before = lines();
    for (const { child } of [daemon, record]) child.kill('SIGCONT');
    await until(() => lines() > before + 20);
    expect(await record.kill('SIGINT')).to.include({ code: 0 });
    expect(daemon.output.stdout).not.to.include('offline');
    expect(client.messages.filter(({ value }) => value === 'offline')).to.be.empty;
  });

  it("are named when an addon was built for apt's Node, and the daemon still ranges and stops", async () => {
    const { board, file } = await bench({ told: [HALL] });
    const program = copyWithForeignAddon(process.versions.modules);
    const start = (command) => startProcess(process.execPath, [program, command, '--config', file], { env: board.env });
    const complaint = /i2c-bus was built for another Node.*npm rebuild/;
    const daemon = start('run');
    await daemon.printed(complaint);
    await daemon.printed(/hall: online/);
    expect(await daemon.kill()).to.include({ code: 0 });
    const { code, stdout } = await start('doctor').done;
    expect(stdout).to.match(complaint);
    expect(code).to.equal(1);
  });

  it("are named when it was built for another version of apt's Node, which is not loaded", async () => {
    const { board, file } = await bench({ told: [HALL] });
    const args = [copyWithForeignAddon(1), 'doctor', '--config', file];
    const { stdout } = await startProcess(process.execPath, args, { env: board.env }).done;
    expect(stdout).to.match(/FAULT +bus 1: the native package i2c-bus is not built for this Node, but for apt's/);
  });
});
