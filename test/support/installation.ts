import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './cleanup.ts';
import { configFile, runProgram, startProgram } from './program.ts';
import { startRig } from './rig.ts';
import { wall } from './simulation.ts';

/** A modelled Pi with one sensor and a state folder of its own. Each start may change the configuration. */
export async function install(url, { sensor = 'a', rememberedId = undefined, env = {}, ...base } = {}) {
  const [board, folder] = [await startRig({ sensors: [{ scene: wall(600) }] }), scratchFolder()];
  const stateDir = join(folder, 'state');
  if (rememberedId) {
    mkdirSync(stateDir);
    writeFileSync(join(stateDir, 'bridge.json'), JSON.stringify({ version: 1, entries: { bridge_id: rememberedId } }));
  }
  const args = (config) => [
    '--config',
    configFile(
      { sensors: [{ name: sensor }], ...base, ...config, mqtt: { url, ...base.mqtt, ...config.mqtt } },
      folder,
    ),
  ];
  const start = (config = {}, more = {}) => startProgram(args(config), { env: { ...board.env, ...env, ...more } });
  const run = (command, config = {}) => runProgram([command, ...args(config)], { env: { ...board.env, ...env } });
  return {
    stateDir,
    start,
    run,
    /** Starts, and waits until the broker has taken the announcement. */
    async publish(config = {}, more = {}) {
      const daemon = start(config, more);
      const [, root] = await daemon.printed(/publishing under ([\w/-]+)"/);
      return { ...daemon, root };
    },
    /** The lines of `doctor` about the broker. */
    async doctor(config = {}) {
      const { stdout } = await run('doctor', config);
      return stdout
        .split('\n')
        .filter((line) => / (broker|bridge_id): /.test(line))
        .join('\n');
    },
  };
}
