// What a Pi's firmware and kernel make of config.txt, and the files in which they show it.
import { now } from './protocol.js';

const CPU = '/sys/devices/system/cpu/cpufreq/policy0';
const FIRST_CHANNEL_BUS = 22;

export function readConfig(lines) {
  const text = lines.join('\n');
  const number = (pattern) => pattern.exec(text) && Number(pattern.exec(text)[1]);
  return {
    hz: number(/^dtparam=i2c_arm_baudrate=(\d+)$/m),
    steady: lines.includes('core_freq_fixed=1'),
    multiplexerAt: number(/^dtoverlay=i2c-mux,pca9548,addr=(0x7[0-7])(,|$)/m),
    firstChannelBus: number(/^dtoverlay=i2c-mux,.*,base=(\d+)/m) ?? FIRST_CHANNEL_BUS,
  };
}

/** The processor is fast for `busyMs` from the first use of the bus, as after a program's start, and then idles. */
export class CoreClock {
  constructor(tree, { idleShare = 1, busyMs = 0 }, steady) {
    Object.assign(this, { tree, idleShare: steady ? 1 : idleShare, busyMs });
    tree.addFile(`${CPU}/scaling_governor`, 'ondemand\n');
    tree.addFile(`${CPU}/scaling_min_freq`, '600000\n');
    this.#show(busyMs > 0);
  }

  /** Of the bus's full speed. */
  get share() {
    if (this.idleAt === undefined) {
      this.idleAt = now() + this.busyMs;
      this.timer = setTimeout(() => this.#show(false), this.busyMs + 1);
    }
    return now() < this.idleAt ? 1 : this.idleShare;
  }

  #show(fast) {
    this.tree.addFile(`${CPU}/scaling_cur_freq`, fast ? '1800000\n' : '600000\n');
  }
}

function cells(...numbers) {
  const bytes = Buffer.alloc(4 * numbers.length);
  numbers.forEach((number, index) => bytes.writeUInt32BE(number, 4 * index));
  return bytes;
}

/** `routes` gives the pins of devices: `i2c-N` for a bus, and any other name for a platform device. */
export function serveDeviceTree(tree, model, name, routes) {
  if (name) tree.addFile('/proc/device-tree/model', `${name}\0`);
  const controller = model === 'pi5' ? '/axi/pcie@120000/rp1/gpio@d0000' : '/soc/gpio@7e200000';
  tree.addFile('/proc/device-tree/__symbols__/gpio', `${controller}\0`);
  Object.entries(routes).forEach(([device, pins], index) => {
    const [group, handle] = [`/proc/device-tree${controller}/${device}_pins`, cells(index + 1)];
    tree.addFile(`${group}/phandle`, handle);
    if (model === 'pi5') tree.addFile(`${group}/pins`, pins.map((pin) => `gpio${pin}\0`).join(''));
    else tree.addFile(`${group}/brcm,pins`, cells(...pins));
    tree.addFile(
      `/sys/bus/${device.startsWith('i2c-') ? 'i2c' : 'platform'}/devices/${device}/of_node/pinctrl-0`,
      handle,
    );
  });
}
