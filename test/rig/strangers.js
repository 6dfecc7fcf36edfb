// Other chips on a bus. They meet it as a Sensor does.

/** A chip with one-byte indexes, such as a clock or a memory: it takes every byte after the first as data. */
export class Stranger {
  index = 0;

  constructor(address, bytes = Buffer.alloc(256)) {
    Object.assign(this, { address, bytes });
  }

  answers(address) {
    return address === this.address;
  }

  write([index, ...data]) {
    this.index = index;
    for (const byte of data) this.bytes[this.index++ % this.bytes.length] = byte;
  }

  read(length) {
    return Buffer.from(Array.from({ length }, () => this.bytes[this.index++ % this.bytes.length]));
  }
}

/** A TCA9548A. Each bit of its one register joins a channel to the bus. */
export class Multiplexer extends Stranger {
  channels = Array.from({ length: 8 }, () => []);

  constructor(address) {
    super(address, Buffer.alloc(1));
  }

  get joined() {
    return this.channels.flatMap((devices, channel) => ((this.bytes[0] >> channel) & 1 ? devices : []));
  }

  write(bytes) {
    this.bytes[0] = bytes.at(-1);
  }
}
