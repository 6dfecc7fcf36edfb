import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { scratchFolder } from './cleanup.ts';
import { startProcess } from './program.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** What a clone would hold if everything were committed. */
export function copyOfTree() {
  const folder = scratchFolder();
  const names = execFileSync('git', ['ls-files', '-zco', '--exclude-standard'], { cwd: ROOT, encoding: 'utf8' });
  for (const name of names.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, name), join(folder, name));
  }
  return folder;
}

/** The environment of a user's shell: without what an `npm test` around the tests has set for its own project. */
export function shellEnv(more = {}) {
  const inherited = /^npm_(package_|lifecycle_|command$|config_(local_prefix|nodedir)$)/i;
  const unset = Object.keys(process.env).flatMap((name) => (inherited.test(name) ? [[name, undefined]] : []));
  const path = process.env.PATH.split(':').filter((folder) => !folder.includes('node_modules'));
  const quick = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_update_notifier: 'false' };
  return { ...Object.fromEntries(unset), PATH: path.join(':'), ...quick, ...more };
}

/** Gives the standard output of a command that must succeed. */
export async function succeed(command, args, options = {}) {
  const { code, stdout, stderr } = await startProcess(command, args, options).done;
  expect(code, `${command} ${args.join(' ')}\n${stdout}${stderr}`).to.equal(0);
  return stdout;
}
