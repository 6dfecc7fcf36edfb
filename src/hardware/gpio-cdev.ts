import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import type { Gpio } from './board.ts';
import { gpioError, HEADER_LABELS } from './gpio-errors.ts';
import { libc } from './libc.ts';

// From linux/gpio.h, uAPI v2. The structs have one layout on 32 and 64 bits.
const Ioctl = { ChipInfo: 0x8044b401, GetLine: 0xc250b407, GetValues: 0xc010b40e, SetValues: 0xc010b40f } as const;
const Flag = { Input: 4, Output: 8, FallingEdge: 32, PullUp: 256 } as const;
const ChipInfo = { Bytes: 68, Label: 32, Lines: 64 } as const;
const LineRequest = { Bytes: 592, Offsets: 0, Consumer: 256, Flags: 288, LineCount: 560, Fd: 588 } as const;
const LineValues = { Bytes: 16, Bits: 0, Mask: 8 } as const;
const EVENT_BYTES = 48;

/** The descriptor holds no line, and stays open for as long as the process runs. */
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

function requestLine(chip: number, pin: number, flags: number): number {
  const request = Buffer.alloc(LineRequest.Bytes);
  request.writeUInt32LE(pin, LineRequest.Offsets);
  request.write('tof2mqtt', LineRequest.Consumer);
  request.writeUInt32LE(flags, LineRequest.Flags);
  request.writeUInt32LE(1, LineRequest.LineCount);
  try {
    libc().ioctl(chip, Ioctl.GetLine, request);
  } catch (error) {
    throw gpioError(`GPIO${pin}`, error);
  }
  return request.readInt32LE(LineRequest.Fd);
}

/** Pins through the GPIO character device. */
export function openCdevGpio(): Gpio {
  const system = libc();
  const chip = openHeaderChip();
  const values = Buffer.alloc(LineValues.Bytes);
  values[LineValues.Mask] = 1;
  const events = Buffer.alloc(16 * EVENT_BYTES);
  return {
    output(pin) {
      const fd = requestLine(chip, pin, Flag.Output);
      return {
        set(high) {
          values[LineValues.Bits] = Number(high);
          system.ioctl(fd, Ioctl.SetValues, values);
        },
        close: () => closeSync(fd),
      };
    },
    input(pin, onFallingEdge) {
      const fd = requestLine(chip, pin, Flag.Input | Flag.FallingEdge | Flag.PullUp);
      const watcher = system.whenReadable(fd, () => {
        try {
          readSync(fd, events, 0, events.length, null);
        } catch {
          // The line is gone and would wake us for ever. Its owner sees no more edges, and polls.
          return watcher.close();
        }
        onFallingEdge();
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
