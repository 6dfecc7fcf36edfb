import { dirname, join } from 'node:path';
import { readText } from '../hardware/platform.ts';

// Reads a Pi's config.txt as its firmware does: see "Conditional filters" in Raspberry Pi's documentation.

/** The firmware drops the rest of a line. */
const LINE_LIMIT = 98;

/** The models that each filter lets through, by what follows "Raspberry Pi " in their names. */
const MODEL_FILTERS = new Map([
  ['pi0', /^Zero/],
  ['pi0w', /^Zero (2|W)/],
  ['pi02', /^Zero 2/],
  ['pi1', /^(Model|Compute Module( Rev|$))/],
  ['cm1', /^Compute Module( Rev|$)/],
  ['pi2', /^2/],
  ['pi3', /^(Compute Module )?3/],
  ['pi3+', /^(Compute Module )?3.* Plus/],
  ['cm3', /^Compute Module 3/],
  ['cm3+', /^Compute Module 3 Plus/],
  ['pi4', /^(Compute Module )?4/],
  ['pi400', /^400/],
  ['cm4', /^Compute Module 4\b/],
  ['cm4s', /^Compute Module 4S/],
  ['pi5', /^(Compute Module )?5/],
  ['pi500', /^500/],
  ['cm5', /^Compute Module 5/],
]);

const ALIASES = new Map([
  ['i2c', 'i2c_arm'],
  ['i2c1', 'i2c_arm'],
  ['i2c_baudrate', 'i2c_arm_baudrate'],
  ['i2c1_baudrate', 'i2c_arm_baudrate'],
]);
/** The `baudrate` of these overlays is that of bus 1 too. */
const BUS_1_OVERLAY = /^i2c1(-|$)/;

/**
 * The values that a setting or device-tree parameter can end up with, where undefined means that it is not set. There
 * are several if a filter asks what only the firmware knows, such as a monitor's name or a pin's level at boot.
 */
export type BootSettings = (name: string) => readonly (string | undefined)[];

/** `model` is the board's name, if that is known. */
export function readConfigTxt(path: string, model: string | undefined): BootSettings {
  const settings = new Map<string, (string | undefined)[]>();
  const valuesOf: BootSettings = (name) => settings.get(name) ?? [undefined];
  /** Whether the last filter of each kind lets lines through, or undefined if it may. Kinds add up. */
  const filters = new Map<string, boolean | undefined>();
  let overlay = '';

  function filter(name: string): void {
    const models = MODEL_FILTERS.get(name);
    if (name === 'all') filters.clear();
    else if (name === 'none') filters.set(name, false);
    else if (models)
      filters.set('model', model === undefined ? model : models.test(model.replace('Raspberry Pi ', '')));
    else filters.set('other', undefined);
  }

  function assign(assignment: string): void {
    const [written, value = 'on'] = assignment.split('=').map((part) => part.trim());
    const isBus1 = written === 'baudrate' && BUS_1_OVERLAY.test(overlay);
    const name = isBus1 ? 'i2c_arm_baudrate' : (ALIASES.get(written) ?? written);
    settings.set(name, [...filters.values()].every(Boolean) ? [value] : [...valuesOf(name), value]);
  }

  /** An included file stands in place of its line, so filters carry into it and out of it. */
  function read(file: string, includedBy: readonly string[]): void {
    if (includedBy.includes(file)) return;
    for (const whole of readText(file).split('\n')) {
      const line = whole.slice(0, LINE_LIMIT).replace(/#.*/, '').trim();
      const [, command, rest] = /^(include|dtparam|dtoverlay)[\s=]+(.*)/.exec(line) ?? [];
      if (line.startsWith('[')) filter(line.slice(1, line.indexOf(']')).toLowerCase());
      else if ([...filters.values()].includes(false)) continue;
      else if (command === 'include') read(join(dirname(path), rest), [...includedBy, file]);
      else if (command) {
        const parameters = rest.split(/[,:]/);
        if (command === 'dtoverlay') overlay = parameters.shift() ?? '';
        parameters.forEach(assign);
      } else assign(line);
    }
  }

  read(path, []);
  return valuesOf;
}
