import { listFolder, readBytes, readText } from './kernel-files.ts';

const ROOT = '/proc/device-tree';

/** Such as "Raspberry Pi 4 Model B Rev 1.4". A container has no device tree, but a Pi's cpuinfo repeats the name. */
export function boardModel(): string | undefined {
  return readText(`${ROOT}/model`).split('\0')[0] || /^Model\s*: (.+)$/m.exec(readText('/proc/cpuinfo'))?.[1];
}

function cellsOf(path: string): number[] {
  const bytes = readBytes(path);
  return Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readUInt32BE(4 * index));
}

/** Up to a Pi 4 a group lists numbers. On a Pi 5 it lists names, itself or in the nodes below it. */
function pinsOfGroup(group: string): number[] {
  const nodes = [group, ...listFolder(group).map((name) => `${group}/${name}`)];
  const names = nodes.flatMap((node) => readText(`${node}/pins`).match(/(?<=gpio)\d+/g) ?? []);
  return [...cellsOf(`${group}/brcm,pins`), ...names.map(Number)];
}

/** The pins of the header's controller that are routed to these devices, which are folders of sysfs. */
export function pinsOfDevices(devices: readonly string[]): number[] {
  const handles = devices.flatMap((device) => cellsOf(`${device}/of_node/pinctrl-0`));
  const controller = readText(`${ROOT}/__symbols__/gpio`).split('\0')[0];
  if (handles.length === 0 || !controller) return [];
  return listFolder(ROOT + controller)
    .map((name) => `${ROOT}${controller}/${name}`)
    .filter((group) => handles.includes(cellsOf(`${group}/phandle`)[0]))
    .flatMap(pinsOfGroup);
}

/** Those of every device that is enabled: SPI, the serial ports, sound and the like. */
export function pinsOfAllDevices(): number[] {
  const folders = ['/sys/bus/platform/devices', '/sys/bus/amba/devices'];
  return pinsOfDevices(folders.flatMap((folder) => listFolder(folder).map((name) => `${folder}/${name}`)));
}
