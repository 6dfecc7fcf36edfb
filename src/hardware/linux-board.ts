import type { Board, Gpio } from './board.ts';
import { openCdevGpio } from './gpio-cdev.ts';
import { openSysfsGpio } from './gpio-sysfs.ts';
import { openI2cBus } from './i2c.ts';

export type GpioDriver = 'auto' | 'cdev' | 'sysfs';

/** A pin that a killed run left exported in sysfs is busy to the character device, so each pin can fall back alone. */
function openAnyGpio(): Gpio {
  const drivers = [openCdevGpio, openSysfsGpio].map((open) => {
    let gpio: Gpio | undefined;
    return (): Gpio => (gpio ??= open());
  });
  const first = <T>(use: (gpio: Gpio) => T): T => {
    const failures: Error[] = [];
    for (const driver of drivers) {
      try {
        return use(driver());
      } catch (error) {
        failures.push(error as Error);
      }
    }
    // An interface that exists and refuses says more than one that is missing.
    throw failures.find(({ cause }) => cause) ?? failures[0];
  };
  return {
    output: (pin) => first((gpio) => gpio.output(pin)),
    input: (pin, onFallingEdge) => first((gpio) => gpio.input(pin, onFallingEdge)),
  };
}

const GPIO_DRIVERS: Record<GpioDriver, () => Gpio> = { auto: openAnyGpio, cdev: openCdevGpio, sysfs: openSysfsGpio };

export function linuxBoard(driver: GpioDriver): Board {
  let gpio: Gpio | undefined;
  return { openBus: openI2cBus, openGpio: () => (gpio ??= GPIO_DRIVERS[driver]()) };
}
