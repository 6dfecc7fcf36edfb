import { sleep, type Clock } from '../time/clock.ts';
import { hex, Register, type Registers } from './registers.ts';

const WORD_BYTES = 4;

/** Reads whole words of the factory memory. The firmware is off meanwhile, so the chip must not be ranging. */
export async function readNvm(registers: Registers, clock: Clock, offset: number, length: number): Promise<Buffer> {
  await registers.write(Register.FirmwareEnable, [0]);
  await registers.write(Register.ForcePower, [1]);
  await sleep(clock, 0.25);
  await registers.write(Register.NvmPower, [1]);
  await registers.write(Register.NvmClockControl, [0x05]);
  await sleep(clock, 0.05);
  await registers.write(Register.NvmMode, [1]);
  await registers.write(Register.NvmPulseWidth, hex('0004'));

  const words: Buffer[] = [];
  for (let at = offset; at < offset + length; at += WORD_BYTES) {
    await registers.write(Register.NvmAddress, [at / WORD_BYTES]);
    // The strobe must stay low for 5 µs, and the write that raises it takes longer than that on any I2C bus.
    await registers.write(Register.NvmReadStrobe, [0]);
    await registers.write(Register.NvmReadStrobe, [1]);
    words.push(await registers.read(Register.NvmData, WORD_BYTES));
  }

  await registers.write(Register.NvmReadStrobe, [1]);
  await registers.write(Register.NvmPower, [0]);
  await registers.write(Register.ForcePower, [0]);
  await registers.write(Register.FirmwareEnable, [1]);
  return Buffer.concat(words);
}
