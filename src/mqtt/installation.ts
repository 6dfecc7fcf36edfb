import { createHash, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { State } from '../daemon/state.ts';

/** An installation is named by two digests: of its machine, and of its `state_dir` there. */
const DIGITS = 6;
export const INSTALLATION_PATTERN = new RegExp(`^[0-9a-f]{${2 * DIGITS}}$`);

/** A board's serial number comes first, since a copied SD card takes the machine id along. */
const MACHINE_MARKS: [file: string, mark: RegExp][] = [
  ['/proc/cpuinfo', /^Serial\s*: *0*([1-9a-f][0-9a-f]*)$/m],
  ['/proc/device-tree/serial-number', /^0*([1-9a-f][0-9a-f]*)/],
  ['/etc/machine-id', /^([0-9a-f]{32})$/m],
];

const digest = (text: string): string => createHash('sha256').update(`tof2mqtt ${text}`).digest('hex').slice(0, DIGITS);

function machineMark(): string | undefined {
  for (const [file, pattern] of MACHINE_MARKS) {
    try {
      const mark = pattern.exec(readFileSync(file, 'utf8'))?.[1];
      if (mark) return mark;
    } catch {
      // Not every machine has each.
    }
  }
  return undefined;
}

/**
 * Tells this installation from any other with the same bridge id. It is not stored: a copy of the state must count as
 * another, and the same Pi with its state lost or read-only as the same. Only a machine with no mark is given one.
 */
export function installationOf(stateDir: string, { identity }: State): string {
  let mark = machineMark() ?? identity.get('machine');
  if (mark === undefined) identity.set('machine', (mark = randomUUID()));
  return digest(mark) + digest(`${mark} ${stateDir}`);
}

export const onOneMachine = (one: string, other: string): boolean => one.startsWith(other.slice(0, DIGITS));
