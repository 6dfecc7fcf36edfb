import { existsSync, readdirSync, readFileSync } from 'node:fs';
import type * as Onoff from 'onoff';
import { loadAddon } from './addon.ts';
import type { Gpio } from './board.ts';
import { gpioError, HEADER_LABELS } from './gpio-errors.ts';

const ROOT = '/sys/class/gpio';

/** Since Linux 6.6 the kernel's number of a pin is its BCM number plus this base. */
function findHeaderBase(): number {
  const attribute = (chip: string, name: string): string => readFileSync(`${ROOT}/${chip}/${name}`, 'utf8').trim();
  const chips = existsSync(ROOT) ? readdirSync(ROOT).filter((name) => name.startsWith('gpiochip')) : [];
  const header = chips.find((chip) => HEADER_LABELS.includes(attribute(chip, 'label')));
  if (!header) throw new Error(`nothing in ${ROOT} belongs to a Raspberry Pi's header`);
  return Number(attribute(header, 'base'));
}

/** Pins through onoff and the deprecated sysfs interface, which cannot set a pull-up. */
export function openSysfsGpio(): Gpio {
  const base = findHeaderBase();
  const onoff = loadAddon<typeof Onoff>('onoff');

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

  const open = (pin: number, direction: Onoff.Direction, edge?: Onoff.Edge): Onoff.Gpio => {
    try {
      return new SafePin(base + pin, direction, edge, { activeLow: false });
    } catch (error) {
      throw gpioError(`GPIO${pin}`, error);
    }
  };

  return {
    output(pin) {
      const line = open(pin, 'low');
      return { set: (high) => line.writeSync(high ? 1 : 0), close: () => line.unexport() };
    },
    input(pin, onFallingEdge) {
      const line = open(pin, 'in', 'falling');
      line.watch(onFallingEdge);
      return { isLow: () => line.readSync() === 0, close: () => line.unexport() };
    },
  };
}
