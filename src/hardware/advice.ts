import { busPath, hexAddress } from './board.ts';
import { isSoftwareBus } from './i2c-adapters.ts';
import { boardModel, BOOT_CONFIGS, busSlowsWhenIdle, findBootConfig } from './platform.ts';

// Cures, in the words that suit this machine. Home Assistant OS has no /boot, no raspi-config and no shell of ours.

export const FAST_HZ = 400_000;
export const STEADY_CLOCK_LINE = 'core_freq_fixed=1';
/** What half of i2c-gpio's default delay can be counted on for. The default gives about 100 kHz. */
const SOFTWARE_HZ = 160_000;
/** Overlays and their parameters name the controllers i2c0 to i2c6. */
const LAST_NAMED_BUS = 6;
const SPEED_PARAMETERS = ['i2c_vc_baudrate', 'i2c_arm_baudrate'];

const isHomeAssistantApp = (): boolean => Boolean(process.env.SUPERVISOR_TOKEN);

/** Advice that takes a shell, which the app's user lacks. */
export const inShell = (advice: string): string => (isHomeAssistantApp() ? '' : advice);

const hasConfigTxt = (): boolean => boardModel()?.startsWith('Raspberry Pi') ?? true;
const hasOverlays = (bus: number): boolean => hasConfigTxt() && bus <= LAST_NAMED_BUS && !isSoftwareBus(bus);

/** A container sees none of its host's, which is most likely in the usual place. */
function configTxt(): string {
  if (!isHomeAssistantApp()) return findBootConfig() ?? BOOT_CONFIGS[0];
  return 'config.txt on the hassos-boot partition (see "Enable I2C" on this app\'s Documentation tab)';
}

function enableBus(bus: number): string {
  if (isHomeAssistantApp()) return 'is not enabled. "Enable I2C" on this app\'s Documentation tab shows how';
  const enable = hasConfigTxt() ? 'with "sudo raspi-config nonint do_i2c 0"' : "as this board's manual says";
  const only = hasConfigTxt() && bus !== 1 ? ' (that gives bus 1; others take a dtoverlay line)' : '';
  return `does not exist. Enable I2C ${enable}${only}, or check the sensor's bus number`;
}

function refusals(group: 'i2c' | 'gpio'): Record<string, string> {
  return {
    EACCES: `is closed to this user. Add the user to the ${group} group with "sudo usermod -aG ${group} USER", and log in again`,
    EPERM: isHomeAssistantApp()
      ? 'is closed to this app. Restart the app, and see its Documentation tab for the devices that it may use'
      : 'is closed to this service or container. Allow the device there',
  };
}

export function busError(bus: number, cause: unknown): Error {
  const { code = '' } = cause as NodeJS.ErrnoException;
  const advice = code === 'ENOENT' ? enableBus(bus) : (refusals('i2c')[code] ?? `cannot be opened (${code})`);
  return new Error(`${busPath(bus)} ${advice}`, { cause });
}

export function gpioError(what: string, cause: unknown): Error {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  const advice: Record<string, string> = {
    ...refusals('gpio'),
    EBUSY: `is in use. Stop what holds it${inShell(' ("gpioinfo" lists the holders)')}, or wire another pin`,
    EROFS: 'is read-only here. In a container, pass /dev/gpiochipN and set gpio.driver to cdev',
    EINVAL: 'does not exist on this board, or belongs to a port such as SPI. Wire a free pin, and give its BCM number',
  };
  return new Error(`${what} ${advice[code] ?? `cannot be used (${message})`}`, { cause });
}

export const removeKernelDriver = (): string =>
  hasConfigTxt()
    ? `Take its dtoverlay line out of ${configTxt()} and reboot, or use another bus`
    : 'Unload that driver, or use another bus';

/** How to have the kernel make a bus of each channel of a multiplexer, as words that follow a comma. */
export function addMultiplexer(bus: number, address: number): string {
  if (!hasConfigTxt()) return "add it to this board's device tree as a PCA9548, and reboot";
  const line = `dtoverlay=i2c-mux,pca9548,addr=${hexAddress(address)}`;
  const put = (parameter: string): string => `put "${line}${parameter}" in ${configTxt()} and reboot`;
  if (!hasOverlays(bus))
    return `move the multiplexer to the Pi's own bus 1, as its overlay cannot name this one, ${put('')}`;
  return put(bus === 1 ? '' : `,i2c${bus}`);
}

/** How to make a bus faster, and the speed that it then has. Undefined for a bus that no line is known for. */
export function speedUp(bus: number): { hz: number; how: string } | undefined {
  const put = (hz: number, what: string): { hz: number; how: string } => ({
    hz,
    how: `Put ${what} in ${configTxt()} and reboot`,
  });
  if (hasConfigTxt() && isSoftwareBus(bus)) {
    return put(SOFTWARE_HZ, '",i2c_gpio_delay_us=1" at the end of its "dtoverlay=i2c-gpio" line');
  }
  if (!hasOverlays(bus)) return undefined;
  const line = SPEED_PARAMETERS[bus]
    ? `"dtparam=${SPEED_PARAMETERS[bus]}=${FAST_HZ}"`
    : `",baudrate=${FAST_HZ}" at the end of the dtoverlay line of i2c${bus}`;
  const steady = `, and "${STEADY_CLOCK_LINE}" so that it does not slow while the Pi idles,`;
  return put(FAST_HZ, busSlowsWhenIdle(boardModel()) ? line + steady : line);
}
