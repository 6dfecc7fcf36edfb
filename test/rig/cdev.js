import {
  REQUEST_LINES,
  IOCTL,
  CHIP_INFO,
  LINE_INFO,
  SET_CONFIG,
  GET_VALUES,
  SET_VALUES,
  USED,
  INPUT,
  OUTPUT,
  OPEN_DRAIN,
  OPEN_SOURCE,
  PULL_UP,
  PULL_DOWN,
  NO_BIAS,
  REALTIME,
  EDGES,
  refuse,
} from './protocol.js';

const bitOf = (bytes, offset, i) => (bytes[offset + (i >> 3)] >> (i & 7)) & 1;

/** The flags and output value that a struct gpio_v2_line_config gives each line, checked as the kernel does. */
function parseConfig(config, lines) {
  const count = config.readUInt32LE(8);
  if (count > 10 || config.subarray(12, 32).some(Boolean)) refuse('EINVAL');
  const attributes = Array.from({ length: count }, (_, n) => config.subarray(32 + n * 24));
  return lines.map((_, i) => {
    const attribute = (id) =>
      attributes.find((bytes) => bytes.readUInt32LE(0) === id && bitOf(bytes, 16, i))?.subarray(8);
    const flags = Number((attribute(1) ?? config).readBigUInt64LE(0));
    const [direction, drive, bias] = [INPUT | OUTPUT, OPEN_DRAIN | OPEN_SOURCE, PULL_UP | PULL_DOWN | NO_BIAS].map(
      (mask) => flags & mask,
    );
    const conflict = [direction, drive, bias].some((bits) => bits & (bits - 1));
    const misplaced =
      (flags & EDGES.both && direction !== INPUT) || (drive && direction !== OUTPUT) || (bias && !direction);
    if (flags >= 2 * REALTIME || flags & USED || conflict || misplaced) refuse('EINVAL');
    return [flags, attribute(2) ? bitOf(attribute(2), 0, i) : 0];
  });
}

/** The file that a struct gpio_v2_line_request asks for. Edge events go straight down its socket. */
function linesFile(gpiochip, request, socket) {
  const count = request.readUInt32LE(560);
  if (count < 1 || count > 64 || request.subarray(568, 588).some(Boolean)) refuse('EINVAL');
  const lines = Array.from(
    { length: count },
    (_, i) => gpiochip.lines[request.readUInt32LE(i * 4)] ?? refuse('EINVAL'),
  );
  const configure = (config) => parseConfig(config, lines).forEach((setting, i) => lines[i].configure(...setting));
  if (lines.some((line) => line.holder) || new Set(lines).size < count) refuse('EBUSY');
  configure(request.subarray(288));

  const lineEvents = new Map();
  let events = 0;
  const holder = {
    consumer: request.toString('latin1', 256, 287).split('\0')[0] || '?',
    onEdge(line) {
      const event = Buffer.alloc(48);
      lineEvents.set(line, (lineEvents.get(line) ?? 0) + 1);
      event.writeBigUInt64LE(line.flags & REALTIME ? BigInt(Date.now()) * 1000000n : process.hrtime.bigint());
      [line.value ? 1 : 2, line.offset, ++events, lineEvents.get(line)].forEach((field, i) =>
        event.writeUInt32LE(field, 8 + i * 4),
      );
      socket.write(event);
    },
  };
  for (const line of lines) line.holder = holder;

  return {
    closed: () => lines.forEach((line) => line.release()),
    [IOCTL]({ arg, data }) {
      if (arg === SET_CONFIG) return configure(data);
      if (arg !== GET_VALUES && arg !== SET_VALUES) refuse('EINVAL');
      const chosen = [...lines.entries()].filter(([i]) => bitOf(data, 8, i));
      if (!chosen.length) refuse('EINVAL');
      if (arg === GET_VALUES) {
        data.writeBigUInt64LE(chosen.reduce((bits, [i, line]) => bits | (BigInt(line.value) << BigInt(i)), 0n));
        return { data };
      }
      if (chosen.some(([, line]) => !(line.flags & OUTPUT))) refuse('EPERM');
      for (const [i, line] of chosen) line.value = bitOf(data, 0, i);
    },
  };
}

export function gpiochipFile(gpiochip) {
  return {
    [REQUEST_LINES]: ({ data }, socket) => linesFile(gpiochip, data, socket),
    [IOCTL]({ arg, data }) {
      if (arg === CHIP_INFO) {
        data.fill(0).write(gpiochip.name);
        data.write(gpiochip.label, 32);
        data.writeUInt32LE(gpiochip.lines.length, 64);
      } else if (arg === LINE_INFO) {
        const line = gpiochip.lines[data.readUInt32LE(64)] ?? refuse('EINVAL');
        data.fill(0).write(gpiochip.header ? `GPIO${line.offset}` : '');
        data.write(line.holder?.consumer ?? '', 32);
        data.writeUInt32LE(line.offset, 64);
        data.writeUInt32LE(line.flags | (line.holder ? USED : 0), 72);
      } else refuse('EINVAL');
      return { data };
    },
  };
}
