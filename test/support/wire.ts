import { expect } from 'chai';
import { SimulatedBoard } from '../../src/simulator/board.ts';
import { changeAddress, readPart, waitForBoot } from '../../src/vl53l3cx/boot.ts';
import { Device } from '../../src/vl53l3cx/device.ts';
import { Registers } from '../../src/vl53l3cx/registers.ts';
import { DEFAULT_CHIP_SETTINGS } from '../../src/vl53l3cx/settings.ts';

/** Every wait is over at once. */
export function hastyClock() {
  let now = 0;
  return { now: () => now, after: (ms, callback) => (queueMicrotask(() => ((now += ms), callback())), () => {}) };
}

/** A simulated chip on a bus that notes every transfer, as the transcripts of ST's driver do. */
export function tappedChip(part = {}) {
  const clock = hastyClock();
  const board = new SimulatedBoard([{ part }], { now: clock.now, after: () => () => {} });
  const bus = board.openBus(1);
  const lines = [];
  let index;
  const tap = {
    async write(address, bytes) {
      await bus.write(address, bytes);
      index = bytes.toString('hex', 0, 2);
      if (bytes.length > 2) lines.push(`write ${index} ${bytes.toString('hex', 2)}`);
    },
    async read(address, length) {
      const bytes = await bus.read(address, length);
      lines.push(`read ${index} ${bytes.toString('hex')}`);
      return bytes;
    },
  };
  const registers = new Registers(tap, 0x29);
  const boot = async () => {
    await waitForBoot(registers, clock);
    return new Device(registers, await readPart(registers, clock));
  };
  const during = async (work) => {
    lines.length = 0;
    await work();
    return [...lines];
  };
  return { board, chip: board.sensors[0].chip, clock, registers, lines, boot, during };
}

/** ST rounds these three registers through its earlier settings, which moves them by up to 3. */
const ROUNDED = [0x4b, 0x5b, 0x5d];

export function expectStWrites(ours, theirs) {
  const aligned = ours.map((line, at) => {
    const [[verb, index, hex], [, , stHex = '']] = [line.split(' '), (theirs[at] ?? '').split(' ')];
    const [bytes, stBytes] = [hex, stHex].map((text) => Buffer.from(text, 'hex'));
    for (const offset of ROUNDED.map((register) => register - parseInt(index, 16))) {
      if (bytes.length > 1 && Math.abs(bytes[offset] - stBytes[offset]) <= 3) bytes[offset] = stBytes[offset];
    }
    return `${verb} ${index} ${bytes.toString('hex')}`;
  });
  expect(aligned).to.deep.equal(theirs);
}

/** A test for each row of a configurations.json. */
export function itSendsStBytes(rows) {
  rows.forEach(({ part, settings: { address = 0x29, ...settings }, reads, start, next, stop }, row) => {
    it(`sends ST's bytes in configuration ${row + 1}: ${JSON.stringify(settings)}`, async () => {
      const { boot, during, lines, registers } = tappedChip(part);
      const device = await boot();
      expect(lines).to.include.members(Object.entries(reads).map(([index, hex]) => `read ${index} ${hex}`));
      await changeAddress(registers, address);
      expectStWrites(await during(() => device.start({ ...DEFAULT_CHIP_SETTINGS, ...settings })), start);
      for (const line of next) expectStWrites(await during(() => device.startNextRange()), [line]);
      expectStWrites(await during(() => device.stop()), stop);
    });
  });
}
