import { chmodSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { scratchFolder } from './cleanup.ts';
import { startProcess } from './program.ts';
import { freePort } from './wait.ts';

/** Debian's Mosquitto on loopback. `lines` follow its first listener in its configuration. */
export async function startMosquitto({ port = undefined, lines = ['allow_anonymous true'] } = {}) {
  port ??= await freePort();
  const file = join(scratchFolder(), 'mosquitto.conf');
  writeFileSync(file, [`user ${userInfo().username}`, `listener ${port} 127.0.0.1`, ...lines, ''].join('\n'));
  chmodSync(file, 0o600);
  const server = startProcess('mosquitto', ['-c', file], { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  await server.printed(/mosquitto version \S+ running/);
  return { port, url: `mqtt://127.0.0.1:${port}`, child: server.child, stop: () => server.kill() };
}
