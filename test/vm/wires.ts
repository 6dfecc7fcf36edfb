// The other end of module/tofbridge.c, which describes the frames: the rig's sensors, on the guest's bus and pins.
import { Chip } from '../../src/simulator/chip.ts';
import { ERRNO, FALLING, INPUT, now, OUTPUT, RISING } from '../rig/protocol.js';
import { Line, Sensor } from '../rig/wires.js';
import { defer } from '../support/cleanup.ts';

const PINS = 58;
const HEAD_BYTES = 4;
const NOT_DRIVEN = 2;

/** The sensors stay powered while the guest reboots, as on a Pi. */
export function wireSensors(socket, wiring) {
  function send(type, subject, payload = []) {
    socket.write(Buffer.from([type.charCodeAt(0), subject, payload.length & 0xff, payload.length >> 8, ...payload]));
  }
  const sendLevel = (line) => send('L', line.offset, [line.level]);
  const lines = Array.from({ length: PINS }, (_, pin) =>
    Object.assign(new Line(pin), { holder: { onEdge: sendLevel } }),
  );
  const sensors = wiring.map(({ xshut, interrupt }, index) => {
    const chip = new Chip({ seed: index + 1, part: { uid: `5f3a91c200c4e7a${index}` } });
    return new Sensor(chip, lines[xshut], lines[interrupt]);
  });
  defer(() => sensors.forEach((sensor) => sensor.plug(false)));

  function drive(line, level) {
    if (level !== NOT_DRIVEN) return line.configure(OUTPUT, level);
    line.configure(INPUT | RISING | FALLING);
    sendLevel(line);
  }

  function transfer(type, address, payload) {
    const answering = sensors.filter(({ chip }) => chip.answers(address, now()));
    if (answering.length === 0) return send('A', ERRNO.EREMOTEIO);
    if (type === 'W') {
      for (const sensor of answering) sensor.write(payload, now());
      return send('A', 0);
    }
    const answers = answering.map((sensor) => sensor.read(payload.readUInt16LE(), now()));
    const wiredAnd = answers.reduce((a, b) => a.map((byte, index) => byte & b[index]));
    send('A', 0, wiredAnd);
  }

  let held = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    held = Buffer.concat([held, chunk]);
    while (held.length >= HEAD_BYTES && held.length >= HEAD_BYTES + held.readUInt16LE(2)) {
      const end = HEAD_BYTES + held.readUInt16LE(2);
      const [type, subject, payload] = [String.fromCharCode(held[0]), held[1], held.subarray(HEAD_BYTES, end)];
      held = held.subarray(end);
      if (type === 'O') drive(lines[subject], payload[0]);
      else transfer(type, subject, payload);
    }
  });
  return sensors;
}
