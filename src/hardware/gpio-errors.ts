/** The controllers of the 40-pin header, on a Pi 3 or older, a Pi 4 and a Pi 5. Their numbers and bases vary. */
export const HEADER_LABELS = ['pinctrl-bcm2835', 'pinctrl-bcm2711', 'pinctrl-rp1'];

const ADVICE: Record<string, string> = {
  EBUSY: 'is in use. Stop what holds it ("gpioinfo" lists the holders), or wire another pin',
  EACCES: 'is closed to this user. Add the user to the gpio group with "sudo usermod -aG gpio USER", and log in again',
  EPERM: 'is closed to this service or container. Allow the device there',
  EROFS: 'is read-only here. In a container, pass /dev/gpiochipN and set gpio.driver to cdev',
  EINVAL: 'does not exist on this board, or belongs to a port such as SPI. Wire a free pin, and give its BCM number',
};

export function gpioError(what: string, cause: unknown): Error {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new Error(`${what} ${ADVICE[code] ?? `cannot be used (${message})`}`, { cause });
}
