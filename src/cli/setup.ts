import { accessSync, constants, existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { SYSTEM_CONFIG_FILE, type Config } from '../config/schema.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { converse, type Agenda } from '../setup/conversation.ts';
import { Cancelled, readAnswer, UNATTENDED, type Dialogue } from '../setup/dialogue.ts';
import { Draft, enterGivenKeys } from '../setup/draft.ts';
import { describeLiveView } from '../setup/network.ts';
import { placeToRemove } from '../setup/removal.ts';
import { controlService, lastingFaults, pauseUntilExit, serviceIsActive } from '../setup/service.ts';
import { xshutPins } from '../setup/sensors.ts';
import { messageOf } from '../text/quote.ts';
import { systemClock as clock } from '../time/clock.ts';
import { Exit, UsageError } from './exit.ts';
import { installUnit, openToService, protectConfig } from './install-service.ts';

export interface SetupOptions extends Pick<Agenda, 'xshut' | 'use' | 'remove' | 'openLiveView'> {
  config?: string;
  yes?: boolean;
  service: boolean;
}

/** So that nobody answers every question in vain. */
function requireRights(file: string): void {
  if (file === SYSTEM_CONFIG_FILE && process.getuid?.() !== 0) throw new Error('It needs root: sudo tof2mqtt setup');
  let folder = dirname(file);
  while (!existsSync(folder)) folder = dirname(folder);
  try {
    accessSync(folder, constants.W_OK);
  } catch (cause) {
    throw new Error(`${folder} cannot be written. Use sudo, or name another file with --config`, { cause });
  }
}

function checkFlags({ xshut = '', remove }: SetupOptions, { sensors }: Config): void {
  const check = (flag: string, read: () => unknown): void => {
    try {
      read();
    } catch (cause) {
      throw new UsageError(`${flag}: ${messageOf(cause).replace(/(?<![.?])$/, '.')}`, { cause });
    }
  };
  const [buses, names] = [sensors.map(({ bus }) => bus), sensors.map(({ name }) => name)];
  check('--xshut', () => readAnswer(xshutPins(buses), xshut));
  if (remove !== undefined) check('--remove', () => placeToRemove(names, remove));
}

function whereToLook({ homeassistant, mqtt, sensors }: Config): string {
  if (!homeassistant.discovery) return `The readings go to the topics under ${mqtt.base_topic}/.`;
  const names = sensors.map(({ name }) => name).join(', ');
  return `In Home Assistant, open Settings > Devices & services > MQTT, and look for ${names}.`;
}

async function startService(dialogue: Dialogue, draft: Draft): Promise<boolean> {
  installUnit();
  protectConfig(draft.file);
  controlService('restart');
  const faults = await lastingFaults(draft.config().state_dir, clock);
  for (const { subject, text } of faults) dialogue.warn(`${subject}: ${text}.`);
  if (faults.length === 0) dialogue.say('The service runs, and starts at boot.');
  return faults.every(({ subject }) => subject !== 'daemon');
}

/** Asks what it cannot find out, writes the configuration and starts the service. */
export async function setup(
  options: SetupOptions,
  flags: Record<string, string>,
  signal: AbortSignal,
): Promise<number> {
  if (!options.yes && !(isatty(0) && isatty(1))) {
    throw new UsageError(
      'setup asks questions, and there is no terminal here. Run it in one, or add --yes --mqtt URL.',
    );
  }
  const file = resolve(options.config ?? SYSTEM_CONFIG_FILE);
  const withService = options.service && file === SYSTEM_CONFIG_FILE;
  requireRights(file);
  const draft = new Draft(file);
  enterGivenKeys(draft, flags, process.env);
  checkFlags(options, draft.config());

  // A dropped SSH connection must not leave the service paused.
  const hangUp = new AbortController();
  process.on('SIGHUP', () => hangUp.abort());
  for (const stream of [process.stdin, process.stdout]) stream.on('error', () => hangUp.abort());
  const stop = AbortSignal.any([signal, hangUp.signal]);
  const dialogue = options.yes ? UNATTENDED : (await import('../setup/terminal.ts')).terminalDialogue(stop);

  try {
    const session = { dialogue, board: linuxBoard(draft.config().gpio.driver), clock, stop };
    const pauseService = withService && serviceIsActive() ? pauseUntilExit : undefined;
    const { boot, token } = await converse(session, { ...options, draft, pauseService });
    if (boot) dialogue.say(boot.carryOut());
    if (boot?.enablesI2c) {
      dialogue.end('A reboot is needed. Run "sudo reboot", and then "sudo tof2mqtt setup" again.');
      return Exit.Failure;
    }
    dialogue.say((await draft.save()) ? `Wrote ${file}.` : `${file} needs no change.`);
    if (withService && !(await startService(dialogue, draft))) return Exit.Failure;
    if (!withService && file === SYSTEM_CONFIG_FILE) openToService(file);
    const next = [
      !withService && `No service was started. Run it with: tof2mqtt --config ${JSON.stringify(file)}`,
      boot && 'The faster bus needs a reboot: sudo reboot',
      whereToLook(draft.config()),
      describeLiveView(draft.config(), token),
    ];
    dialogue.end(next.filter(Boolean).join('\n'));
    return Exit.Ok;
  } catch (error) {
    if (!(error instanceof Cancelled)) throw error;
    dialogue.end('Nothing was changed.');
    return Exit.Failure;
  }
}
