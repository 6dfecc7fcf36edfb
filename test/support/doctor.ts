import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { startMosquitto } from './mosquitto.ts';
import { configFile, runProgram, startProgram } from './program.ts';
import { sensorConfig, startRig } from './rig.ts';

export const NAMES = ['hall', 'desk', 'shelf', 'porch', 'attic', 'cellar', 'garage', 'stairs'];
export const [HALL, DESK, SHELF] = [{ xshut: 17, interrupt: 27 }, { xshut: 22, interrupt: 23 }, { interrupt: 24 }];
const THREE = [HALL, DESK, SHELF];

/** A board that is wired as `wired`, and a configuration that believes `told`. Pass a `board` to keep it. */
export async function bench({
  start = startRig,
  board = undefined,
  told = THREE,
  wired = told,
  settings = {},
  config = {},
  rig = {},
} = {}) {
  board ??= await start({ sensors: wired, ...rig });
  const mqtt = config.mqtt ?? { url: (await startMosquitto()).url };
  const sensors = told.map((wiring, index) => sensorConfig(NAMES[index], wiring, { ...settings, ...wiring.keys }));
  const file = configFile({ mqtt, sensors, ...config });
  const doctor = async (env = {}) => {
    const { code, stdout, stderr } = await runProgram(['doctor', '--config', file], { env: { ...board.env, ...env } });
    const faults = stdout.split('\n').filter((line) => line.startsWith('FAULT'));
    expect(stderr).to.equal('');
    expect(code, stdout).to.equal(faults.length > 0 ? 1 : 0);
    return { stdout, faults };
  };
  /** Doctor finds these faults, and no others. */
  const finds = async (patterns, env = {}) => {
    const { stdout, faults } = await doctor(env);
    expect(faults, stdout).to.have.length(patterns.length);
    patterns.forEach((pattern, index) => expect(faults[index]).to.match(pattern));
    return stdout;
  };
  const startDaemon = async (names = NAMES.slice(0, told.length)) => {
    const daemon = startProgram(['--config', file], { env: board.env });
    for (const name of names) await daemon.printed(new RegExp(`${name}: online`));
    return daemon;
  };
  return { board, file, url: mqtt.url, stateDir: join(dirname(file), 'state'), finds, startDaemon };
}
