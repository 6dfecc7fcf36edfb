import fs from 'node:fs';
import { READ, WRITE, SEEK, ACTIVE_LOW, INPUT, OUTPUT, EDGES, now, refuse } from './protocol.js';

/** A sysfs attribute. As in the kernel, it is signalled from its opening, or an edge, until the next read. */
function attributeFile({ show, store, watchers, exists = () => true }, socket) {
  let [text, position, signalled] = ['', 0, false];
  const signal = () => {
    if (!signalled) socket.write('!');
    signalled = true;
  };
  watchers?.add(signal);
  return {
    opened: () => watchers && signal(),
    closed: () => watchers?.delete(signal),
    [READ]({ arg: length, number: offset }) {
      if (!exists()) refuse('ENODEV');
      const from = offset < 0 ? position : offset;
      const drain = from === 0 && signalled;
      if (from === 0) [text, signalled] = [`${show()}\n`, false]; // `drain` has the shim take the signal's byte
      const data = Buffer.from(text.slice(from, from + length));
      if (offset < 0) position += data.length;
      return { result: data.length, data, drain };
    },
    [WRITE]({ data }) {
      if (!exists()) refuse('ENODEV');
      store(data.toString().replace(/\n$/, ''));
      return { result: data.length };
    },
    [SEEK]: ({ arg: whence, number }) => ({ result: (position = number + (whence ? position : 0)) }),
  };
}

export function serveSysfs(tree, gpiochips, udevMs) {
  const root = '/sys/class/gpio';
  const integer = (text) => (/^-?\d+$/.test(text) ? Number(text) : refuse('EINVAL'));
  const lineAt = (number) => gpiochips.map(({ base, lines }) => lines[number - base]).find(Boolean) ?? refuse('EINVAL');
  const serve = (name, attribute, openFrom = 0) =>
    tree.add(`${root}/${name}`, (socket, flags) =>
      now() >= openFrom && (attribute.show || flags & fs.constants.O_WRONLY)
        ? attributeFile(attribute, socket)
        : refuse('EACCES'),
    );

  function exportLine(number) {
    const line = lineAt(number);
    if (line.holder) refuse('EBUSY');
    const watchers = new Set();
    const holder = (line.holder = {
      consumer: 'sysfs',
      exported: true,
      onEdge: () => watchers.forEach((signal) => signal()),
    });
    const setFlags = (mask, flags) => (line.flags = (line.flags & ~mask) | flags);
    const attributes = {
      direction: {
        show: () => (line.flags & OUTPUT ? 'out' : 'in'),
        store(word) {
          if (!['in', 'out', 'low', 'high'].includes(word)) refuse('EINVAL');
          setFlags(INPUT | OUTPUT, word === 'in' ? INPUT : OUTPUT);
          line.driven = word === 'in' ? undefined : Number(word === 'high');
          line.settle();
        },
      },
      edge: {
        show: () => Object.keys(EDGES).find((word) => EDGES[word] === (line.flags & EDGES.both)),
        store(word) {
          if (!Object.hasOwn(EDGES, word)) refuse('EINVAL');
          if (EDGES[word] && line.flags & OUTPUT) refuse('EIO');
          setFlags(EDGES.both, EDGES[word]);
        },
      },
      value: {
        watchers,
        show: () => line.value,
        store: (text) => (line.value = line.flags & OUTPUT ? Number(integer(text) !== 0) : refuse('EPERM')),
      },
      active_low: {
        show: () => (line.flags & ACTIVE_LOW ? 1 : 0),
        store: (text) => setFlags(ACTIVE_LOW, integer(text) ? ACTIVE_LOW : 0),
      },
    };
    tree.addDevice(`${root}/gpio${number}`);
    for (const [name, attribute] of Object.entries(attributes)) {
      serve(`gpio${number}/${name}`, { ...attribute, exists: () => line.holder === holder }, now() + udevMs);
    }
  }

  function unexportLine(number) {
    const line = lineAt(number);
    if (!line.holder?.exported) refuse('EINVAL');
    line.holder.onEdge(); // pollers wake, and their read fails
    line.release();
    tree.removeDevice(`${root}/gpio${number}`);
  }

  serve('export', { store: (text) => exportLine(integer(text)) });
  serve('unexport', { store: (text) => unexportLine(integer(text)) });
  for (const { label, base, lines } of gpiochips)
    tree.addDevice(`${root}/gpiochip${base}`, { base, label, ngpio: lines.length });
}
