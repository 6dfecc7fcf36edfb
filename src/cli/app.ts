import { appConfig, giveFirstUse } from '../app/options.ts';
import { Supervisor, type Broker } from '../app/supervisor.ts';
import { SCHEMA, type Config } from '../config/schema.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { runDaemon } from './daemon.ts';
import { UsageError } from './exit.ts';
import { createLog } from './logger.ts';
import { compileSooner } from './memory.ts';

export interface AppOptions {
  config?: string;
  data: string;
  supervisor: string;
}

/** A login that the user gave is kept. */
function withBroker(config: Config, broker: Broker): Config {
  const { mqtt } = config;
  const offered = mqtt.username === null ? { ...broker, password_file: null } : { url: broker.url };
  return { ...config, mqtt: { ...mqtt, ...offered } };
}

/** Runs the daemon as a Home Assistant app. It ranges without a broker, and starts again when one comes or changes. */
export async function app(options: AppOptions, flags: Record<string, string>, stop: AbortSignal): Promise<number> {
  const token = process.env.SUPERVISOR_TOKEN;
  if (!token)
    throw new UsageError('app is for Home Assistant, whose Supervisor sets SUPERVISOR_TOKEN. Elsewhere, use run.');
  const places = { data: options.data, file: options.config ?? '/config/config.yaml' };
  const config = appConfig(places, flags);
  compileSooner();
  const log = await createLog({ ...config.log, format: config.log.format === 'auto' ? 'pretty' : config.log.format });
  await giveFirstUse(places, config, log.warn);
  const board = linuxBoard(config.gpio.driver);
  // The default is localhost, where a container has no broker.
  if (config.mqtt.url !== SCHEMA.mqtt.keys.url.default) return runDaemon(config, board, log, stop);

  const supervisor = new Supervisor(options.supervisor, token, log);
  for (let broker = await supervisor.broker(stop); ;) {
    const ended = new AbortController();
    const next = supervisor.nextBroker(broker, stop).finally(() => ended.abort());
    const served = broker ? withBroker(config, broker) : config;
    const exitCode = await runDaemon(served, board, log, ended.signal, { publish: broker !== undefined });
    if (stop.aborted) return exitCode;
    broker = await next;
    log.info('the Supervisor names a new broker or login');
  }
}
