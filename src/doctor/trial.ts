import { isNoAnswer } from '../hardware/board.ts';
import { Ranger } from '../ranging/ranger.ts';
import { coveredText, isCovered, windowKcpsOf } from '../ranging/window.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { readPart, waitForBoot, type Part } from '../vl53l3cx/boot.ts';
import { Device, PHASECAL_MS } from '../vl53l3cx/device.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { decodeFrame, isCorrupt } from '../vl53l3cx/frame.ts';
import type { Registers } from '../vl53l3cx/registers.ts';
import { DEFAULT_CHIP_SETTINGS } from '../vl53l3cx/settings.ts';
import type { Pins } from './pins.ts';

const FRAME_LIMIT_MS = PHASECAL_MS[0] + DEFAULT_CHIP_SETTINGS.timingBudgetMs + 300;
const POLL_MS = 5;
const SETTLE_MS = 2;
/** After the meaningless first one: two of each timing. */
const WINDOW_FRAMES = 4;

/** What a few ranges of one chip showed. */
export interface Trial {
  part?: Part;
  /** Why it cannot be used, with the cure. */
  defect?: string;
  /** That its window is covered, with the cure. */
  covered?: string;
  /** The pins that were low with its frame, and high again afterwards. */
  interruptPins: number[];
}

async function finishesRange(device: Device, clock: Clock): Promise<boolean> {
  const deadline = clock.now() + FRAME_LIMIT_MS;
  for (let late = false; !late; await sleep(clock, POLL_MS)) {
    late = clock.now() > deadline;
    if (await device.hasFrame()) return true;
  }
  return false;
}

/** Takes a chip that holds its first frame. */
async function judgeWindow(device: Device, first: Buffer, clock: Clock): Promise<string | undefined> {
  const ranger = new Ranger({ ...DEFAULT_CHIP_SETTINGS, ...device.part.trims });
  let measurement = ranger.measure(decodeFrame(first));
  for (let frame = 0; frame < WINDOW_FRAMES; frame++) {
    await device.startNextRange();
    if (!(await finishesRange(device, clock))) return undefined;
    measurement = ranger.measure(decodeFrame(await device.readFrame()));
  }
  const kcps = windowKcpsOf(measurement);
  return isCovered(kcps) ? coveredText(kcps) : undefined;
}

async function rangeBriefly(device: Device, pins: Pins, clock: Clock): Promise<Trial> {
  await device.start(DEFAULT_CHIP_SETTINGS);
  const first = (await finishesRange(device, clock)) ? await device.readFrame() : undefined;
  const corrupt = first && isCorrupt(first);
  const lowWithFrame = pins.lowInputs();
  const covered = first && !corrupt ? await judgeWindow(device, first, clock) : undefined;
  await device.stop();
  await sleep(clock, SETTLE_MS);
  const stillLow = pins.lowInputs();
  const defect = !first
    ? 'it answers, but finishes no range. Check its power supply, or replace it'
    : corrupt
      ? 'its frames arrive corrupt. Shorten the I2C wires, and check their contacts'
      : undefined;
  return { part: device.part, defect, covered, interruptPins: lowWithFrame.filter((pin) => !stillLow.includes(pin)) };
}

/** Has a freshly booted chip make a few ranges, and leaves it idle. Only a fault of the whole bus throws. */
export async function tryChip(registers: Registers, pins: Pins, clock: Clock): Promise<Trial> {
  try {
    await waitForBoot(registers, clock);
    return await rangeBriefly(new Device(registers, await readPart(registers, clock)), pins, clock);
  } catch (error) {
    if (!(error instanceof DriverError) || (error.cause && !isNoAnswer(error.cause))) throw error;
    const defect = error.cause
      ? 'it answers at first, and then no more. Check its wires for a loose contact, and its power supply'
      : error.code.endsWith('NOT_SUPPORTED')
        ? error.detail
        : `${error.detail}. Check that it is a VL53L3CX, and its power supply`;
    return { defect, interruptPins: [] };
  }
}
