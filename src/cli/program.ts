import { existsSync } from 'node:fs';
import { isatty } from 'node:tty';
import { Argument, Command, Help, InvalidArgumentError, Option } from 'commander';
import { STEP_NAMES } from '../calibration/steps.ts';
import { number, type Format } from '../config/formats.ts';
import type { ConfigSources } from '../config/load.ts';
import { OPTIONS, SYSTEM_CONFIG_FILE, type Config } from '../config/schema.ts';
import type { ReplayOptions } from './replay.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { SENSOR, USE_NAMES } from '../config/sensor-schema.ts';
import { suggest } from '../text/nearest.ts';
import { quote } from '../text/quote.ts';
import { sameName } from '../text/slug.ts';
import { VERSION } from '../text/version.ts';
import type { AppOptions } from './app.ts';
import type { CalibrateOptions } from './calibrate.ts';
import { describeCopy } from './copy.ts';
import { stopSignal, UsageError } from './exit.ts';
import { keepMemorySmall } from './memory.ts';
import type { RecordOptions } from './record.ts';
import type { SetupOptions } from './setup.ts';

// Each command's code is loaded when it runs, so that the daemon starts without the others'.

const DATA_STEPS = ['show', 'export', 'import', 'reset'];

const parsed =
  <T>(format: Format<T>) =>
  (text: string): T => {
    const value = format.parse(text);
    if (value === undefined) throw new InvalidArgumentError(`It must be ${format.allowed}.`);
    return value;
  };

/** The configuration keys that were given as flags. */
function flagsOf(command: Command): Record<string, string> {
  const given = command.optsWithGlobals<Record<string, string | undefined>>();
  const pairs = OPTIONS.map(({ key, flag }) => [key, given[new Option(flag).attributeName()]]);
  return Object.fromEntries([['mqtt.url', given.mqtt], ...pairs].filter(([, value]) => value !== undefined)) as Record<
    string,
    string
  >;
}

const namedFileOf = (command: Command): string | undefined =>
  command.optsWithGlobals<{ config?: string }>().config ?? (process.env.TOF2MQTT_CONFIG || undefined);

function sourcesOf(command: Command): ConfigSources {
  const file = namedFileOf(command) ?? (existsSync(SYSTEM_CONFIG_FILE) ? SYSTEM_CONFIG_FILE : undefined);
  return { file, env: process.env, flags: flagsOf(command) };
}

const configOf = async (command: Command): Promise<Config> =>
  (await import('../config/load.ts')).loadConfig(sourcesOf(command));

function requireSensor({ sensors }: Config, name: string): SensorConfig {
  const found = sensors.find((sensor) => sameName(sensor.name, name));
  if (found) return found;
  const names = sensors.map((sensor) => sensor.name);
  throw new UsageError(`No sensor is called ${quote(name)}. ${suggest(name, names)}`);
}

/** Only a file that is named counts, so that a capture gives the same lines on any machine. */
async function replayOptionsOf(command: Command): Promise<ReplayOptions> {
  const {
    presence,
    sensor,
    config: file,
  } = command.optsWithGlobals<{ presence?: boolean; sensor?: string; config?: string }>();
  if (sensor !== undefined && !(presence && file)) throw new UsageError('--sensor needs --presence and --config.');
  if (!presence || file === undefined) return { presence };
  const config = (await import('../config/load.ts')).loadConfig({ file });
  if (sensor === undefined && config.sensors.length > 1)
    throw new UsageError(`name a sensor with --sensor: ${config.sensors.map(({ name }) => name).join(', ')}.`);
  const configured = requireSensor(config, sensor ?? config.sensors[0].name);
  return { presence, settings: (await import('./replay.ts')).settingsInForce(config, configured) };
}

async function calibrateCommand(command: Command, stop: AbortSignal): Promise<number> {
  const [sensor, step, file] = command.args;
  const options = command.opts<CalibrateOptions>();
  if (file !== undefined && step !== 'export' && step !== 'import') throw new UsageError(`${step} takes no file.`);
  if (file === undefined && step === 'import' && isatty(0)) throw new UsageError('import needs a file.');
  const config = await configOf(command);
  requireSensor(config, sensor);
  return (await import('./calibrate.ts')).calibrate(config, sensor, step, { ...options, file }, stop);
}

/** commander lists the flags first, and they fill a screen. */
function commandsFirst(command: Command, helper: Help): string {
  const sections = Help.prototype.formatHelp.call(helper, command, helper).trimEnd().split('\n\n');
  const isFlags = (section: string): number => Number(section.startsWith('Options:'));
  return `${sections.toSorted((a, b) => isFlags(a) - isFlags(b)).join('\n\n')}\n`;
}

