import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, lstatSync, mkdirSync, openSync, rmSync, statSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { messageOf } from '../text/quote.ts';
import { systemClock, type Clock } from '../time/clock.ts';
import { afterWaking } from '../time/waking.ts';
import type { Call, Operation, Operations, Owner } from './protocol.ts';

// One JSON line asks. Lines with `update` follow, and one with `result` or `error` ends the call.

const SOCKET_FILE = 'control.sock';
const MAX_SOCKET_PATH = 100;
const MAX_REQUEST_CHARS = 65_536;
const MAX_UNREAD_BYTES = 1024 * 1024;
export const ANSWER_LIMIT_MS = 10_000;

export class AlreadyRunning extends Error {}

/** A socket's path is short, so a deep folder is reached through a descriptor of it. */
function socketPath(stateDir: string): string {
  const path = join(stateDir, SOCKET_FILE);
  return Buffer.byteLength(path) <= MAX_SOCKET_PATH ? path : `/proc/self/fd/${openSync(stateDir, 'r')}/${SOCKET_FILE}`;
}

/** For a state folder that is read-only or full. Containers and the service's sandbox can write here, and not to /tmp. */
export const sparePath = (stateDir: string): string =>
  `/dev/shm/tof2mqtt-${createHash('sha256').update(stateDir).digest('hex').slice(0, 16)}.sock`;

/** Anyone can put a file there, so it counts only if it is root's, ours or that of the state folder's owner. */
function hasSpareSocket(stateDir: string): boolean {
  const trusted = [0, process.getuid?.(), existsSync(stateDir) ? statSync(stateDir).uid : 0];
  return existsSync(sparePath(stateDir)) && trusted.includes(lstatSync(sparePath(stateDir)).uid);
}

function onLines<T>(socket: Socket, mostChars: number, onLine: (message: T) => void): void {
  let open = '';
  socket.setEncoding('utf8').on('data', (chunk: string) => {
    const lines = (open + chunk).split('\n');
    open = lines.pop() ?? '';
    try {
      if (open.length > mostChars) throw new Error('a line is too long');
      for (const line of lines) onLine(JSON.parse(line) as T);
    } catch (error) {
      socket.destroy(error as Error);
    }
  });
}

function serveCall(socket: Socket, owner: Owner): void {
  const hangUp = new AbortController();
  const send = (message: object): void => {
    if (socket.writableLength > MAX_UNREAD_BYTES) socket.destroy();
    else socket.write(`${JSON.stringify(message)}\n`);
  };
  socket.on('error', () => socket.destroy()).on('close', () => hangUp.abort(new Error('it was cancelled')));
  onLines<{ operation: Operation; args: object }>(socket, MAX_REQUEST_CHARS, ({ operation, args }) => {
    owner(operation, args, { onUpdate: (update) => send({ update }), signal: hangUp.signal }).then(
      (result) => send({ result }),
      (error) => send({ error: messageOf(error) }),
    );
  });
}

/** Undefined if nothing listens. */
async function dial(stateDir: string): Promise<Socket | undefined> {
  for (const path of hasSpareSocket(stateDir) ? [sparePath, socketPath] : [socketPath]) {
    try {
      const socket = connect(path(stateDir));
      await once(socket, 'connect');
      return socket;
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== 'EACCES') continue;
      throw new Error(`${stateDir} is closed to this user, and a daemon may be running there. Use sudo`, { cause });
    }
  }
  return undefined;
}

async function serveAt(path: string, owner: Owner): Promise<() => void> {
  rmSync(path, { force: true });
  const server = createServer((socket) => serveCall(socket, owner));
  await once(server.listen(path), 'listening');
  // A connection that cannot be accepted fails its command, and must not end the daemon.
  server.on('error', () => undefined);
  chmodSync(path, 0o660);
  return () => server.close();
}

/** Lets commands reach this process, which also marks the state folder as taken. Gives the way to stop. */
export async function listen(stateDir: string, owner: Owner): Promise<() => void> {
  if ((await dial(stateDir))?.destroy()) {
    throw new AlreadyRunning(`another tof2mqtt is running with ${stateDir}. Stop it, or give each its own state_dir`);
  }
  try {
    mkdirSync(stateDir, { recursive: true });
    return await serveAt(socketPath(stateDir), owner);
  } catch {
    return serveAt(sparePath(stateDir), owner);
  }
}

function callOver<K extends Operation>(
  socket: Socket,
  request: object,
  call: Call<K>,
): Promise<Operations[K]['result']> {
  type Reply = Partial<Pick<Operations[K], 'update' | 'result'>> & { error?: string };
  return new Promise<Operations[K]['result']>((resolve, reject) => {
    call.signal?.throwIfAborted();
    call.signal?.addEventListener('abort', () => reject(call.signal?.reason as Error));
    socket.on('error', reject).on('close', () => reject(new Error('the daemon has stopped')));
    onLines<Reply>(socket, Infinity, ({ update, result, error }) => {
      if (update !== undefined) call.onUpdate?.(update);
      else if (result !== undefined) resolve(result);
      else reject(new Error(error));
    });
    socket.write(`${JSON.stringify(request)}\n`);
  }).finally(() => socket.destroy());
}

/** The daemon that runs with this state folder, if one does. */
export async function findDaemon(stateDir: string): Promise<Owner | undefined> {
  if (!(await dial(stateDir))?.destroy()) return undefined;
  return async (operation, args, call = {}) => {
    const socket = await dial(stateDir);
    if (!socket) throw new Error('the daemon has stopped');
    return callOver(socket, { operation, args }, call);
  };
}

/** Gives up on a frozen daemon. Time in which this process was itself starved is not held against the daemon. */
export function ask<K extends Operation>(
  daemon: Owner,
  operation: K,
  args: Operations[K]['args'],
  clock: Clock = systemClock,
): Promise<Operations[K]['result']> {
  const giveUp = new AbortController();
  const silence = new Error(`the daemon gave no answer in ${ANSWER_LIMIT_MS / 1000} s`);
  const cancel = afterWaking(clock, ANSWER_LIMIT_MS, () => giveUp.abort(silence));
  return daemon(operation, args, { signal: giveUp.signal }).finally(cancel);
}
