import type { Pins } from '../bus/probe.ts';
import type { Location } from '../bus/survey.ts';
import { isNoAnswer } from '../hardware/board.ts';
import { Ranger } from '../ranging/ranger.ts';
import { isFrameFault } from '../ranging/types.ts';
import { coveredText, isCovered, windowKcpsOf } from '../ranging/window.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { readPart, waitForBoot, type Part } from '../vl53l3cx/boot.ts';
import { Device, PHASECAL_MS } from '../vl53l3cx/device.ts';
import { DriverError } from '../vl53l3cx/errors.ts';
import { decodeFrame, isCorrupt } from '../vl53l3cx/frame.ts';
import { explainNoHistogram } from '../vl53l3cx/models.ts';
import type { Registers } from '../vl53l3cx/registers.ts';
import { DEFAULT_CHIP_SETTINGS } from '../vl53l3cx/settings.ts';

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

export type Sighting = Trial & Location;

async function finishesRange(device: Device, clock: Clock): Promise<boolean> {
  const deadline = clock.now() + FRAME_LIMIT_MS;
  for (let late = false; !late; await sleep(clock, POLL_MS)) {
    late = clock.now() > deadline;
    if (await device.hasFrame()) return true;
  }
  return false;
}

/** Takes a chip that holds its first frame. */
async function judgeFrames(device: Device, clock: Clock): Promise<Pick<Trial, 'defect' | 'covered'>> {
  const { model, trims } = device.part;
  const first = await device.readFrame();
  if (isCorrupt(first)) return { defect: 'its frames arrive corrupt. Shorten the I2C wires, and check their contacts' };
  const ranger = new Ranger({ ...DEFAULT_CHIP_SETTINGS, ...trims });
  ranger.measure(decodeFrame(first));
  let kcps: number | undefined;
  for (let frame = 0; frame < WINDOW_FRAMES; frame++) {
    await device.startNextRange();
    if (!(await finishesRange(device, clock))) break;
    const measurement = ranger.measure(decodeFrame(await device.readFrame()));
    if (!measurement.objects.some(isFrameFault)) kcps = windowKcpsOf(measurement);
  }
  if (kcps === undefined) return { defect: explainNoHistogram(model, 'its frames make no sense') };
  return { covered: isCovered(kcps) ? coveredText(kcps) : undefined };
}

async function rangeBriefly(device: Device, pins: Pins, clock: Clock): Promise<Trial> {
  const { part } = device;
  await device.start(DEFAULT_CHIP_SETTINGS);
  const finished = await finishesRange(device, clock);
  const lowWithFrame = pins.lowInputs();
  const verdict = finished
    ? await judgeFrames(device, clock).catch(defectOf)
    : { defect: explainNoHistogram(part.model, 'it answers, but finishes no range') };
  await device.stop();
  await sleep(clock, SETTLE_MS);
  const stillLow = pins.lowInputs();
  return { part, ...verdict, interruptPins: lowWithFrame.filter((pin) => !stillLow.includes(pin)) };
}

/** Throws what is no fault of the chip alone. */
function defectOf(error: unknown): { defect: string } {
  if (!(error instanceof DriverError) || (error.cause && !isNoAnswer(error.cause))) throw error;
  const loose = 'it answers at first, and then no more. Check its wires for a loose contact, and its power supply';
  return { defect: error.cause ? loose : error.detail };
}

/** Has a freshly booted chip make a few ranges, and leaves it idle. Only a fault of the whole bus throws. */
export async function tryChip(registers: Registers, pins: Pins, clock: Clock): Promise<Trial> {
  try {
    await waitForBoot(registers, clock);
    return await rangeBriefly(new Device(registers, await readPart(registers, clock)), pins, clock);
  } catch (error) {
    return { ...defectOf(error), interruptPins: [] };
  }
}