/** Runs a command line and gives its exit code. */
export async function runProgram(argv: string[]): Promise<number> {
  let exitCode = 0;
  const program = new Command('tof2mqtt')
    .description('Presence and distance from VL53L3CX sensors, for Home Assistant and MQTT.')
    .version(VERSION)
    .configureHelp({ formatHelp: commandsFirst })
    .exitOverride((error) => {
      // Scripts read the bare version from standard output.
      if (error.code === 'commander.version') console.error(describeCopy());
      throw error;
    })
    .option('-c, --config <file>', `a YAML or JSON file (default: $TOF2MQTT_CONFIG, or ${SYSTEM_CONFIG_FILE})`)
    .option('--mqtt <url>', 'the same as --mqtt-url');
  for (const { flag, field } of OPTIONS) program.option(`${flag} <value>`, field.doc.replaceAll('`', ''));
  const command = (usage: string, description: string, action: (command: Command) => Promise<number>): Command =>
    program
      .command(usage, { isDefault: usage === 'run' })
      .description(description)
      .action(async function (this: Command) {
        exitCode = await action(this);
      });

  command('run', 'run the daemon (the default)', async (self) => {
    const commands = program.commands.map((each) => each.name());
    if (self.args[0])
      throw new UsageError(`${quote(self.args[0])} is not a command. ${suggest(self.args[0], commands)}`);
    const stop = stopSignal();
    keepMemorySmall();
    return (await import('./daemon.ts')).run(() => configOf(self), stop);
  }).allowExcessArguments();

  command('setup', 'find the sensors, try the broker, write the configuration and start the service', async (self) => {
    const [stop, options] = [stopSignal(), { ...self.opts<SetupOptions>(), config: namedFileOf(self) }];
    return (await import('./setup.ts')).setup(options, flagsOf(self), stop);
  })
    .option('-y, --yes', 'ask nothing. Name the broker with --mqtt URL')
    .option('--xshut <pins>', 'the BCM numbers of the pins that have an XSHUT wire, such as 17,22')
    .option('--use <use>', `what sensors with no use are for: ${USE_NAMES.join(', ')}`, parsed(SENSOR.use.format))
    .option('--remove <sensor>', 'take a sensor out, with its doorways')
    .option('--open-live-view', 'open the live view to the home network, with a token')
    .option('--no-service', 'leave systemd alone');

  command('demo', 'run the daemon on four simulated sensors, with an embedded broker', async (self) => {
    const stop = stopSignal();
    return (await import('./demo.ts')).demo(flagsOf(self), stop);
  });

  command('status', "print each sensor's readings from the running daemon", async (self) =>
    (await import('./status.ts')).status(await configOf(self), self.opts()),
  ).option('--json', 'print them all, as JSON');

  command('config', 'check the configuration, and print what is in effect', async (self) =>
    (await import('./config.ts')).printConfig(await configOf(self)),
  );

  command('doctor', 'check buses, pins, sensors and broker, and say how to mend each fault', async (self) =>
    (await import('./doctor.ts')).doctor(await configOf(self)),
  );

  command('report <file>', 'write a .tar.gz for a bug report, with no secret in it', async (self) =>
    (await import('./report.ts')).report(() => configOf(self), self.args[0], self.opts()),
  ).option('--force', 'overwrite the file');

  command('backup <file>', 'save the configuration and the state as a .tar.gz', async (self) =>
    (await import('./backup.ts')).backup(sourcesOf(self), self.args[0], self.opts()),
  ).option('--force', 'overwrite the file');

  command('restore <file>', 'bring back the configuration and the state from a backup', async (self) =>
    (await import('./backup.ts')).restore(sourcesOf(self), self.args[0], self.opts()),
  )
    .option('-y, --yes', 'do not ask first')
    .option('--state-only', 'leave the configuration alone');

  command('health', 'exit with 0 if the daemon runs and none of its loops is stuck', async (self) =>
    (await import('./status.ts')).health(await configOf(self)),
  );

  command('install-service', 'install the systemd service, or bring it up to date', async (self) =>
    (await import('./install-service.ts')).installService(self.optsWithGlobals()),
  ).option('--root <folder>', 'install into a system that is mounted there, and start nothing');

  command('app', "run the daemon as a Home Assistant app, on the Supervisor's options and broker", async (self) => {
    const [stop, options] = [stopSignal(), { ...self.opts<AppOptions>(), config: namedFileOf(self) }];
    keepMemorySmall();
    return (await import('./app.ts')).app(options, flagsOf(self), stop);
  })
    .option('--data <folder>', 'where options.json and the state are', '/data')
    .option('--supervisor <url>', "the Supervisor's API", 'http://supervisor');

  command('calibrate <sensor>', 'calibrate a sensor, or manage its calibration', (self) =>
    calibrateCommand(self, stopSignal()),
  )
    .addArgument(new Argument('<step>').choices([...STEP_NAMES, ...DATA_STEPS]))
    .argument('[file]', 'for export and import (default: standard output or input)')
    .option(
      '--distance-mm <n>',
      'the distance of the target (default: 600)',
      parsed(SENSOR.calibration_distance_mm.format),
    )
    .option('-y, --yes', 'do not wait for Enter')
    .option('--force', "import another chip's calibration");

  command('record <sensor> <file>', 'save raw frames as a capture', async (self) => {
    const [[sensor, file], stop, config] = [self.args, stopSignal(), await configOf(self)];
    requireSensor(config, sensor);
    return (await import('./record.ts')).record(config, sensor, file, self.opts<RecordOptions>(), stop);
  })
    .option('--seconds <n>', 'how long (default: 10)', parsed(number(0.1, 86400, 's', 0.1)))
    .option('--frames <n>', 'how many frames', parsed(number(1, 10_000_000)))
    .option('--force', 'overwrite the file');

  command('replay <files...>', 'print a measurement for each frame of some captures', async (self) =>
    (await import('./replay.ts')).replay(self.args, process, await replayOptionsOf(self)),
  )
    .option(
      '--presence',
      'add presence, zones and level, with the settings that the capture holds or those of --config',
    )
    .option('--sensor <name>', 'the sensor of --config whose settings to use');

  await program.parseAsync(argv);
  return exitCode;
}
