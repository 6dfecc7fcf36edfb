import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { gpioError } from './advice.ts';
import { HEADER_LABELS, type Gpio } from './board.ts';
import { libc } from './libc.ts';

// From linux/gpio.h, uAPI v2. The structs have one layout on 32 and 64 bits.
const Ioctl = {
  ChipInfo: 0x8044b401,
  LineInfo: 0xc100b405,
  GetLine: 0xc250b407,
  GetValues: 0xc010b40e,
  SetValues: 0xc010b40f,
} as const;
const Flag = { Used: 1, Input: 4, Output: 8, FallingEdge: 32, PullUp: 256 } as const;
const ChipInfo = { Bytes: 68, Label: 32, Lines: 64 } as const;
const LineInfo = { Bytes: 256, Offset: 64, Flags: 72 } as const;
const LineRequest = { Bytes: 592, Offsets: 0, Consumer: 256, Flags: 288, LineCount: 560, Fd: 588 } as const;
const LineValues = { Bytes: 16, Bits: 0, Mask: 8 } as const;
const EVENT_BYTES = 48;

function openHeaderChip(): number {
  const info = Buffer.alloc(ChipInfo.Bytes);
  let refusal: Error | undefined;
  for (const name of readdirSync('/dev').filter((name) => /^gpiochip\d+$/.test(name))) {
    let fd: number | undefined;
    try {
      fd = openSync(`/dev/${name}`, 'r+');
      libc().ioctl(fd, Ioctl.ChipInfo, info);
      if (HEADER_LABELS.includes(info.toString('latin1', ChipInfo.Label, ChipInfo.Lines).split('\0')[0])) return fd;
    } catch (error) {
      refusal ??= gpioError(`/dev/${name}`, error);
    }
    if (fd !== undefined) closeSync(fd);
  }
  throw refusal ?? new Error("no /dev/gpiochipN belongs to a Raspberry Pi's header");
}

export function hasCdevHeader(): boolean {
  try {
    closeSync(openHeaderChip());
    return true;
  } catch {
    return false;
  }
}

function requestLine(chip: number, pin: number, flags: number): Promise<number> {
  const request = Buffer.alloc(LineRequest.Bytes);
  request.writeUInt32LE(pin, LineRequest.Offsets);
  request.write('tof2mqtt', LineRequest.Consumer);
  request.writeUInt32LE(flags, LineRequest.Flags);
  request.writeUInt32LE(1, LineRequest.LineCount);
  try {
    libc().ioctl(chip, Ioctl.GetLine, request);
  } catch (error) {
    return Promise.reject(gpioError(`GPIO${pin}`, error));
  }
  return Promise.resolve(request.readInt32LE(LineRequest.Fd));
}

/** Pins through the GPIO character device. */
export function openCdevGpio(): Gpio {
  const system = libc();
  // The descriptor holds no line, and stays open for as long as the process runs.
  const chip = openHeaderChip();
  const values = Buffer.alloc(LineValues.Bytes);
  values[LineValues.Mask] = 1;
  const events = Buffer.alloc(16 * EVENT_BYTES);
  return {
    isIdle(pin) {
      const info = Buffer.alloc(LineInfo.Bytes);
      info.writeUInt32LE(pin, LineInfo.Offset);
      system.ioctl(chip, Ioctl.LineInfo, info);
      return Promise.resolve((info.readUInt32LE(LineInfo.Flags) & (Flag.Used | Flag.Output)) === 0);
    },
    async output(pin) {
      const fd = await requestLine(chip, pin, Flag.Output);
      return {
        set(high) {
          values[LineValues.Bits] = Number(high);
          system.ioctl(fd, Ioctl.SetValues, values);
        },
        close: () => closeSync(fd),
      };
    },
    async input(pin, onFallingEdge) {
      const fd = await requestLine(chip, pin, Flag.Input | (onFallingEdge ? Flag.FallingEdge | Flag.PullUp : 0));
      const watcher = system.whenReadable(fd, () => {
        try {
          readSync(fd, events, 0, events.length, null);
        } catch {
          // The line is gone and would wake us for ever. Its owner sees no more edges, and polls.
          return watcher.close();
        }
        onFallingEdge?.();
      });
      return {
        isLow() {
          system.ioctl(fd, Ioctl.GetValues, values);
          return (values[LineValues.Bits] & 1) === 0;
        },
        close() {
          watcher.close();
          closeSync(fd);
        },
      };
    },
  };
}
