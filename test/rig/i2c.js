import {
  READ,
  WRITE,
  IOCTL,
  TRANSFER,
  OWN_ADDRESS,
  I2C_RETRIES,
  I2C_TIMEOUT,
  I2C_SLAVE,
  I2C_FUNCS,
  I2C_SLAVE_FORCE,
  ERRNO,
  now,
  refuse,
  record,
} from './protocol.js';

const LEAD_MS = 0.2; // a transfer is carried out this long before its end, to hide the trip to the shim

export class Bus {
  devices = [];
  freeAt = 0;
  hungUntil = 0;

  /** `speed` gives the present one, in Hz. */
  constructor(number, { speed, transfers, injectedError }) {
    Object.assign(this, { number, speed, transfers, injectedError });
  }

  #answering(address, ms) {
    return [...this.devices, ...(this.multiplexer?.joined ?? [])].filter((device) => device.answers(address, ms));
  }

  /** The kernel writes to the multiplexer whenever the channel changes, and leaves it joined. Gives the bytes sent. */
  #select(channel) {
    if (channel === undefined || this.multiplexer.bytes[0] === 1 << channel) return 0;
    this.multiplexer.write([1 << channel]);
    return 2;
  }

  /** Books the wire. The shim sleeps out the time and asks again, so the transfer acts as it ends. */
  transfer(messages, calledAt, result, channel) {
    const start = Math.max(calledAt, this.freeAt);
    const { address } = messages[0];
    const [hz, selecting] = [this.speed(), this.#select(channel)];
    let error = start < this.hungUntil ? 'ETIMEDOUT' : this.injectedError(address);
    if (!error && !this.#answering(address, start).length) error = 'EREMOTEIO';
    const bytes = error ? 1 : messages.reduce((sum, { length }) => sum + 1 + length, 0);
    this.freeAt = start + (hz && ((selecting + bytes) * 9000) / hz);
    const until = Math.max(this.freeAt, this.hungUntil);
    const finish = () => ({ result, until, ...this.#carryOut(messages, error, channel) });
    return until - now() > LEAD_MS ? { until: until - LEAD_MS, again: finish } : finish();
  }

  #carryOut(messages, error, channel) {
    this.#select(channel); // a transfer that was booked meanwhile has moved it
    let data;
    for (const { address, length, bytes } of messages) {
      const ms = now();
      const sensors = this.#answering(address, ms);
      if (!sensors.length) error ??= 'EREMOTEIO';
      const entry = bytes
        ? { write: length < 2 ? null : bytes.readUInt16BE(0), hex: bytes.toString('hex', length < 2 ? 0 : 2) }
        : { read: sensors[0]?.index ?? null, hex: '' };
      if (!error && bytes) for (const sensor of sensors) sensor.write(bytes, ms);
      if (!error && !bytes) {
        data = sensors.map((sensor) => sensor.read(length, ms)).reduce((a, b) => a.map((byte, i) => byte & b[i]));
        entry.hex = data.toString('hex');
      }
      record(this.transfers, { ms, bus: this.number, address, ...entry, error });
      if (error) return { result: -ERRNO[error] };
    }
    return { data };
  }
}

// Open files: objects with a method for each operation they support, which returns the reply.

export function i2cFile(bus, kernelOwned, channel) {
  let own = 0;
  return {
    [READ]: ({ arg: length, calledAt }) => bus.transfer([{ address: own, length }], calledAt, length, channel),
    [WRITE]: ({ data, calledAt }) =>
      bus.transfer([{ address: own, length: data.length, bytes: data }], calledAt, data.length, channel),
    [TRANSFER]({ data, calledAt }) {
      const messages = [];
      for (let at = 0; at < data.length;) {
        const [address, flags, length] = [0, 2, 4].map((field) => data.readUInt16LE(at + field));
        const bytes = flags & 1 ? undefined : data.subarray(at + 6, at + 6 + length);
        messages.push({ address: address === OWN_ADDRESS ? own : address, length, bytes });
        at += 6 + (bytes?.length ?? 0);
      }
      return bus.transfer(messages, calledAt, messages.length, channel);
    },
    [IOCTL]({ arg, number }) {
      if (arg === I2C_SLAVE && kernelOwned.includes(number)) refuse('EBUSY');
      if (arg === I2C_SLAVE || arg === I2C_SLAVE_FORCE) own = number > 0x7f ? refuse('EINVAL') : number;
      else if (![I2C_FUNCS, I2C_RETRIES, I2C_TIMEOUT].includes(arg)) refuse('ENOTTY');
    },
  };
}
