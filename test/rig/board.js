// A modelled Raspberry Pi with VL53L3CX sensors, served to other processes through shim.c.
import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Chip } from '../../src/simulator/chip.ts';
import { serveBuses } from './buses.js';
import { gpiochipFile } from './cdev.js';
import { CoreClock, readConfig, serveDeviceTree } from './firmware.js';
import { serveSocket, Tree } from './server.js';
import { Stranger } from './strangers.js';
import { serveSysfs } from './sysfs.js';
import { Line, Sensor } from './wires.js';
import { ERRNO, now } from './protocol.js';

// [label, sysfs base, lines] of gpiochip0, 1, …; the header's pins are on the pinctrl one.
const MODELS = {
  pi4: [
    ['pinctrl-bcm2711', 512, 58],
    ['raspberrypi-exp-gpio', 570, 8],
  ],
  pi5: [
    ['gpio-brcmstb@107d508500', 512, 32],
    ['gpio-brcmstb@107d508520', 544, 4],
    ['gpio-brcmstb@107d517c00', 548, 17],
    ['gpio-brcmstb@107d517c20', 565, 6],
    ['pinctrl-rp1', 571, 54],
  ],
  legacy: [['pinctrl-bcm2835', 0, 54]],
};

async function buildShim() {
  const source = fileURLToPath(new URL('shim.c', import.meta.url));
  const flags = ['-shared', '-fPIC', '-O2', '-fno-delete-null-pointer-checks'];
  const hash = createHash('sha256').update(fs.readFileSync(source)).update(`${flags} ${process.arch}`).digest('hex');
  const cache = path.join(os.tmpdir(), `tof-rig-cache-${process.getuid()}`);
  fs.mkdirSync(cache, { recursive: true, mode: 0o700 });
  if (fs.lstatSync(cache).uid !== process.getuid()) throw new Error(`${cache} belongs to another user`);
  const library = path.join(cache, `shim-${hash.slice(0, 16)}.so`);
  if (!fs.existsSync(library)) {
    const draft = `${library}.${randomUUID()}`;
    await promisify(execFile)('cc', [...flags, '-o', draft, source, '-ldl', '-pthread']);
    fs.renameSync(draft, library);
  }
  return library;
}

/** Starts a board; docs/development.md describes the options and what is returned. */
export async function startBoard({
  model = 'pi4',
  gpio = 'both',
  i2cHz = 400000,
  sensors: wiring = [],
  strangers = [],
  kernelOwned = [],
  multiplexer,
  adapters = {},
  name,
  routes = {},
  coreClock = {},
  configTxt = [],
  udevMs = 0,
} = {}) {
  if (!Object.hasOwn(MODELS, model)) throw new Error(`model must be one of ${Object.keys(MODELS).join(', ')}`);
  if (!['both', 'sysfs', 'cdev'].includes(gpio)) throw new Error('gpio must be one of both, sysfs, cdev');
  if (!(i2cHz >= 0)) throw new Error('i2cHz must be 0 or more');
  const library = await buildShim();

  const gpiochips = MODELS[model].map(([label, base, count], n) => ({
    name: `gpiochip${n}`,
    label,
    base,
    header: label.startsWith('pinctrl'),
    lines: Array.from({ length: count }, (_, offset) => new Line(offset)),
  }));
  const header = gpiochips.find((gpiochip) => gpiochip.header).lines;
  const lineOf = (pin) => {
    if (pin !== undefined && !header[pin]) throw new Error(`a ${model} has no GPIO ${pin}`);
    return header[pin];
  };

  const transfers = [];
  let failure = { count: 0 };
  function injectedError(address) {
    if (failure.count <= 0 || (failure.address ?? address) !== address || failure.skip-- > 0) return undefined;
    failure.count--;
    return failure.code;
  }
  const sensors = wiring.map(
    ({ xshut, interrupt, part, scene, seed }, i) =>
      new Sensor(new Chip({ part, scene, seed: seed ?? i + 1 }), lineOf(xshut), lineOf(interrupt)),
  );

  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'tof-rig-'));
  const removeFolder = () => fs.rmSync(folder, { recursive: true, force: true });
  process.on('exit', removeFolder);
  const tree = new Tree(folder);
  const config = readConfig(configTxt);
  const core = new CoreClock(tree, coreClock, config.steady);
  const speed = () => (config.hz ?? i2cHz) * core.share;
  const devices = [
    ...sensors.map((sensor, i) => [sensor, wiring[i]]),
    ...strangers.map((each) => [new Stranger(each.address, each.bytes), each]),
  ];
  const buses = serveBuses(tree, devices, {
    multiplexer,
    kernelOwned,
    adapters,
    config,
    speed,
    transfers,
    injectedError,
  });
  serveDeviceTree(tree, model, name, routes);
  if (gpio !== 'cdev') serveSysfs(tree, gpiochips, udevMs);
  for (const gpiochip of gpio === 'sysfs' ? [] : gpiochips) {
    tree.add(`/dev/${gpiochip.name}`, () => gpiochipFile(gpiochip));
    tree.addDevice(`/sys/bus/gpio/devices/${gpiochip.name}`);
  }

  const [sockets, files] = [new Set(), new Map()];
  const server = net.createServer((socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    serveSocket(socket, tree, files);
  });
  await once(server.listen(path.join(folder, 'socket')), 'listening');

  return {
    env: { LD_PRELOAD: [library, process.env.LD_PRELOAD].filter(Boolean).join(':'), TOF_RIG: folder },
    chips: sensors.map(({ chip }) => chip),
    interrupts: sensors.map(({ interrupts }) => interrupts),
    transfers,
    now,
    touchedPins: () => header.filter(({ holder, wasHeld }) => holder || wasHeld).map(({ offset }) => offset),
    setScene(i, scene) {
      Object.assign(sensors[i].chip, { scene, sceneStart: now() });
    },
    failTransfers(count = 1, { code = 'EREMOTEIO', skip = 0, address } = {}) {
      if (!ERRNO[code]) throw new Error(`unknown error code ${code}`);
      failure = { count, code, skip, address };
    },
    dropEdges(i, count = 1) {
      sensors[i].edgesToDrop = count;
    },
    brownOut(i) {
      sensors[i].power(false);
      sensors[i].power();
    },
    freeze(i) {
      sensors[i].chip.frozen = true;
    },
    unplug: (i) => sensors[i].plug(false),
    plug: (i) => sensors[i].plug(true),
    corruptFrame(i, byte = 0xff) {
      sensors[i].corruption = byte;
    },
    hangBus(ms, bus = 1) {
      if (!Number.isFinite(ms)) throw new Error('a hang needs a finite time');
      buses.get(bus).hungUntil = now() + ms;
    },
    async close() {
      for (const socket of sockets) socket.destroy();
      for (const { timer } of [...sensors, core]) clearTimeout(timer);
      await new Promise((resolve) => server.close(resolve));
      process.off('exit', removeFolder);
      removeFolder();
    },
  };
}
