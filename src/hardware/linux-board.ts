import type { Board, Gpio } from './board.ts';
import { addonCautions } from './compiled-addon.ts';
import { openCdevGpio } from './gpio-cdev.ts';
import { openSysfsGpio } from './gpio-sysfs.ts';
import { wireOf } from './i2c-adapters.ts';
import { openI2cBus } from './i2c.ts';
import { pinRules } from './pin-rules.ts';

export type GpioDriver = 'auto' | 'cdev' | 'sysfs';

/** A pin that a killed run left exported in sysfs is busy to the character device, so each pin can fall back alone. */
function openAnyGpio(): Gpio {
  const drivers = [openCdevGpio, openSysfsGpio].map((open) => {
    let gpio: Gpio | undefined;
    return (): Gpio => (gpio ??= open());
  });
  const first = async <T>(use: (gpio: Gpio) => Promise<T>): Promise<T> => {
    const failures: Error[] = [];
    for (const driver of drivers) {
      try {
        return await use(driver());
      } catch (error) {
        failures.push(error as Error);
      }
    }
    // An interface that exists and refuses says more than one that is missing.
    throw failures.find(({ cause }) => cause) ?? failures[0];
  };
  return {
    isIdle: (pin) => first((gpio) => gpio.isIdle(pin)),
    output: (pin) => first((gpio) => gpio.output(pin)),
    input: (pin, onFallingEdge) => first((gpio) => gpio.input(pin, onFallingEdge)),
  };
}

const GPIO_DRIVERS: Record<GpioDriver, () => Gpio> = { auto: openAnyGpio, cdev: openCdevGpio, sysfs: openSysfsGpio };

export function linuxBoard(driver: GpioDriver): Board {
  let gpio: Gpio | undefined;
  return {
    openBus: openI2cBus,
    openGpio: () => (gpio ??= GPIO_DRIVERS[driver]()),
    pinRules,
    wireOf,
    cautions: addonCautions,
  };
}
