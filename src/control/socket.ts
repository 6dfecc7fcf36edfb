import { once } from 'node:events';
import { chmodSync, mkdirSync, openSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { messageOf } from '../text/quote.ts';
import type { Call, Operation, Operations, Owner } from './protocol.ts';

// One JSON line asks. Lines with `update` follow, and one with `result` or `error` ends the call.

const SOCKET_FILE = 'control.sock';
const MAX_SOCKET_PATH = 100;
const MAX_LINE_CHARS = 65_536;
const MAX_UNREAD_BYTES = 1024 * 1024;

export class AlreadyRunning extends Error {}

/** A socket's path is short, so a deep folder is reached through a descriptor of it. */
function socketPath(stateDir: string): string {
  const path = join(stateDir, SOCKET_FILE);
  return Buffer.byteLength(path) <= MAX_SOCKET_PATH ? path : `/proc/self/fd/${openSync(stateDir, 'r')}/${SOCKET_FILE}`;
}

function onLines<T>(socket: Socket, onLine: (message: T) => void): void {
  let open = '';
  socket.setEncoding('utf8').on('data', (chunk: string) => {
    const lines = (open + chunk).split('\n');
    open = lines.pop() ?? '';
    try {
      if (open.length > MAX_LINE_CHARS) throw new Error('a line is too long');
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
  onLines<{ operation: Operation; args: object }>(socket, ({ operation, args }) => {
    owner(operation, args, { onUpdate: (update) => send({ update }), signal: hangUp.signal }).then(
      (result) => send({ result }),
      (error) => send({ error: messageOf(error) }),
    );
  });
}

/** Undefined if nothing listens. */
async function dial(stateDir: string): Promise<Socket | undefined> {
  try {
    const socket = connect(socketPath(stateDir));
    await once(socket, 'connect');
    return socket;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'EACCES') return undefined;
    throw new Error(`${stateDir} is closed to this user, and a daemon may be running there. Use sudo`, { cause });
  }
}

/** Lets commands reach this process, which also marks the state folder as taken. Gives the way to stop. */
export async function listen(stateDir: string, owner: Owner): Promise<() => void> {
  if ((await dial(stateDir))?.destroy()) {
    throw new AlreadyRunning(`another tof2mqtt is running with ${stateDir}. Stop it, or give each its own state_dir`);
  }
  mkdirSync(stateDir, { recursive: true });
  const path = socketPath(stateDir);
  rmSync(path, { force: true });
  const server = createServer((socket) => serveCall(socket, owner));
  await once(server.listen(path), 'listening');
  // A connection that cannot be accepted fails its command, and must not end the daemon.
  server.on('error', () => undefined);
  chmodSync(path, 0o660);
  return () => server.close();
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
    onLines<Reply>(socket, ({ update, result, error }) => {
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
