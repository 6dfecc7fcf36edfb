// Debian under qemu's software emulation, with no network. Three virtio ports lead out: wires, agent and a terminal.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { stripVTControlCharacters } from 'node:util';
import { defer, scratchFolder } from '../support/cleanup.ts';
import { startProcess } from '../support/program.ts';
import { until } from '../support/wait.ts';
import { wireSensors } from './wires.ts';

/** It only keeps a failing check from hanging. */
export const LIMIT_MS = 1_200_000;

const MACHINES = {
  arm64: { qemu: 'aarch64', board: 'virt', cpu: 'cortex-a72', bus: 'device', tty: 'ttyAMA0' },
  armhf: { qemu: 'arm', board: 'virt,highmem=off', cpu: 'cortex-a7', bus: 'device', tty: 'ttyAMA0' },
  amd64: { qemu: 'x86_64', board: 'pc', cpu: 'Nehalem', bus: 'pci', tty: 'ttyS0' },
};
/** All but the last spare the emulator work. */
const KERNEL_OPTIONS =
  'quiet mitigations=off cryptomgr.notests norandmaps init_on_alloc=0 rodata=off apparmor=0 systemd.default_timeout_start_sec=600';
const PORTS = { wires: 'virtserialport', agent: 'virtserialport', terminal: 'virtconsole' };

function qemuArguments({ board, cpu, bus, tty }, { disk, kernel, initrd }, folder) {
  return [
    ...['-M', board, '-cpu', cpu, '-m', '1024', '-accel', 'tcg'],
    ...['-nodefaults', '-nic', 'none', '-display', 'none', '-serial', 'stdio'],
    ...['-kernel', kernel, '-initrd', initrd, '-append', `console=${tty} ${KERNEL_OPTIONS}`],
    ...['-drive', `file=${disk},format=raw,if=none,id=disk,cache=unsafe`, '-device', `virtio-blk-${bus},drive=disk`],
    ...['-device', `virtio-rng-${bus}`, '-device', `virtio-serial-${bus}`],
    ...Object.entries(PORTS).flatMap(([name, device]) => [
      ...['-chardev', `socket,id=${name},path=${join(folder, name)}`],
      ...['-device', `${device},chardev=${name},name=${name}`],
    ]),
  ];
}

async function acceptOne(path) {
  const server = createServer().listen(path).unref();
  const [socket] = await once(server, 'connection');
  server.close();
  defer(() => socket.destroy());
  return socket.on('error', () => {});
}

export async function bootGuest(arch, files, wiring) {
  const folder = scratchFolder();
  const sockets = Promise.all(Object.keys(PORTS).map((name) => acceptOne(join(folder, name))));
  const qemu = startProcess(`qemu-system-${MACHINES[arch].qemu}`, qemuArguments(MACHINES[arch], files, folder));
  const failure = (what) => new Error(`${what}:\n${qemu.output.stdout}${qemu.output.stderr}`);
  const ended = qemu.done.then(() => Promise.reject(failure('qemu has ended')));
  const [wires, agent, terminal] = await Promise.race([sockets, ended]);
  const sensors = wireSensors(wires, wiring);

  const answers = [];
  createInterface({ input: agent }).on('line', (line) => answers.push(line));
  function nextAnswer(what) {
    const answered = () => {
      if (qemu.child.exitCode !== null || qemu.child.signalCode) throw failure('qemu has ended');
      return answers.shift();
    };
    return until(answered, () => failure(what).message, LIMIT_MS);
  }
  const send = (script) => agent.write(`${Buffer.from(script).toString('base64')}\n`);

  /** Runs a script as root, under "bash -e". */
  async function attempt(script) {
    send(script);
    const [code, output = ''] = (await nextAnswer(script)).split(' ');
    return { code: Number(code), output: Buffer.from(output, 'base64').toString().trim() };
  }
  async function sh(script) {
    const { code, output } = await attempt(script);
    if (code !== 0) throw new Error(`"${script}" ended with ${code}:\n${output}`);
    return output;
  }

  let screen = '';
  terminal.setEncoding('utf8').on('data', (text) => (screen += text));
  /** Runs a command as the user pi at a terminal. `done` gives what it printed, if it succeeds. */
  function type(command) {
    let [seen, ended] = [0, false];
    screen = '';
    const shown = () => stripVTControlCharacters(screen);
    const user = 'TERM=xterm HOME=/home/pi setsid -wc setpriv --reuid=pi --regid=pi --init-groups';
    const script = `cd /home/pi; exec 0<>/dev/hvc0 >&0 2>&0; stty cols 200 rows 50; ${user} sh -c '${command}'`;
    const done = attempt(script).then(({ code }) => {
      ended = true;
      if (code !== 0) throw new Error(`"${command}" ended with ${code}:\n${shown()}`);
      return shown();
    });
    done.catch(() => {});
    /** Waits for some new text, and then presses keys. */
    async function answer(text, keys = '') {
      await until(
        () => shown().includes(text, seen) || ended,
        () => `"${text}" in:\n${shown()}`,
        LIMIT_MS,
      );
      if (!shown().includes(text, seen)) throw new Error(`"${text}" never came:\n${shown()}`);
      seen = shown().indexOf(text, seen) + text.length;
      terminal.write(keys);
    }
    return { answer, done };
  }

  async function reboot() {
    // The agent may be stopped before it can answer.
    send('systemctl reboot');
    while ((await nextAnswer('the reboot')) !== 'booted');
  }

  await nextAnswer('the boot');
  return { sensors, attempt, sh, type, reboot };
}
