import fs from 'node:fs';
import path from 'node:path';
import { OPEN, REQUEST_LINES, READ, WRITE, SEEK, IOCTL, REQUEST_BYTES, REPLY_BYTES, now, refuse } from './protocol.js';

/** The board's paths: mirrored in a folder for listings, with an opener for each live file. */
export class Tree {
  openers = new Map();

  constructor(folder) {
    this.folder = folder;
    const others = fs.readdirSync('/dev').filter((name) => !/^(i2c-|gpiochip)/.test(name));
    for (const name of others) fs.symlinkSync(`/dev/${name}`, this.#place(`/dev/${name}`));
  }

  #place(name) {
    fs.mkdirSync(path.dirname(this.folder + name), { recursive: true });
    return this.folder + name;
  }

  add(name, opener) {
    if (name.startsWith('/dev/')) fs.symlinkSync('/dev/null', this.#place(name));
    else fs.writeFileSync(this.#place(name), '');
    this.openers.set(name, opener);
  }

  /** Replaced in one step, as it may be read at any moment. */
  addFile(name, content) {
    fs.writeFileSync(`${this.folder}/draft`, content);
    fs.renameSync(`${this.folder}/draft`, this.#place(name));
  }

  /** A sysfs device: a link to a folder, as on a Pi. */
  addDevice(name, fixed = {}) {
    const target = `${this.folder}/devices${name}`;
    fs.mkdirSync(target, { recursive: true });
    fs.symlinkSync(target, this.#place(name));
    for (const [key, value] of Object.entries(fixed)) fs.writeFileSync(`${target}/${key}`, `${value}\n`);
  }

  removeDevice(name) {
    for (const each of [name, `/devices${name}`]) fs.rmSync(this.folder + each, { recursive: true });
    for (const key of this.openers.keys()) if (path.dirname(key) === name) this.openers.delete(key);
  }
}

/** Serves one socket: a thread's calls, or else the one request that turns the socket into an open file. */
export function serveSocket(socket, tree, files) {
  let received = Buffer.alloc(0);
  let resume; // the second half of a transfer
  let id; // set once this socket is a file

  function open(request) {
    const file =
      request.op === OPEN
        ? (tree.openers.get(path.normalize(request.data.toString())) ?? refuse('ENOENT'))(socket, request.arg)
        : (files.get(request.file)?.[REQUEST_LINES] ?? refuse('EINVAL'))(request, socket);
    const access = request.op === OPEN ? request.arg & 3 : fs.constants.O_RDWR;
    if (access === fs.constants.O_RDONLY) file[WRITE] = () => refuse('EBADF');
    if (access === fs.constants.O_WRONLY) file[READ] = () => refuse('EBADF');
    id = request.number;
    files.set(id, file);
    const close = () => files.delete(id) && file.closed?.();
    socket.on('end', close).on('error', close).on('close', close);
  }

  function perform(request) {
    try {
      if (request.op === OPEN || request.op === REQUEST_LINES) return open(request);
      const target = files.get(request.file) ?? refuse('EBADF');
      return (target[request.op] ?? refuse({ [SEEK]: 'ESPIPE', [IOCTL]: 'ENOTTY' }[request.op] ?? 'EINVAL'))(request);
    } catch (error) {
      if (!error.refusal) throw error;
      return { result: -error.refusal };
    }
  }

  socket.on('error', () => {});
  socket.on('data', (chunk) => {
    // stdio writes past the shim, as in `echo 529 > export`; such a write has no answer.
    if (id) return perform({ op: WRITE, file: id, data: chunk, calledAt: now() });
    received = Buffer.concat([received, chunk]);
    if (received.length < REQUEST_BYTES || received.length < REQUEST_BYTES + received.readUInt32LE(12)) return;
    const request = {
      op: received.readUInt32LE(0),
      file: received.readUInt32LE(4),
      arg: received.readUInt32LE(8),
      number: received.readDoubleLE(16),
      calledAt: received.readDoubleLE(24),
      data: received.subarray(REQUEST_BYTES),
    };
    received = Buffer.alloc(0);

    const answer = resume ? resume() : perform(request);
    const { result = 0, data = Buffer.alloc(0), again, drain, until = 0 } = answer ?? {};
    resume = again;
    const reply = Buffer.concat([Buffer.alloc(REPLY_BYTES), data]);
    [result, data.length, again ? 1 : 0, drain ? 1 : 0].forEach((field, i) => reply.writeInt32LE(field, i * 4));
    reply.writeDoubleLE(until, 16);
    socket.write(reply);
    files.get(id)?.opened?.();
  });
}
