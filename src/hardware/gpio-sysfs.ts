import { closeSync, existsSync, openSync, writeFileSync } from 'node:fs';
import type * as Onoff from 'onoff';
import { sleep, systemClock } from '../time/clock.ts';
import { gpioError } from './advice.ts';
import { HEADER_LABELS, type Gpio } from './board.ts';
import { loadCompiledAddon } from './compiled-addon.ts';
import { listFolder, readText } from './platform.ts';

const ROOT = '/sys/class/gpio';
const Udev = { Looks: 600, IntervalMs: 20 } as const;

/** Since Linux 6.6 the kernel's number of a pin is its BCM number plus this base. */
export function findSysfsBase(): number | undefined {
  const attribute = (chip: string, name: string): string => readText(`${ROOT}/${chip}/${name}`).trim();
  const chips = listFolder(ROOT).filter((name) => name.startsWith('gpiochip'));
  const header = chips.find((chip) => HEADER_LABELS.includes(attribute(chip, 'label')));
  return header === undefined ? undefined : Number(attribute(header, 'base'));
}

/** A new pin's files are root's until udev gives them to the gpio group. onoff would wait for that in a busy loop. */
async function exportLine(line: number, files: readonly string[]): Promise<void> {
  const folder = `${ROOT}/gpio${line}`;
  const fresh = !existsSync(folder);
  if (fresh) writeFileSync(`${ROOT}/export`, `${line}`);
  for (let looks = 1; ; looks++) {
    try {
      return files.forEach((file) => closeSync(openSync(`${folder}/${file}`, 'r+')));
    } catch (error) {
      if (looks < Udev.Looks) await sleep(systemClock, Udev.IntervalMs);
      else {
        if (fresh) writeFileSync(`${ROOT}/unexport`, `${line}`);
        throw error;
      }
    }
  }
}

/** Pins through onoff and the deprecated sysfs interface, which cannot set a pull-up. */
export function openSysfsGpio(): Gpio {
  const base = findSysfsBase();
  if (base === undefined) throw new Error(`nothing in ${ROOT} belongs to a Raspberry Pi's header`);
  const onoff = loadCompiledAddon<typeof Onoff>('onoff');

  /** onoff reads a watched pin inside its own callback, where an error would end the process. */
  class SafePin extends onoff.Gpio {
    override readSync(): Onoff.BinaryValue {
      try {
        return super.readSync();
      } catch {
        // Something else unexported the pin. Its owner sees no more edges, and polls.
        this.unwatchAll();
        return 1;
      }
    }
  }

  const open = async (pin: number, direction: Onoff.Direction, edge?: Onoff.Edge): Promise<Onoff.Gpio> => {
    try {
      await exportLine(base + pin, ['value', 'direction', 'active_low', ...(edge ? ['edge'] : [])]);
      return new SafePin(base + pin, direction, edge, { activeLow: false });
    } catch (error) {
      throw gpioError(`GPIO${pin}`, error);
    }
  };

  return {
    isIdle: (pin) => Promise.resolve(!existsSync(`${ROOT}/gpio${base + pin}`)),
    async output(pin) {
      const line = await open(pin, 'low');
      return { set: (high) => line.writeSync(high ? 1 : 0), close: () => line.unexport() };
    },
    async input(pin, onFallingEdge) {
      const line = await open(pin, 'in', onFallingEdge && 'falling');
      if (onFallingEdge) line.watch(onFallingEdge);
      return { isLow: () => line.readSync() === 0, close: () => line.unexport() };
    },
  };
}
