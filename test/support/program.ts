import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { defer, scratchFolder } from './cleanup.ts';
import { until } from './wait.ts';

export const BIN = fileURLToPath(new URL('../../dist/cli/tof2mqtt.cjs', import.meta.url));

/** Writes a configuration for the bridge `test`, with a state folder of its own and no live view. */
export function configFile(config, folder = scratchFolder()) {
  const file = join(folder, 'config.yaml');
  const defaults = { bridge_id: 'test', state_dir: join(folder, 'state'), web: { enabled: false } };
  writeFileSync(file, stringify({ ...defaults, ...config }));
  return file;
}

/** Starts a process, which is killed at clean-up. `done` gives its exit code and output. */
export function startProcess(command, args, { env = {}, input = '', cwd = undefined } = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, cwd });
  const output = { stdout: '', stderr: '' };
  child.stdin.on('error', () => {}).end(input);
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const done = new Promise((resolve) => {
    child.on('error', (error) => resolve({ code: error.code, ...output }));
    child.on('close', (code, signal) => resolve({ code: code ?? signal, ...output }));
  });
  const kill = (signal = 'SIGTERM') => (child.kill(signal), done);
  defer(() => kill('SIGKILL'));
  const printed = (pattern, limitMs = undefined) =>
    until(
      () => pattern.exec(output.stdout + output.stderr),
      () => `${pattern} in:\n${output.stdout}${output.stderr}`,
      limitMs,
    );
  return { child, output, done, kill, printed };
}

/** Starts the built tof2mqtt. Pass a rig's `env` to put it on that board. */
export const startProgram = (args, options = {}) => startProcess(process.execPath, [BIN, ...args], options);

export const runProgram = (args, options = {}) => startProgram(args, options).done;
