import {
  ACTIVE_LOW,
  INPUT,
  OUTPUT,
  RISING,
  FALLING,
  OPEN_DRAIN,
  OPEN_SOURCE,
  PULL_UP,
  PULL_DOWN,
  now,
  record,
} from './protocol.js';

const FRAME_REGISTER = 0x88;

/** One GPIO line. `flags` are those of uAPI v2, whichever interface holds it. */
export class Line {
  flags = INPUT;
  sensors = [];

  constructor(offset) {
    this.offset = offset;
    this.level = this.pull = Number(offset <= 8); // the Pi's pulls at reset
  }

  get value() {
    return this.flags & ACTIVE_LOW ? 1 - this.level : this.level;
  }

  set value(value) {
    const level = this.flags & ACTIVE_LOW ? 1 - value : value;
    this.driven = this.flags & (level ? OPEN_DRAIN : OPEN_SOURCE) ? undefined : level;
    this.settle();
  }

  configure(flags, value) {
    this.flags = flags & (INPUT | OUTPUT) ? flags : flags | (this.flags & (INPUT | OUTPUT));
    if (flags & (PULL_UP | PULL_DOWN)) this.pull = flags & PULL_UP ? 1 : 0;
    if (flags & OUTPUT) this.value = value;
    if (flags & INPUT) this.driven = undefined;
    this.settle({ unseen: true });
  }

  /** Direction, level and pull stay as they are. */
  release() {
    this.holder = undefined;
    this.wasHeld = true;
    this.flags &= INPUT | OUTPUT;
  }

  /** Breakout boards pull both their pins up, harder than the Pi pulls. */
  settle({ unseen = false } = {}) {
    const wired = this.sensors.filter((sensor) => sensor.plugged);
    const sunk = wired.some((sensor) => sensor.interrupt === this && !sensor.gpio1);
    const level = this.driven ?? (wired.length ? Number(!sunk) : this.pull);
    if (level === this.level) return;
    this.level = level;
    if (!unseen && this.flags & (this.value ? RISING : FALLING)) this.holder.onEdge(this);
    for (const sensor of this.sensors) if (sensor.xshut === this) sensor.power();
  }
}

/** A Chip with its wires and its clock. */
export class Sensor {
  plugged = true;
  gpio1 = 1;
  index = 0;
  edgesToDrop = 0;
  interrupts = [];

  constructor(chip, xshut, interrupt) {
    Object.assign(this, { chip, xshut, interrupt });
    chip.sceneStart = now();
    for (const line of [xshut, interrupt]) line?.sensors.push(this);
    this.plug(true);
  }

  answers(address, ms) {
    return this.chip.answers(address, ms);
  }

  plug(plugged) {
    this.plugged = plugged;
    for (const line of [this.xshut, this.interrupt]) line?.settle();
    this.power();
  }

  power(on = this.plugged && this.xshut?.level !== 0) {
    this.chip.setPower(on, now());
    this.run();
  }

  /** Brings the chip up to the present, moves its interrupt pin, and sets the timer for its next frame. */
  run(ms = now()) {
    const { chip } = this;
    chip.advance(ms);
    const raised = chip.pending && (!this.pending || chip.frames !== this.frames);
    const dropped = raised && this.edgesToDrop > 0;
    if (dropped) this.edgesToDrop--;
    if (raised) record(this.interrupts, { ms: now(), frame: chip.frames, truth: chip.truth, dropped });
    if (raised && this.pending) this.#drive(1 - chip.gpio1, dropped); // cleared and raised again at once
    this.#drive(chip.gpio1, dropped);
    [this.pending, this.frames] = [chip.pending, chip.frames];

    if (chip.dueAt === this.timerAt) return;
    clearTimeout(this.timer);
    this.timerAt = chip.dueAt;
    if (chip.dueAt === Infinity) return;
    this.timer = setTimeout(
      () => {
        this.timerAt = undefined;
        this.run();
      },
      Math.ceil(chip.dueAt - now()),
    );
  }

  #drive(level, unseen) {
    this.gpio1 = level;
    this.interrupt?.settle({ unseen });
  }

  write(bytes, ms) {
    if (bytes.length < 2) return;
    this.run(ms);
    const index = bytes.readUInt16BE(0);
    if (bytes.length > 2) this.chip.write(index, bytes.subarray(2), ms);
    this.index = index + bytes.length - 2;
    this.run(ms);
  }

  read(length, ms) {
    this.run(ms);
    const bytes = Buffer.concat([this.chip.read(this.index, length, ms)], length);
    if (this.corruption !== undefined && this.index === FRAME_REGISTER) {
      bytes.fill(this.corruption);
      this.corruption = undefined;
    }
    this.index += length;
    return bytes;
  }
}
